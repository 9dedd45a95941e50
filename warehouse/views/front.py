"""The views in `main`, which `SHOW TABLES` lists: one for each question that people bring.

Each is a file in `sql/main/` that opens with its question. `{folder/name}` in it stands for that
file of `sql/`. None reads another, since under `ATTACH` the name `main` may be the reader's own.
"""

import re

from warehouse.database.sql_files import sql_files

_INCLUDED = re.compile(r"\{(\w+)/(\w+)\}")


def front_views() -> dict[str, str]:
    """The SQL of each, by its name with the schema."""
    return {f"main.{name}": _INCLUDED.sub(_query, sql) for name, sql in sql_files("main").items()}


def _query(included: re.Match[str]) -> str:
    folder, name = included.groups()
    return f"\n{sql_files(folder)[name].strip().removesuffix(';')}\n"
