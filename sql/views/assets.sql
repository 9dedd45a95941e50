-- The wind, solar and hydro sites, with their place and their record.
-- Key: scenario, asset_id.
CREATE OR REPLACE VIEW bi.assets AS
SELECT
    CAST(replace(replace(a.scenario, '%', '%25'), '/', '%2F') || '/' || a.asset_id AS VARCHAR) AS asset_key,  -- Scenario and asset in one column, for tools that join on only one.
    CAST(a.scenario AS VARCHAR) AS scenario,  -- The scenario; base is the study without overrides.
    CAST(a.asset_id AS VARCHAR) AS asset_id,  -- The asset's name in the study.
    CAST(a.technology AS VARCHAR) AS technology,  -- wind, solar or hydro.
    CAST(a.region AS VARCHAR) AS region,  -- The group of sites that it belongs to.
    CAST(a.latitude AS DOUBLE) AS latitude,  -- North of the equator. [degrees]
    CAST(a.longitude AS DOUBLE) AS longitude,  -- East of Greenwich. [degrees]
    CAST(a.capacity_mw > 0 AS BOOLEAN) AS is_built,  -- False for a candidate site.
    CAST(a.capacity_mw AS DOUBLE) AS capacity_mw,  -- The capacity that is built. [MW]
    CAST(a.potential_mw AS DOUBLE) AS potential_mw,  -- The most that could be built; null if unlimited. [MW]
    CAST(r.basis AS VARCHAR) AS basis,  -- What its output comes from: capacity_factor, wind_speed, irradiance, inflow, discharge or generation.
    CAST(r.start_utc AS TIMESTAMP) AS start_utc,  -- The start of its record.
    CAST(r.end_utc AS TIMESTAMP) AS end_utc,  -- The end of its record.
    CAST(r.mean_capacity_factor AS DOUBLE) AS mean_capacity_factor  -- Mean output over capacity, over that record. [0..1]
FROM inputs.assets AS a
LEFT JOIN inputs.asset_records AS r ON r.scenario = a.scenario AND r.asset_id = a.asset_id;
