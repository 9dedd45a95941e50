-- What did the study find?
-- The sentences of base, and of other scenarios for an analysis that base lacks. results.findings has
-- those of every scenario.
-- Key: position.
CREATE OR REPLACE VIEW main.key_findings AS
SELECT
    CAST(row_number() OVER (ORDER BY r.scenario <> 'base', c.position, r.analysis, r.scenario, r.position) AS BIGINT) AS position,  -- The order of reading.
    CAST(coalesce(c.title, r.analysis) AS VARCHAR) AS topic,  -- The analysis, by its title.
    CAST(r.sentence AS VARCHAR) AS finding,  -- What was found.
    CAST(r.scenario AS VARCHAR) AS scenario,  -- The scenario; base is the study without overrides.
    CAST(f.is_stale AS BOOLEAN) AS is_stale  -- Whether its analysis is stale at present.
FROM (
    FROM results.findings
    QUALIFY scenario = 'base' OR NOT bool_or(scenario = 'base') OVER (PARTITION BY analysis)
) AS r
LEFT JOIN audit.catalogue AS c ON c.analysis = r.analysis
LEFT JOIN audit.freshness AS f
    ON f.kind = 'analysis' AND f.scenario = r.scenario AND f.name = r.analysis
ORDER BY 1;
