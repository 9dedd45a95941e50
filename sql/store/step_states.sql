-- Each step of the last run with its present state: fresh, stale, failed or skipped, and why.
-- A model is built or failed, and a check on results has its verdict.
WITH last_steps AS (
    SELECT * FROM audit.steps WHERE run_id = (SELECT max(run_id) FROM audit.runs)
),

sources AS (
    SELECT
        step,
        count(*) AS series_count,
        max(f.data_until_utc) AS end_utc,
        min(f.stale_since_utc) AS stale_since_utc,
        min(f.message) AS message
    FROM inputs.series AS s
    JOIN audit.freshness AS f ON f.kind = 'series' AND f.name = s.series_id
    GROUP BY step
)

SELECT
    s.step || if(s.scenario = 'base', '', ' in ' || s.scenario) AS step,
    CASE
        WHEN a.status IS NOT NULL THEN a.status
        WHEN sources.stale_since_utc IS NOT NULL THEN 'stale'
        WHEN s.status = 'failed' THEN 'failed'
        WHEN s.step LIKE 'model %' THEN 'built'
        WHEN c.status IS NOT NULL THEN c.status
        ELSE 'fresh'
    END AS state,
    concat_ws(
        '; ',
        sources.series_count || ' series up to ' || strftime(sources.end_utc, '%Y-%m-%d %H:%M UTC'),
        'result of run ' || a.run_id,
        'reads to ' || result.last_day_read || ' and moves when the data reaches '
            || result.day_awaited,
        'since ' || strftime(
            coalesce(a.stale_since_utc, sources.stale_since_utc), '%Y-%m-%d %H:%M UTC'
        ),
        coalesce(
            a.message,
            if(
                s.status = 'failed' OR s.message LIKE 'no answer%'
                    OR s.step LIKE 'model %' OR s.step LIKE 'check %',
                s.message,
                sources.message
            )
        )
    ) AS detail
FROM last_steps AS s
LEFT JOIN audit.freshness AS a
    ON a.kind = 'analysis' AND a.scenario = s.scenario AND a.name = s.step
LEFT JOIN audit.analyses AS result ON result.scenario = s.scenario AND result.analysis = s.step
LEFT JOIN sources USING (step)
LEFT JOIN audit.checks AS c
    ON c.run_id = s.run_id AND c.series_id ILIKE 'checks/%.sql' AND s.step = 'check ' || c.check_name
ORDER BY s.position
