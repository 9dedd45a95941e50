-- Every column of every table and view, with its unit and meaning.
-- Key: schema_name, table_name, column_name.
CREATE OR REPLACE VIEW bi.dictionary AS
SELECT
    CAST(t.schema_name AS VARCHAR) AS schema_name,  -- main, inputs, results, history, audit, bi or custom.
    CAST(t.table_name AS VARCHAR) AS table_name,  -- The table or view.
    CAST(c.column_name AS VARCHAR) AS column_name,  -- The column.
    CAST(c.position AS BIGINT) AS position,  -- Its place in the table, from 1.
    CAST(c.data_type AS VARCHAR) AS data_type,  -- Its SQL type.
    CAST(c.unit AS VARCHAR) AS unit,  -- Its unit, if it has one.
    CAST(c.is_key AS BOOLEAN) AS is_key,  -- Whether it is among the columns that together tell the rows apart.
    CAST(c.meaning AS VARCHAR) AS meaning,  -- What it holds.
    CAST(t.is_view AS BOOLEAN) AS is_view,  -- Whether the table is a view.
    CAST(t.meaning AS VARCHAR) AS table_meaning  -- What the table holds.
FROM audit.declared_tables AS t
JOIN audit.declared_columns AS c ON c.schema_name = t.schema_name AND c.table_name = t.table_name;
