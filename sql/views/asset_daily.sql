-- Each asset's output by local day, weighted by duration. A day without data has no row.
-- Key: scenario, asset_id, day.
CREATE OR REPLACE VIEW bi.asset_daily AS
WITH intervals AS (SELECT * FROM inputs.capacity_factors),

{parts/day_pieces},

days AS (
    SELECT
        scenario, asset_id, day, day_hours, sum(span_us) / 3.6e9 AS hours,
        sum(CASE WHEN flag IS NULL THEN 0 ELSE span_us END) / 3.6e9 AS flagged_hours,
        sum(capacity_factor * span_us) / sum(span_us) AS mean
    FROM day_pieces WHERE span_us > 0
    GROUP BY scenario, asset_id, day, day_hours
)

SELECT
    CAST(a.asset_key AS VARCHAR) AS asset_key,  -- The asset's row in bi.assets.
    CAST(d.scenario AS VARCHAR) AS scenario,  -- The scenario; base is the study without overrides.
    CAST(d.asset_id AS VARCHAR) AS asset_id,  -- The asset.
    CAST(d.day AS DATE) AS day,  -- The date on the study's clock.
    CAST(a.technology AS VARCHAR) AS technology,  -- wind, solar or hydro.
    CAST(a.region AS VARCHAR) AS region,  -- The group of sites that it belongs to.
    CAST(d.mean AS DOUBLE) AS capacity_factor,  -- Mean output over capacity, in the time with data. [0..1]
    CAST(d.mean * d.hours * a.capacity_mw AS DOUBLE) AS energy_mwh,  -- What the capacity that is built now gives in that time. [MWh]
    CAST(d.hours AS DOUBLE) AS hours,  -- The time with data. [h]
    CAST(d.flagged_hours AS DOUBLE) AS flagged_hours,  -- The part of it that is odd or filled. [h]
    CAST(d.hours / d.day_hours AS DOUBLE) AS coverage  -- The share of the day with data. [0..1]
FROM days AS d
JOIN bi.assets AS a ON a.scenario = d.scenario AND a.asset_id = d.asset_id;
