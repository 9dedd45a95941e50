"""The views in `main`, which `SHOW TABLES` lists: one for each question that people bring.

Each is a file in `sql/main/` that opens with its question. `WITH {folder/name}` makes the query
in that file of `sql/` readable as `name`. No view here reads another, since under `ATTACH` the
schema `main` may be the reader's own.
"""

import re

from warehouse.database.sql_files import sql_files

_INCLUDED = re.compile(r"\{(\w+)/(\w+)\}")


def front_views() -> dict[str, str]:
    """The SQL of each, by its name with the schema."""
    files = sql_files("main")
    return {f"main.{name}": _INCLUDED.sub(_expressions, sql) for name, sql in files.items()}


def _expressions(included: re.Match[str]) -> str:
    """The query's own WITH joins the view's, since DuckDB 1.4 loses one in a stored subquery."""
    folder, name = included.groups()
    body = sql_files(folder)[name].partition("\nWITH ")[2].strip().removesuffix(";")
    expressions, select = body.split("\n\nSELECT")
    return f"{expressions},\n\n{name} AS (\nSELECT{select}\n)"
