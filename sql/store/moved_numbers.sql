-- The headline numbers that differ between run $1 in scenario $2 and run $3 in scenario $4, by
-- analysis, with those of the system and of built and named portfolios first. A leading figure is
-- compared with the other side's leading figure, even where another method gave that.
WITH stored AS MATERIALIZED (
    SELECT *, count(*) OVER (PARTITION BY table_name, subject_id, measure, qualifier) AS sides
    FROM history.headlines WHERE as_of_run_id IN ($1, $3) AND scenario IN ($2, $4)
),

-- The scorecard copies these figures, without their unit and whether they are hypothetical.
copied AS (
    SELECT
        as_of_run_id, scenario, subject_id, unit, caveat, 'portfolio_scorecard' AS table_name,
        if(qualifier LIKE 'standard,%', 'hedged_', '') || measure AS measure
    FROM stored
    WHERE table_name = 'hedges' AND measure = 'revenue_sd_per_mw'
        AND split_part(qualifier, ',', 1) IN ('unhedged', 'standard')
),

numbers AS MATERIALIZED (
    SELECT s.* REPLACE (coalesce(c.unit, s.unit) AS unit, coalesce(c.caveat, s.caveat) AS caveat)
    FROM stored AS s
    LEFT JOIN copied AS c USING (as_of_run_id, scenario, table_name, subject_id, measure)
),

moved AS (
    SELECT
        analysis, subject_id, measure,
        CASE
            WHEN o.leading_method <> n.leading_method
                THEN regexp_replace(o.qualifier, o.leading_method, '\0 → ' || n.leading_method)
            ELSE coalesce(n.qualifier, o.qualifier)
        END AS qualifier,
        o.value AS old, n.value AS new,
        if(o.unit <> n.unit, o.unit || ' → ' || n.unit, coalesce(n.unit, o.unit)) AS unit,
        o.value_low AS old_low, o.value_high AS old_high,
        n.value_low AS new_low, n.value_high AS new_high,
        coalesce(o.is_stale, false) OR coalesce(n.is_stale, false) AS is_stale,
        coalesce(n.is_main, o.is_main) AS is_main,
        if(o.caveat <> n.caveat, o.caveat || ' → ' || n.caveat, coalesce(n.caveat, o.caveat))
            AS caveat,
        position,
        CASE
            WHEN subject_id IN ('system', 'net_load') OR table_name = 'complementarity' THEN 1
            WHEN subject_id = 'as_built' THEN 2
            WHEN subject_id IN ('wind', 'solar', 'hydro') THEN 3
            WHEN subject_id IN (SELECT subject_id FROM history.portfolios WHERE kind IN ('given', 'cheapest')) THEN 4
            WHEN table_name IN ('regional_adequacy', 'reservoir_operation', 'link_congestion') THEN 4
            WHEN table_name = 'expansion' THEN 4
            ELSE 5
        END AS tier
    FROM (SELECT * FROM numbers WHERE as_of_run_id = $1 AND scenario = $2) AS o
    FULL JOIN (SELECT * FROM numbers WHERE as_of_run_id = $3 AND scenario = $4) AS n
        USING (analysis, table_name, subject_id, measure, pairing, position)
    -- Less than this is rounding in the arithmetic.
    WHERE coalesce(abs(n.value - o.value) > 1e-9 * greatest(abs(n.value), abs(o.value), 1e-3), true)
        -- A method that only took or lost the lead has neither appeared nor vanished.
        AND NOT (
            (o.value IS NULL OR n.value IS NULL) AND coalesce(o.sides, n.sides) = 2
            AND coalesce(o.leading_method, n.leading_method) IS NULL
        )
)

SELECT * EXCLUDE (position, tier) REPLACE (is_main AND tier < 5 AS is_main)
FROM moved
ORDER BY
    min(position) OVER (PARTITION BY analysis), tier, NOT moved.is_main, subject_id, position, qualifier
