-- How each reservoir's level and its chance of running dry have moved from night to night.
-- Key: scenario, reservoir_id, as_of.
CREATE OR REPLACE VIEW bi.storage_nights AS
SELECT
    CAST(scenario AS VARCHAR) AS scenario,  -- The scenario; base is the study without overrides.
    CAST(reservoir_id AS VARCHAR) AS reservoir_id,  -- The reservoir; all for the sum of several.
    CAST(as_of AS DATE) AS as_of,  -- The first day that was not yet known.
    CAST(last_day AS DATE) AS last_day,  -- The last day of that night's outlook.
    CAST(level_mwh AS DOUBLE) AS level_mwh,  -- The storage from which it started. [MWh]
    CAST(fill AS DOUBLE) AS fill,  -- The level over the reservoir's size. [0..1]
    CAST(chance_empty AS DOUBLE) AS chance_empty,  -- The chance of running dry by last_day. [0..1]
    CAST(standing AS VARCHAR) AS standing,  -- The level's place among the risk curves, in words.
    CAST(is_hindcast AS BOOLEAN) AS is_hindcast,  -- Whether the study named as_of.
    CAST(run_id AS BIGINT) AS run_id  -- The refresh that computed the row.
FROM history.storage_nights;
