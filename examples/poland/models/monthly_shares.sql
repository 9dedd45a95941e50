-- Each month of each series, against the mean of that series' months.
-- Key: series_id, month_start.
SELECT
    series_id,  -- The wind, the sun or the river.
    month_start,  -- The first day of the month.
    mean_value / avg(mean_value) OVER (PARTITION BY series_id) AS share_of_mean  -- 1 is an average month. [ratio]
FROM bi.series_monthly;
