-- How has the estimate for this month and this year moved, night by night?
-- For the built mix, the inflow and whatever has a budget. bi.energy_nights has the other subjects
-- and periods, and bi.storage_nights the lakes.
SELECT
    scenario, subject_id, span, period_start, n.as_of, n.actual_mwh, n.p90_energy_mwh,
    n.p50_energy_mwh, n.p10_energy_mwh, p50_change_mwh, n.budget_mwh, n.chance_below_budget,
    is_hindcast
FROM bi.energy_nights AS n
JOIN results.energy_outlook AS now USING (scenario, subject_id, span, period_start)
WHERE period_start <= now.as_of
    AND (now.budget_mwh IS NOT NULL OR span <> 'quarter' AND subject_id IN ('as_built', 'hydro'))
ORDER BY scenario <> 'base', scenario, subject_id <> 'as_built', subject_id, span, n.as_of;
