-- What is the next GW of solar worth, with and without batteries?
-- From the credit surface, which capacity_credit.surface asks for, with wind as built.
-- next_solar_credit_mw is the ELCC of the whole step next_solar_mw, which is the grid's.
-- solar_marginal_share is the rate at the start of that step, and falls along it.
SELECT
    scenario, solar_mw, storage_mw, s.is_as_built, s.next_solar_mw, s.next_solar_credit_mw,
    s.next_solar_credit_mw_low, s.next_solar_credit_mw_high, s.solar_marginal_share,
    s.storage_marginal_share, s.storage_hours, wind_mw, s.credit_mw, s.method
FROM results.credit_surface AS s
SEMI JOIN (FROM results.credit_surface WHERE is_as_built) USING (scenario, wind_mw)
ORDER BY scenario <> 'base', scenario, solar_mw, storage_mw;
