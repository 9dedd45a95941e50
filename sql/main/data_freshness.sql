-- Is the data up to date?
-- Each series, and each analysis that is not fresh, at the moment of asking. audit.freshness has every
-- analysis.
-- Key: kind, name, scenario.
CREATE OR REPLACE VIEW main.data_freshness AS
SELECT
    CAST(kind AS VARCHAR) AS kind,  -- series, analysis, or a source that has never loaded.
    CAST(name AS VARCHAR) AS name,  -- Its name.
    CAST(status AS VARCHAR) AS status,  -- fresh, stale, failed (there is nothing to show) or skipped. A series without a max_age is fresh however old.
    CAST(data_until_utc AS TIMESTAMP) AS data_until_utc,  -- The end of a series' last value.
    CAST(checked_utc AS TIMESTAMP) AS checked_utc,  -- When the last refresh finished.
    CAST(message AS VARCHAR) AS message,  -- Why it is not fresh.
    CAST(scenario AS VARCHAR) AS scenario  -- The scenario; a series belongs to base.
FROM audit.freshness
WHERE kind <> 'analysis' OR status <> 'fresh'
ORDER BY NOT is_stale, kind DESC, name, scenario <> 'base', scenario;
