-- What should we buy or sell?
-- The orders of base, on top of the book. bi.trade_comparison has what they do to the risk.
-- Key: product_id.
CREATE OR REPLACE VIEW main.what_to_trade AS
SELECT
    CAST(product_id AS VARCHAR) AS product_id,  -- Its name under cash_flow.products, or its profile and period.
    CAST(period AS VARCHAR) AS period,  -- The month, quarter or year of delivery.
    CAST(side AS VARCHAR) AS side,  -- buy or sell.
    CAST(mw AS DOUBLE) AS mw,  -- The size of the order, above 0 on either side; null for an index future. [MW]
    CAST(contracts AS DOUBLE) AS contracts,  -- The size of an order for index futures, held in each month.
    CAST(price AS DOUBLE) AS price,  -- Before costs. For an index future, the index level. [currency/MWh]
    CAST(currency AS VARCHAR) AS currency,  -- A code such as EUR; currency, if the study names none.
    CAST(is_quoted AS BOOLEAN) AS is_quoted,  -- Whether the study gives that price. Otherwise it is simulated, and nobody has offered it.
    CAST(caveat AS VARCHAR) AS caveat,  -- What weakens the figures, such as a missing forward curve.
    CAST(scenario AS VARCHAR) AS scenario,  -- Always base, the study without overrides.
    CAST(is_stale AS BOOLEAN) AS is_stale  -- Whether its analysis is stale at present.
FROM bi.trades
WHERE scenario = 'base'
ORDER BY period_start, product_id;
