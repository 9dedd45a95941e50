"""The project's SQL, which is kept as files."""

import re
from itertools import takewhile
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the folder inside this package; a checkout keeps it beside it.
SQL_FOLDER = _PACKAGE / "sql" if (_PACKAGE / "sql").is_dir() else _PACKAGE.parent / "sql"
_INCLUDED = re.compile(r"\{(\w+)/(\w+)\}")


def sql_files(folder: str) -> dict[str, str]:
    """The text of each file in a folder of `sql/`, by name, in alphabetical order.

    Within a WITH, `{folder/name}` makes the query in that file readable as `name`.
    """
    paths = sorted((SQL_FOLDER / folder).glob("*.sql"))
    return {path.stem: _INCLUDED.sub(_expressions, path.read_text("utf-8")) for path in paths}


def opening_comment(sql: str) -> str:
    """The lines of comment with which a statement starts, as one line."""
    lines = takewhile(lambda line: line.startswith("--"), sql.splitlines())
    return " ".join(line.removeprefix("--").strip() for line in lines)


def _expressions(included: re.Match[str]) -> str:
    """The query's own WITH joins the view's, since DuckDB 1.4 loses one in a stored subquery."""
    folder, name = included.groups()
    text = (SQL_FOLDER / folder / f"{name}.sql").read_text("utf-8")
    body = text.partition("\nWITH ")[2].strip().removesuffix(";")
    expressions, select = body.split("\n\nSELECT")
    return f"{expressions},\n\n{name} AS (\nSELECT{select}\n)"
