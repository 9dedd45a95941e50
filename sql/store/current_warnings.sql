-- The warnings on the data and the results as they stand, whichever run raised them.
-- Each kind is told once, by its most telling subject.
WITH current_series AS (
    SELECT s.series_id, l.load_id, l.run_id, l.warnings
    FROM inputs.series AS s
    JOIN audit.loads AS l USING (load_id)
    WHERE s.status <> 'retired'
),

-- The study's expectations are judged also on a night that brings a service's series no rows.
last_judged AS (
    SELECT series_id, max(run_id) AS run_id
    FROM (
        SELECT series_id, c.run_id
        FROM audit.checks AS c
        JOIN current_series AS s USING (series_id)
        WHERE c.run_id >= s.run_id
        GROUP BY series_id, c.run_id, s.run_id
        HAVING c.run_id = s.run_id OR NOT bool_or(c.status = 'failed')
    )
    GROUP BY series_id
),

standing AS (
    SELECT c.*, regexp_extract(c.message, '`drop_flagged: \[(\w+)\]`', 1) AS flag
    FROM audit.checks AS c
    JOIN current_series AS s USING (series_id)
    JOIN last_judged AS j USING (series_id)
    WHERE c.status = 'warning'
        AND c.run_id = if(starts_with(c.check_name, 'expect_'), j.run_id, s.run_id)
),

-- drop_flagged may have changed since the load, which it does not repeat.
advised AS (
    SELECT
        *,
        'add `drop_flagged: [' || flag || ']` to the source, so that analyses' AS if_kept,
        'leave them: with `drop_flagged: [' || flag || ']` set, analyses' AS if_dropped
    FROM standing
),

noted AS (
    SELECT *, nullif(split_part(message, ' Cause: ', 2), '') AS cause
    FROM results.notes
    WHERE severity = 'warning' AND code <> 'stale'
),

-- A cause that sinks several analyses is told once, in place of their notes.
shared_causes AS (
    SELECT cause, scenario, string_agg(DISTINCT analysis, ', ' ORDER BY analysis) AS analyses
    FROM noted
    WHERE cause IS NOT NULL
    GROUP BY cause, scenario
    HAVING count(DISTINCT analysis) > 1
),

warnings AS (
    SELECT DISTINCT
        1 AS stage,
        'reading' AS origin,
        unnest(string_split(warnings, chr(10))) AS message,
        NULL AS kind,
        '' AS subject_id,
        'audit.loads' AS kept_in
    FROM current_series
    UNION ALL
    SELECT
        2,
        'validation',
        if(
            d.flag IS NULL,
            replace(c.message, if_dropped, if_kept),
            replace(c.message, if_kept, if_dropped)
        ),
        c.check_name,
        c.series_id,
        'audit.checks'
    FROM advised AS c
    LEFT JOIN inputs.dropped_flags AS d USING (series_id, flag)
    UNION ALL
    SELECT 5, 'checks', message, check_name, series_id, 'audit.checks'
    FROM audit.checks
    WHERE status = 'warning' AND series_id ILIKE 'checks/%.sql'
        AND run_id = (SELECT max(run_id) FROM audit.runs)
    UNION ALL
    SELECT
        3,
        'assets' || if(scenario = 'base', '', ' in ' || scenario),
        'Results of ' || analyses || ' are missing or unreliable, because ' || cause,
        cause,
        '',
        'results.notes'
    FROM shared_causes
    QUALIFY scenario = 'base' OR NOT bool_or(scenario = 'base') OVER (PARTITION BY cause)
    UNION ALL
    SELECT
        4,
        analysis || if(scenario = 'base', '', ' in ' || scenario),
        message,
        code,
        subject_id,
        'results.notes'
    FROM noted
    ANTI JOIN shared_causes USING (cause, scenario)
    -- A scenario tells only of the kinds that the base has not.
    QUALIFY scenario = 'base' OR NOT bool_or(scenario = 'base') OVER (PARTITION BY analysis, code)
)

SELECT
    origin,
    first(message ORDER BY subject_id NOT IN ('all', 'as_built', 'wind'), subject_id, message),
    count(*),
    kept_in,
    list(message ORDER BY subject_id, message) AS messages
FROM warnings
-- A reader's doubts have no code, but those of a kind end in the same cure.
GROUP BY stage, origin, kept_in, coalesce(kind, right(message, 30))
ORDER BY stage, origin, 2
