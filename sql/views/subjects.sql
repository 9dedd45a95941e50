-- Everything that a result can be about: assets, portfolios, plant, links and the reserved subjects.
-- Key: scenario, subject_id.
CREATE OR REPLACE VIEW bi.subjects AS
WITH plant AS MATERIALIZED (FROM audit.declared_plant),

-- A subject may be described more than once, and the lowest preference wins.
described AS (
    SELECT
        1 AS preference, scenario, asset_id AS subject_id, 'asset' AS kind, capacity_mw,
        technology, region
    FROM inputs.assets
    UNION ALL BY NAME
    SELECT 2 AS preference, scenario, subject_id, kind, capacity_mw, penetration, point
    FROM results.portfolios
    UNION ALL BY NAME
    SELECT
        3 AS preference, scenario, coalesce(technology, 'as_built') AS subject_id,
        CASE WHEN technology IS NULL THEN 'as_built' ELSE 'technology' END AS kind,
        sum(capacity_mw) AS capacity_mw
    FROM inputs.assets WHERE capacity_mw > 0
    GROUP BY GROUPING SETS ((scenario), (scenario, technology))
    HAVING technology IS DISTINCT FROM 'hydro'
    UNION ALL BY NAME
    SELECT
        4 AS preference, scenario, subject_id, capacity_mw, region,
        CASE WHEN kind = 'store' THEN 'resource' ELSE kind END AS kind,
        CASE WHEN kind = 'reservoir' THEN 'hydro' END AS technology
    FROM plant WHERE subject_id <> 'hydro'
    UNION ALL BY NAME
    SELECT
        5 AS preference, scenario, subject_id, capacity_mw, nullif(region_id, 'system') AS region,
        CASE WHEN kind = 'store' THEN 'resource' ELSE kind END AS kind,
        CASE WHEN kind = 'reservoir' THEN 'hydro' END AS technology
    FROM results.system_plant WHERE subject_id <> 'hydro'
    UNION ALL BY NAME
    SELECT
        if(capacity_mw IS NULL, 8, 6) AS preference, scenario, subject_id, capacity_mw,
        CASE
            WHEN subject_id IN ('hydro', 'net_load', 'min_variance') THEN subject_id
            WHEN is_resource THEN 'resource'
            ELSE 'other'
        END AS kind
    FROM audit.result_subjects
    UNION ALL BY NAME
    SELECT
        7 AS preference, scenario, 'hydro' AS subject_id, 'hydro' AS kind,
        sum(capacity_mw) AS capacity_mw
    FROM plant WHERE kind = 'reservoir' GROUP BY scenario
),

-- The subject hydro is all of it. Where a reservoir has that name too, it stands in for the rest.
parts AS (
    SELECT scenario AS part_scenario, subject_id AS part_id FROM plant
    QUALIFY kind = 'store' OR subject_id = 'hydro'
        OR NOT bool_or(subject_id = 'hydro') OVER (PARTITION BY scenario)
)

SELECT
    CAST(replace(replace(scenario, '%', '%25'), '/', '%2F') || '/' || subject_id AS VARCHAR) AS subject_key,  -- Scenario and subject in one column, for tools that join on only one.
    CAST(scenario AS VARCHAR) AS scenario,  -- The scenario; base is the study without overrides.
    CAST(subject_id AS VARCHAR) AS subject_id,  -- The subject's name.
    CAST(kind AS VARCHAR) AS subject_kind,  -- asset, a kind in results.portfolios, hydro (all of it), reservoir, link, resource (a store), net_load, min_variance or other.
    CAST(CASE WHEN kind LIKE '%frontier' THEN 3 WHEN kind IN ('asset', 'min_variance', 'other') THEN 2 ELSE 1 END AS BIGINT) AS tier,  -- 1 for the system's parts and named portfolios, 3 for frontier points, 2 for single assets and the rest.
    CAST(CASE WHEN kind IN ('technology', 'hydro') THEN subject_id ELSE technology END AS VARCHAR) AS technology,  -- wind, solar or hydro; null for a mix, a store or a link.
    CAST(region AS VARCHAR) AS region,  -- The region of an asset, a reservoir or a store.
    CAST(penetration AS DECIMAL(18, 6)) AS penetration,  -- The share of annual demand that a frontier point supplies. [0..1]
    CAST(point AS BIGINT) AS point,  -- Place on the frontier: 1 has least capacity, the last is calmest.
    CAST(capacity_mw AS DOUBLE) AS capacity_mw,  -- Installed capacity. Subjects overlap, so add it up only where is_additive, within one scenario. [MW]
    CAST(coalesce(capacity_mw > 0 AND (kind = 'asset' OR part_id IS NOT NULL), false) AS BOOLEAN) AS is_additive  -- True for the built assets, the stores, and either the reservoirs or hydro as a whole. Within a scenario, a sum over these counts each MW once.
FROM described
LEFT JOIN parts ON part_scenario = scenario AND part_id = subject_id
QUALIFY preference = min(preference) OVER (PARTITION BY described.scenario, described.subject_id);
