-- The stores and reservoirs that the study declares, whether or not an analysis has judged them.
-- Key: scenario, subject_id.
CREATE OR REPLACE VIEW audit.declared_plant AS
WITH latest AS (
    SELECT scenario, max(run_id) AS run_id FROM audit.settings
    WHERE scenario IN (SELECT scenario FROM audit.analyses UNION SELECT scenario FROM inputs.assets)
    GROUP BY scenario
),

sizes AS (
    SELECT
        scenario, value,
        unnest(regexp_extract(
            setting,
            '^system\.(?:regions\.(.+?)\.)?(stores\.(.+)\.power|reservoirs\.(.+)\.capacity|hydro\.capacity)_mw$',
            ['region', 'path', 'store', 'reservoir']
        ))
    FROM audit.settings
    JOIN latest USING (scenario, run_id)
    WHERE setting LIKE 'system.%_mw'
),

plant AS (
    SELECT *, count(*) FILTER (path = 'hydro.capacity') OVER (PARTITION BY scenario) AS short_forms
    FROM sizes WHERE path <> ''
)

SELECT
    CAST(scenario AS VARCHAR) AS scenario,  -- The scenario; base is the study without overrides.
    CAST(coalesce(nullif(store || reservoir, ''), if(short_forms = 1, 'hydro', region || '_hydro')) AS VARCHAR) AS subject_id,  -- Its name as a subject.
    CAST(if(store = '', 'reservoir', 'store') AS VARCHAR) AS kind,  -- store or reservoir.
    CAST(nullif(region, '') AS VARCHAR) AS region,  -- Its region; null where the system has none.
    CAST(value AS DOUBLE) AS capacity_mw  -- Its power. [MW]
FROM plant;
