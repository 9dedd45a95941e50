-- What is our cash flow at risk, with the book and without?
-- In base, over all the simulated months. The rows are alternatives, so never add them.
-- bi.cash_flow_risk has each month, quarter and year, and the other scenarios.
-- Key: position.
CREATE OR REPLACE VIEW main.cash_flow_at_risk AS
SELECT
    CAST(position AS VARCHAR) AS position,  -- unhedged; book, with the contracts; or recommended, with the trades too.
    CAST(period_start AS DATE) AS period_start,  -- The first day, on the study's clock.
    CAST(period_end AS DATE) AS period_end,  -- The last day.
    CAST(mean_cash_flow AS DOUBLE) AS mean_cash_flow,  -- The mean over the paths, with what is already settled. [currency]
    CAST(p90_cash_flow AS DOUBLE) AS p90_cash_flow,  -- Exceeded nine times in ten: the low one. [currency]
    CAST(cash_flow_at_risk AS DOUBLE) AS cash_flow_at_risk,  -- The mean less the P90. [currency]
    CAST(expected_shortfall AS DOUBLE) AS expected_shortfall,  -- CVaR: the mean cash flow of the worst tenth. [currency]
    CAST(currency AS VARCHAR) AS currency,  -- A code such as EUR; currency, if the study names none.
    CAST(caveat AS VARCHAR) AS caveat,  -- What weakens the figures, such as a missing forward curve.
    CAST(scenario AS VARCHAR) AS scenario,  -- Always base, the study without overrides.
    CAST(is_stale AS BOOLEAN) AS is_stale  -- Whether its analysis is stale at present.
FROM bi.cash_flow_risk
WHERE scenario = 'base' AND is_headline
ORDER BY list_position(['unhedged', 'book', 'recommended'], position);
