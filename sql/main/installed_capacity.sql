-- What is built, and where?
-- The assets, hydro and stores of base, each once, so that capacity_mw adds up. Thermal units and
-- links are left out. bi.subjects has the other scenarios, under is_additive.
-- Key: subject_id.
CREATE OR REPLACE VIEW main.installed_capacity AS
SELECT
    CAST(subject_id AS VARCHAR) AS subject_id,  -- The asset, reservoir or store.
    CAST(coalesce(technology, 'storage') AS VARCHAR) AS technology,  -- wind, solar, hydro or storage.
    CAST(region AS VARCHAR) AS region,  -- Its region, if it has one.
    CAST(capacity_mw AS DOUBLE) AS capacity_mw,  -- Installed capacity. [MW]
    CAST(scenario AS VARCHAR) AS scenario  -- Always base, the study without overrides.
FROM bi.subjects
WHERE scenario = 'base' AND is_additive
ORDER BY 2, capacity_mw DESC, subject_id;
