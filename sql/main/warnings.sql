-- What should I know before I quote a number?
-- What is stale, failed or refused, then the warnings on the data and the results. Each kind is told once.
-- Key: origin, message.
CREATE OR REPLACE VIEW main.warnings AS
WITH {store/current_warnings},

told (stage, origin, message, cases, kept_in) AS (
    SELECT
        1, min(name || if(scenario = 'base', '', ' in ' || scenario)),
        concat_ws(' ', if(status = 'stale', 'Stale.', 'Failed.'), message), count(*),
        'audit.freshness'
    FROM audit.freshness WHERE is_stale GROUP BY status, message
    UNION ALL
    SELECT 1, step, concat_ws(' ', 'Failed.', message), 1, 'audit.steps'
    FROM audit.steps
    WHERE run_id = (SELECT max(run_id) FROM audit.runs) AND status = 'failed'
        AND (step LIKE 'model %' OR step LIKE 'check %')
    UNION ALL
    SELECT 2, analysis, min(message), count(*), 'results.notes'
    FROM results.notes WHERE severity = 'error' GROUP BY analysis, code
    UNION ALL
    SELECT 3, 'history', min(m.message), count(*), 'audit.mixtures'
    FROM audit.mixtures AS m
    JOIN inputs.series AS s USING (series_id)
    WHERE s.status <> 'retired' HAVING count(*) > 0
    UNION ALL
    SELECT 4, * EXCLUDE (messages) FROM current_warnings
)

SELECT
    CAST(origin AS VARCHAR) AS origin,  -- The series, analysis or stage that it comes from, with any scenario but base.
    CAST(message AS VARCHAR) AS message,  -- What was found, and what to do about it.
    CAST(sum(cases) AS BIGINT) AS cases,  -- How many of its kind there are, with this one.
    CAST(min(kept_in) AS VARCHAR) AS kept_in  -- The table that has them all.
FROM told
GROUP BY origin, message
ORDER BY min(stage), origin, message;
