-- Will the lakes last, from today's level?
-- chance_empty is the chance of reaching min_fill by last_day. A risk curve is the storage from
-- which that share of earlier years run dry. Several reservoirs have curves for their sum, all.
SELECT
    scenario, reservoir_id, as_of, level_mwh, fill, level_date, standing, chance_empty,
    chance_empty_se, last_day, first_empty_day, lowest_p90_storage_mwh, lowest_p90_day,
    curve_1_percent_mwh, curve_4_percent_mwh, curve_10_percent_mwh, traces
FROM bi.storage_position
ORDER BY scenario <> 'base', scenario, reservoir_id <> 'all', chance_empty DESC, reservoir_id;
