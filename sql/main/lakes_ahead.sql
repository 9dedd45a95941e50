-- Will the lakes last, from today's level?
-- In base. bi.storage_position has the other scenarios, and bi.storage_outlook each coming day.
-- Key: reservoir_id.
CREATE OR REPLACE VIEW main.lakes_ahead AS
SELECT
    CAST(reservoir_id AS VARCHAR) AS reservoir_id,  -- The reservoir; all is the sum of several.
    CAST(level_mwh AS DOUBLE) AS level_mwh,  -- The storage from which the outlook starts. [MWh]
    CAST(fill AS DOUBLE) AS fill,  -- That level over the reservoir's size. [0..1]
    CAST(standing AS VARCHAR) AS standing,  -- The level's place among the risk curves, in words.
    CAST(chance_empty AS DOUBLE) AS chance_empty,  -- The chance of reaching min_fill by last_day. [0..1]
    CAST(chance_empty_se AS DOUBLE) AS chance_empty_se,  -- Its standard error. [0..1]
    CAST(lowest_p90_storage_mwh AS DOUBLE) AS lowest_p90_storage_mwh,  -- The lowest point of the storage that nine cases in ten exceed. [MWh]
    CAST(as_of AS DATE) AS as_of,  -- The first day that is not yet known.
    CAST(last_day AS DATE) AS last_day,  -- The last day of the outlook.
    CAST(scenario AS VARCHAR) AS scenario,  -- Always base, the study without overrides.
    CAST(is_stale AS BOOLEAN) AS is_stale  -- Whether its analysis is stale at present.
FROM bi.storage_position
WHERE scenario = 'base'
ORDER BY reservoir_id <> 'all', chance_empty DESC, reservoir_id;
