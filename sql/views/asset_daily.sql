-- Each asset's output by local day, weighted by duration. A day without data has no row.
-- Key: scenario, asset_id, day.
CREATE OR REPLACE VIEW bi.asset_daily AS
-- An interval is offered to each day that it can touch, since a join on ranges is far slower.
WITH offsets AS (
    SELECT
        min(CAST(day + 1 AS TIMESTAMP) - end_utc) AS least_offset,
        max(CAST(day AS TIMESTAMP) - start_utc) AS greatest_offset
    FROM inputs.days
),

offered AS (
    SELECT i.*, unnest(generate_series(
        CAST(i.start_utc + least_offset AS DATE) - DATE '1970-01-01',
        CAST(i.end_utc + greatest_offset AS DATE) - DATE '1970-01-01'
    )) AS day_number
    FROM inputs.capacity_factors AS i CROSS JOIN offsets
),

pieces AS (
    SELECT
        o.*, c.day, c.hours AS day_hours,
        epoch_us(least(o.end_utc, c.end_utc)) - epoch_us(greatest(o.start_utc, c.start_utc)) AS span_us
    FROM offered AS o
    JOIN bi.calendar AS c ON c.day - DATE '1970-01-01' = o.day_number
),

days AS (
    SELECT
        scenario, asset_id, day, day_hours, sum(span_us) / 3.6e9 AS hours,
        sum(CASE WHEN flag IS NULL THEN 0 ELSE span_us END) / 3.6e9 AS flagged_hours,
        sum(capacity_factor * span_us) / sum(span_us) AS mean
    FROM pieces WHERE span_us > 0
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
