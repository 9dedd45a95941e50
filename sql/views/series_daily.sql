-- Each series by local day, weighted by duration. An observation that spans several days counts
-- in each for its time there. A day without data has no row.
-- Key: series_id, day.
CREATE OR REPLACE VIEW bi.series_daily AS
WITH intervals AS (SELECT * FROM inputs.observations),

{parts/day_pieces},

days AS (
    SELECT
        series_id, day, day_hours, sum(span_us) / 3.6e9 AS hours,
        sum(CASE WHEN flag IS NULL THEN 0 ELSE span_us END) / 3.6e9 AS flagged_hours,
        sum(value * span_us) / sum(span_us) AS mean, min(value) AS lowest, max(value) AS highest
    FROM day_pieces WHERE span_us > 0
    GROUP BY series_id, day, day_hours
)

SELECT
    CAST(d.series_id AS VARCHAR) AS series_id,  -- The series.
    CAST(d.day AS DATE) AS day,  -- The date on the study's clock.
    CAST(s.quantity AS VARCHAR) AS quantity,  -- What the series measures.
    CAST(s.unit AS VARCHAR) AS unit,  -- The unit of its values.
    CAST(d.mean AS DOUBLE) AS mean_value,  -- The mean over the time with data.
    CAST(d.lowest AS DOUBLE) AS min_value,  -- The lowest observation.
    CAST(d.highest AS DOUBLE) AS max_value,  -- The highest observation.
    CAST(CASE WHEN s.unit = 'MW' THEN d.mean * d.hours END AS DOUBLE) AS energy_mwh,  -- The energy in the time with data; null unless the unit is MW. [MWh]
    CAST(d.hours AS DOUBLE) AS hours,  -- The time with data. [h]
    CAST(d.flagged_hours AS DOUBLE) AS flagged_hours,  -- The part of it that validation found odd. [h]
    CAST(d.hours / d.day_hours AS DOUBLE) AS coverage  -- The share of the day with data. [0..1]
FROM days AS d
JOIN inputs.series AS s ON s.series_id = d.series_id;
