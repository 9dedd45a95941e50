-- Each asset's output by local month, weighted by duration. A month without data has no row.
-- Key: scenario, asset_id, month_start.
CREATE OR REPLACE VIEW bi.asset_monthly AS
WITH months AS (SELECT month_start, sum(hours) AS hours FROM bi.calendar GROUP BY month_start)

SELECT
    CAST(d.asset_key AS VARCHAR) AS asset_key,  -- The asset's row in bi.assets.
    CAST(d.scenario AS VARCHAR) AS scenario,  -- The scenario; base is the study without overrides.
    CAST(d.asset_id AS VARCHAR) AS asset_id,  -- The asset.
    CAST(m.month_start AS DATE) AS month_start,  -- The month's first day on the study's clock.
    CAST(d.technology AS VARCHAR) AS technology,  -- wind, solar or hydro.
    CAST(d.region AS VARCHAR) AS region,  -- The group of sites that it belongs to.
    CAST(sum(d.capacity_factor * d.hours) / sum(d.hours) AS DOUBLE) AS capacity_factor,  -- Mean output over capacity, in the time with data. [0..1]
    CAST(sum(d.energy_mwh) AS DOUBLE) AS energy_mwh,  -- What the capacity that is built now gives in that time. [MWh]
    CAST(sum(d.hours) AS DOUBLE) AS hours,  -- The time with data. [h]
    CAST(sum(d.flagged_hours) AS DOUBLE) AS flagged_hours,  -- The part of it that is odd or filled. [h]
    CAST(sum(d.hours) / m.hours AS DOUBLE) AS coverage  -- The share of the month with data. [0..1]
FROM bi.asset_daily AS d
JOIN months AS m ON m.month_start = CAST(date_trunc('month', d.day) AS DATE)
GROUP BY d.asset_key, d.scenario, d.asset_id, d.technology, d.region, m.month_start, m.hours;
