-- In every month, at least one source should give 90% of its mean.
-- severity: warning
SELECT month_start, round(max(share_of_mean), 2) AS best_share
FROM custom.monthly_shares
GROUP BY month_start
HAVING max(share_of_mean) < 0.9;
