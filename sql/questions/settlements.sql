-- What did the spot sales and each contract pay, in this month and the twelve before?
-- month_total is the month's revenue. Hours that are missing are left out of the figures.
SELECT
    scenario, month_start, part_id, kind, energy_mwh, cash_flow,
    sum(cash_flow) OVER (PARTITION BY scenario, month_start) AS month_total, currency,
    is_month_to_date, missing_hours
FROM results.settlements
QUALIFY month_start >= max(month_start) OVER (PARTITION BY scenario) - INTERVAL 12 MONTH
ORDER BY scenario <> 'base', scenario, month_start DESC, part_id <> 'spot', part_id;
