-- Where do I go next?
-- A row for each view in main, each schema and the dictionary, in the order of reading.
-- Key: name.
CREATE OR REPLACE VIEW main.start_here AS
WITH reading_order AS (
    SELECT [
        'key_findings', 'warnings', 'adequacy_verdict', 'credit_by_resource', 'what_to_build',
        'energy_ahead', 'lakes_ahead', 'cash_flow_at_risk', 'what_to_trade', 'annual_energy',
        'portfolio_comparison', 'scenario_changes', 'installed_capacity', 'data_freshness'
    ] AS names
),

schemas (place, name, answers) AS (
    VALUES
    (1, 'bi', 'Flat views for BI tools, with every scenario and subject, and daily and monthly sums.'),
    (2, 'results', 'The latest result of every analysis, in full. Filter on scenario before you sum.'),
    (3, 'custom', 'Your own tables, one for each models/NAME.sql in the study. Empty without any.'),
    (4, 'inputs', 'The series as they were reported, and the assets.'),
    (5, 'history', 'The results of earlier refreshes.'),
    (6, 'audit', 'Each refresh with its loads, checks and settings, and where a number came from.')
),

places AS (
    SELECT
        1 AS stage, list_position(names, table_name) AS place, 'view' AS kind, table_name AS name,
        split_part(meaning, '?', 1) || '?' AS answers, 'FROM ' || table_name AS query
    FROM audit.declared_tables, reading_order
    WHERE schema_name = 'main' AND table_name <> 'start_here'
    UNION ALL
    SELECT
        2, place, 'schema', name, answers,
        'SELECT table_name, meaning FROM audit.declared_tables WHERE schema_name = ''' || name || ''''
    FROM schemas
    UNION ALL
    SELECT
        3, 1, 'dictionary', 'bi.dictionary', 'The meaning and unit of every column.',
        'FROM bi.dictionary'
)

SELECT
    CAST(row_number() OVER (ORDER BY stage, place) AS BIGINT) AS position,  -- The order of reading.
    CAST(kind AS VARCHAR) AS kind,  -- view, schema or dictionary.
    CAST(name AS VARCHAR) AS name,  -- Its name.
    CAST(answers AS VARCHAR) AS answers,  -- The question that it answers, or what it holds.
    CAST(query AS VARCHAR) AS query  -- SQL that shows it, or lists its tables.
FROM places
ORDER BY stage, place;
