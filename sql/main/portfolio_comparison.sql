-- Which mix of sites is best, and on which count?
-- In base: the built mix, each named portfolio and both ends of each frontier. The rows are
-- alternatives, so never add them. bi.portfolio_scorecard has every point, count and scenario, and
-- results.notes the reason for each null.
-- Key: subject_id.
CREATE OR REPLACE VIEW main.portfolio_comparison AS
SELECT
    CAST(subject_id AS VARCHAR) AS subject_id,  -- The portfolio. All but as_built are hypothetical.
    CAST(capacity_mw AS DOUBLE) AS capacity_mw,  -- Installed capacity. [MW]
    CAST(p50_energy_mwh AS DOUBLE) AS p50_energy_mwh,  -- The energy that one year in two exceeds. [MWh]
    CAST(p90_energy_mwh AS DOUBLE) AS p90_energy_mwh,  -- The energy that nine years in ten exceed. [MWh]
    CAST(ramp_volatility_pu AS DOUBLE) AS ramp_volatility_pu,  -- Standard deviation of the one-hour change. [pu]
    CAST(extreme_ramp_pu AS DOUBLE) AS extreme_ramp_pu,  -- The one-hour fall of the first return period in the settings of ramps. [pu]
    CAST(capacity_credit_share AS DOUBLE) AS capacity_credit_share,  -- Last-in ELCC over capacity, by the leading method. [MW/MW]
    CAST(longest_drought_hours AS DOUBLE) AS longest_drought_hours,  -- The longest in the record; 0 for none. [h]
    CAST(is_beaten AS BOOLEAN) AS is_beaten,  -- Whether another portfolio is as good on every count, and better on one.
    CAST(scenario AS VARCHAR) AS scenario,  -- Always base, the study without overrides.
    CAST(is_stale AS BOOLEAN) AS is_stale  -- Whether its analysis is stale at present.
FROM bi.portfolio_scorecard
WHERE scenario = 'base'
QUALIFY tier < 3 OR point IN (1, max(point) OVER (PARTITION BY subject_kind, penetration))
ORDER BY subject_id <> 'as_built', tier, subject_id;
