-- How much energy does a normal year give, and a bad one?
-- In base, for the built and named portfolios or, where there are none, each asset. Subjects overlap,
-- so never add them. bi.energy_yield has every asset, level and scenario.
-- Key: subject_id.
CREATE OR REPLACE VIEW main.annual_energy AS
SELECT
    CAST(subject_id AS VARCHAR) AS subject_id,  -- The asset or portfolio. as_built is all the built assets.
    CAST(max(energy_mwh) FILTER (exceedance = 0.5) AS DOUBLE) AS p50_energy_mwh,  -- The energy that one year in two exceeds. [MWh]
    CAST(max(energy_mwh) FILTER (exceedance = 0.9) AS DOUBLE) AS p90_energy_mwh,  -- The energy that nine years in ten exceed. [MWh]
    CAST(max(energy_mwh_low) FILTER (exceedance = 0.9) AS DOUBLE) AS p90_energy_mwh_low,  -- Lower end of the 95% interval of p90_energy_mwh. [MWh]
    CAST(max(energy_mwh_high) FILTER (exceedance = 0.9) AS DOUBLE) AS p90_energy_mwh_high,  -- Upper end of the 95% interval of p90_energy_mwh. [MWh]
    CAST(scenario AS VARCHAR) AS scenario,  -- Always base, the study without overrides.
    CAST(is_stale AS BOOLEAN) AS is_stale  -- Whether its analysis is stale at present.
FROM (
    FROM bi.energy_yield WHERE scenario = 'base' AND is_headline QUALIFY tier = min(tier) OVER ()
)
GROUP BY scenario, subject_id, is_stale
ORDER BY subject_id <> 'as_built', subject_id;
