-- What should we build to meet the standard at least cost?
-- One plan, at the costs that the study assumes: that of base or, if base has no candidates, of the
-- first scenario by name that has. bi.expansion has every plan.
-- Key: candidate_id.
CREATE OR REPLACE VIEW main.what_to_build AS
SELECT
    CAST(scenario AS VARCHAR) AS scenario,  -- The one scenario whose plan this is.
    CAST(c.candidate_id AS VARCHAR) AS candidate_id,  -- The candidate's name in the study.
    CAST(c.kind AS VARCHAR) AS kind,  -- asset, store, unit or link.
    CAST(c.built_mw AS DOUBLE) AS built_mw,  -- The capacity to add. [MW]
    CAST(c.cost_per_year AS DOUBLE) AS cost_per_year,  -- What that costs. [currency/yr]
    CAST(c.cost_per_firm_mw_year AS DOUBLE) AS cost_per_firm_mw_year,  -- The cost of its next MW of firm capacity; null where more does not help. [currency/MW/yr]
    CAST(c.currency AS VARCHAR) AS currency,  -- A code such as EUR; currency, if the study names none.
    CAST(p.meets_standard AS BOOLEAN) AS plan_meets_standard,  -- Whether the system with the whole plan is within the standard.
    CAST(p.status AS VARCHAR) AS plan_status,  -- Such as optimal, already_met or out_of_reach, as in results.expansion_plan.
    CAST(c.is_stale AS BOOLEAN) AS is_stale  -- Whether its analysis is stale at present.
FROM bi.expansion AS c
JOIN results.expansion_plan AS p USING (scenario)
QUALIFY rank() OVER (ORDER BY scenario <> 'base', scenario) = 1
ORDER BY c.built_mw DESC, c.candidate_id;
