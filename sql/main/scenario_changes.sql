-- What does each scenario change?
-- The main numbers that both it and base have and that differ, without those of single assets.
-- results.headlines has every number.
-- Key: scenario, analysis, subject_id, measure, qualifier.
CREATE OR REPLACE VIEW main.scenario_changes AS
WITH {questions/scenarios},

stale AS (FROM audit.freshness WHERE kind = 'analysis' AND is_stale)

SELECT
    CAST(c.scenario AS VARCHAR) AS scenario,  -- The scenario that is compared with base.
    CAST(analysis AS VARCHAR) AS analysis,  -- The analysis.
    CAST(subject_id AS VARCHAR) AS subject_id,  -- The subject, series or group, or system.
    CAST(measure AS VARCHAR) AS measure,  -- The number's column in its table of results.
    CAST(qualifier AS VARCHAR) AS qualifier,  -- The rest of what it is about, in words; may be empty.
    CAST(base_value AS DOUBLE) AS base_value,  -- The number in base.
    CAST(value AS DOUBLE) AS value,  -- The number in the scenario.
    CAST(change AS DOUBLE) AS change,  -- value less base_value.
    CAST(unit AS VARCHAR) AS unit,  -- The unit of all three.
    CAST(caveat AS VARCHAR) AS caveat,  -- What must be said with it, such as hypothetical.
    CAST(EXISTS (FROM stale AS s WHERE s.name = c.analysis AND s.scenario IN ('base', c.scenario)) AS BOOLEAN) AS is_stale  -- Whether its analysis is stale on either side.
FROM scenarios AS c
ANTI JOIN inputs.assets AS a ON a.scenario = c.scenario AND a.asset_id = c.subject_id
WHERE change IS NOT NULL
ORDER BY 1, subject_id <> 'system', subject_id <> 'as_built', analysis, subject_id, measure, qualifier;
