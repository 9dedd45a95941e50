-- What should we buy or sell, and what does that do to the risk?
-- The risk is that of the coming months, before and after all the orders together.
-- Where not is_quoted, the price comes from the simulation, and nobody has offered it.
SELECT
    scenario, t.product_id, t.profile, t.period, t.side, t.mw, t.contracts, t.price, t.is_quoted,
    t.cost, held.cash_flow_at_risk AS at_risk_before, traded.cash_flow_at_risk AS at_risk_after,
    t.currency
FROM results.trades AS t
LEFT JOIN (FROM results.trade_comparison WHERE position = 'book') AS held USING (scenario)
LEFT JOIN (FROM results.trade_comparison WHERE position = 'recommended') AS traded USING (scenario)
ORDER BY scenario <> 'base', scenario, t.period_start, t.product_id;
