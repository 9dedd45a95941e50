-- What share of the mean price does our output capture, year by year?
-- A year of under 12 months is not comparable with a whole one.
SELECT
    scenario, subject_id, year(month_start) AS year, count(*) AS months,
    sum(revenue) / sum(energy_mwh) AS capture_price_per_mwh,
    sum(price_hours) / sum(hours) AS mean_price_per_mwh,
    CASE WHEN sum(price_hours) > 0 THEN capture_price_per_mwh / mean_price_per_mwh END
        AS capture_rate,
    currency
FROM bi.market_revenue
WHERE subject_kind IN ('as_built', 'given', 'cheapest', 'asset')
GROUP BY scenario, subject_id, year, currency
HAVING sum(energy_mwh) > 0
ORDER BY scenario <> 'base', scenario, subject_id <> 'as_built', subject_id, year;
