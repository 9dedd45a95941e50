-- Where will this month, quarter and year land, and against budget?
-- In base, for the portfolios, the inflow and whatever has a budget. Subjects and periods overlap, so
-- never add them. bi.energy_outlook has the later periods and the other scenarios.
-- Key: subject_id, span.
CREATE OR REPLACE VIEW main.energy_ahead AS
SELECT
    CAST(subject_id AS VARCHAR) AS subject_id,  -- The asset or portfolio. as_built is all the built assets, and hydro the inflow.
    CAST(span AS VARCHAR) AS span,  -- month, quarter or year.
    CAST(period_start AS DATE) AS period_start,  -- The period's first day on the study's clock.
    CAST(actual_mwh AS DOUBLE) AS actual_mwh,  -- The energy before as_of, with estimates for gaps. [MWh]
    CAST(p50_energy_mwh AS DOUBLE) AS p50_energy_mwh,  -- The whole period's energy, exceeded one time in two. [MWh]
    CAST(p90_energy_mwh AS DOUBLE) AS p90_energy_mwh,  -- Exceeded nine times in ten: the low one. [MWh]
    CAST(budget_mwh AS DOUBLE) AS budget_mwh,  -- The period's budget, if it has one. [MWh]
    CAST(chance_below_budget AS DOUBLE) AS chance_below_budget,  -- The chance of missing it. [0..1]
    CAST(as_of AS DATE) AS as_of,  -- The first day that is not yet known.
    CAST(scenario AS VARCHAR) AS scenario,  -- Always base, the study without overrides.
    CAST(is_stale AS BOOLEAN) AS is_stale  -- Whether its analysis is stale at present.
FROM bi.energy_outlook
WHERE scenario = 'base' AND is_headline
QUALIFY tier = min(tier) OVER () OR count(budget_mwh) OVER (PARTITION BY subject_id) > 0
ORDER BY subject_id <> 'as_built', tier, subject_id, span;
