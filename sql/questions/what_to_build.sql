-- What should we build to meet the standard at least cost?
-- Every cost is the study's assumption. Where not meets_standard, status says why.
-- An unbuilt candidate must become cheaper by cost_cut_to_enter_per_mw_year to enter the plan.
SELECT
    scenario, c.candidate_id, c.kind, c.region_id, c.built_mw, c.is_at_limit, c.cost_per_year,
    c.cost_per_firm_mw_year, c.cost_cut_to_enter_per_mw_year,
    p.cost_per_year AS plan_cost_per_year, c.currency, p.meets_standard, p.status
FROM results.expansion AS c
JOIN results.expansion_plan AS p USING (scenario)
ORDER BY
    scenario <> 'base', scenario, c.built_mw DESC, c.cost_cut_to_enter_per_mw_year, c.candidate_id;
