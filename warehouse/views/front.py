"""The views in `main`, which `SHOW TABLES` lists: one for each question that people bring.

Each is a file in `sql/main/` that opens with its question. No view here reads another, since under
`ATTACH` the schema `main` may be the reader's own.
"""

from warehouse.database.sql_files import sql_files


def front_views() -> dict[str, str]:
    """The SQL of each, by its name with the schema."""
    return {f"main.{name}": sql for name, sql in sql_files("main").items()}
