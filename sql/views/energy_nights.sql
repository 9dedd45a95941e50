-- How the estimate for each month, quarter and year has moved: the energy outlook of every night.
-- Key: scenario, subject_id, span, period_start, as_of.
CREATE OR REPLACE VIEW bi.energy_nights AS
SELECT
    CAST(n.scenario AS VARCHAR) AS scenario,  -- The scenario; base is the study without overrides.
    CAST(n.subject_id AS VARCHAR) AS subject_id,  -- The asset or portfolio; hydro for the inflow.
    CAST(n.span AS VARCHAR) AS span,  -- month, quarter or year.
    CAST(n.period_start AS DATE) AS period_start,  -- The period's first day.
    CAST(n.as_of AS DATE) AS as_of,  -- The first day that was not yet known.
    CAST(n.actual_mwh AS DOUBLE) AS actual_mwh,  -- The period's energy before as_of. [MWh]
    CAST(n.p10_energy_mwh AS DOUBLE) AS p10_energy_mwh,  -- Exceeded in one case in ten. [MWh]
    CAST(n.p50_energy_mwh AS DOUBLE) AS p50_energy_mwh,  -- Exceeded in one case in two. [MWh]
    CAST(n.p90_energy_mwh AS DOUBLE) AS p90_energy_mwh,  -- Exceeded in nine cases in ten. [MWh]
    CAST(n.p50_energy_mwh - lag(n.p50_energy_mwh) OVER (
        PARTITION BY n.scenario, n.subject_id, n.span, n.period_start ORDER BY n.as_of
    ) AS DOUBLE) AS p50_change_mwh,  -- How far the P50 moved from the night before. [MWh]
    CAST(n.budget_mwh AS DOUBLE) AS budget_mwh,  -- The budget as it then stood. [MWh]
    CAST(n.chance_below_budget AS DOUBLE) AS chance_below_budget,  -- The chance of missing it. [0..1]
    CAST(n.is_hindcast AS BOOLEAN) AS is_hindcast,  -- Whether the study named as_of.
    CAST(n.run_id AS BIGINT) AS run_id,  -- The refresh that computed the row.
    CAST(s.subject_key AS VARCHAR) AS subject_key,  -- Its row in bi.subjects, if it still has one.
    CAST(s.tier AS BIGINT) AS tier  -- 1 for built and named subjects, 2 for assets.
FROM history.energy_nights AS n
LEFT JOIN bi.subjects AS s ON s.scenario = n.scenario AND s.subject_id = n.subject_id;
