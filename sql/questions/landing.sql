-- Where will this month, quarter and year land, and against budget?
-- actual_mwh is the energy before as_of. P90 is the low estimate. hydro is the inflow.
-- It shows the portfolios, the inflow and whatever has a budget, or else each asset.
SELECT
    scenario, subject_id, span, period_start, as_of, actual_mwh, p90_energy_mwh, p50_energy_mwh,
    p10_energy_mwh, budget_mwh, p50_energy_mwh - budget_mwh AS p50_over_budget_mwh,
    chance_below_budget
FROM bi.energy_outlook
WHERE period_start <= as_of
QUALIFY tier = min(tier) OVER (PARTITION BY scenario)
    OR count(budget_mwh) OVER (PARTITION BY scenario, subject_id) > 0
ORDER BY scenario <> 'base', scenario, subject_id <> 'as_built', tier, subject_id, span;
