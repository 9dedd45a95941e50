-- What is our cash flow at risk, with the book and without?
-- cash_flow_at_risk is the mean less the P90. horizon is all the simulated months together.
SELECT
    scenario, span, period_start, position, mean_cash_flow, p90_cash_flow, cash_flow_at_risk,
    expected_shortfall, settled_cash_flow, currency, caveat
FROM results.cash_flow_risk
ORDER BY
    scenario <> 'base', scenario, list_position(['horizon', 'year', 'quarter', 'month'], span),
    period_start, list_position(['unhedged', 'book', 'recommended'], position);
