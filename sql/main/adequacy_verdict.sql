-- Do we meet the standard, and can this plant retire?
-- A row a scenario, by its leading method. The rows are alternatives: compare them, and never add
-- them. bi.adequacy has both methods.
-- Key: scenario.
CREATE OR REPLACE VIEW main.adequacy_verdict AS
SELECT
    CAST(scenario AS VARCHAR) AS scenario,  -- The scenario; base is the study without overrides.
    CAST(meets_standard AS BOOLEAN) AS meets_standard,  -- Whether the system is within the standard.
    CAST(printf('%s <= %.10g', standard_metric, standard_value) AS VARCHAR) AS standard,  -- The reliability standard.
    CAST(firm_margin_mw AS DOUBLE) AS firm_margin_mw,  -- Flat load that can be added until the standard is just met. Negative: that much firm capacity is missing. [MW]
    CAST(firm_margin_mw_se AS DOUBLE) AS firm_margin_mw_se,  -- Its standard error; null for the exact method. [MW]
    CAST(loss_hours_per_year AS DOUBLE) AS loss_hours_per_year,  -- LOLH: expected time in which load is lost. [h/yr]
    CAST(loss_days_per_year AS DOUBLE) AS loss_days_per_year,  -- LOLE: expected days with a loss. [d/yr]
    CAST(unserved_mwh_per_year AS DOUBLE) AS unserved_mwh_per_year,  -- EUE: expected energy not served. [MWh/yr]
    CAST(method AS VARCHAR) AS method,  -- exact or sequential.
    CAST(if(method = 'sequential' AND conserves_water, 'if water is conserved', NULL) AS VARCHAR) AS caveat,  -- Given where the verdict assumes that thermal units run first, to keep a reservoir full.
    CAST(is_stale AS BOOLEAN) AS is_stale  -- Whether its analysis is stale at present.
FROM bi.adequacy
LEFT JOIN (
    SELECT scenario, bool_or(conserves_water) AS conserves_water
    FROM results.system_plant GROUP BY scenario
) USING (scenario)
WHERE is_leading
ORDER BY scenario <> 'base', scenario;
