"""The declarations themselves, which `bi.dictionary` shows."""

from warehouse.tables.declare import BOOLEAN, INTEGER, TEXT, Column, column, key, table

CUSTOM = "custom"
"""The schema of a study's models, which describe themselves as they are built."""


def _table_key() -> tuple[Column, Column]:
    return key("schema_name", TEXT, "The schema."), key("table_name", TEXT, "The table or view.")


declared_tables = table(
    "audit",
    "declared_tables",
    "Every table and view. bi.dictionary shows them with their columns.",
    *_table_key(),
    column("is_view", BOOLEAN, "Whether it is a view."),
    column("is_bulky", BOOLEAN, "Whether it is a table with a row a step of time, or the like."),
    column("meaning", TEXT, "What it holds."),
)

declared_columns = table(
    "audit",
    "declared_columns",
    "Every column of every table and view.",
    *_table_key(),
    key("column_name", TEXT, "The column."),
    column("position", INTEGER, "Its place in the table, from 1."),
    column("data_type", TEXT, "Its SQL type."),
    column("unit", TEXT, "Its unit, if it has one."),
    column("is_key", BOOLEAN, "Whether it is part of the table's key."),
    column("meaning", TEXT, "What it holds."),
)
