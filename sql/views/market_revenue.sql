-- Revenue at market prices by subject and local month, for the capacity that the subject has now.
-- Over any rows, the capture rate is (sum(revenue) / sum(energy_mwh)) / (sum(price_hours) /
-- sum(hours)). A mean of monthly rates is wrong, so there is no such column.
-- Key: scenario, subject_id, month_start.
CREATE OR REPLACE VIEW bi.market_revenue AS
SELECT
    CAST(s.subject_key AS VARCHAR) AS subject_key,  -- The subject's row in bi.subjects.
    CAST(m.scenario AS VARCHAR) AS scenario,  -- The scenario; base is the study without overrides.
    CAST(m.subject_id AS VARCHAR) AS subject_id,  -- The asset or portfolio.
    CAST(m.month_start AS DATE) AS month_start,  -- The month's first day on the study's clock.
    CAST(s.subject_kind AS VARCHAR) AS subject_kind,  -- As in bi.subjects. Portfolios repeat their assets, so add up one kind only.
    CAST(s.technology AS VARCHAR) AS technology,  -- wind, solar or hydro; null for a mix.
    CAST(s.region AS VARCHAR) AS region,  -- The region of an asset.
    CAST(m.energy_mwh_per_mw * s.capacity_mw AS DOUBLE) AS energy_mwh,  -- The month's output. [MWh]
    CAST(m.revenue_per_mw * s.capacity_mw AS DOUBLE) AS revenue,  -- Output times the price in each asset's zone, before any contract. [currency]
    CAST(m.hours AS DOUBLE) AS hours,  -- The length of the month. [h]
    CAST(m.mean_price_per_mwh * m.hours AS DOUBLE) AS price_hours,  -- The mean price times hours, which is what 1 MW of baseload earned. [currency/MW]
    CAST(m.revenue_unit AS VARCHAR) AS currency  -- A code such as EUR; currency, if the study names none.
FROM results.merchant_months AS m
JOIN bi.subjects AS s ON s.scenario = m.scenario AND s.subject_id = m.subject_id;
