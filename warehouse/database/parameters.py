"""Running a statement with its parameters.

To bind a parameter DuckDB imports pandas, and then plans the statement twice. A refresh asks
hundreds of small questions, so plain values are written into the statement instead.
"""

import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from functools import lru_cache
from itertools import count

import duckdb

from warehouse.database.connections import Connection, literal

Parameters = Sequence[object] | Mapping[str, object]

_PARAMETER = re.compile(rb"\?|\$\w+")


def execute(connection: Connection, sql: str, parameters: Parameters) -> Connection:
    """As `connection.execute`, for `?`, `$1` and `$name`."""
    if not parameters:
        return connection.execute(sql)
    if isinstance(parameters, Mapping):
        values = {name: _as_sql(value) for name, value in parameters.items()}
    else:
        values = {str(place): _as_sql(value) for place, value in enumerate(parameters, start=1)}
    pieces, names = _split(sql)
    if None in values.values() or set(names) != values.keys():
        return connection.execute(sql, parameters)
    filled = (f" {values[name]} {piece}" for name, piece in zip(names, pieces[1:], strict=True))
    return connection.execute(pieces[0] + "".join(filled))


def _as_sql(value: object) -> str | None:
    """None for a value that DuckDB must bind itself."""
    match value:
        case None:
            return "NULL"
        # DuckDB's parser may rewrite an unusual space.
        case str() if type(value) is str and value.replace("\n", "").isprintable():
            return literal(value)
        case int() if type(value) in (int, bool):
            return f"({value})"
        case float():
            return f"(DOUBLE '{float(value)}')"
        case datetime():
            return None if value.tzinfo else f"(TIMESTAMP '{value}')"
        case date():
            return f"(DATE '{value}')"
        case list():
            items = [_as_sql(item) for item in value]
            return None if None in items else f"[{', '.join(map(str, items))}]"
    return None


@lru_cache(maxsize=1000)
def _split(sql: str) -> tuple[list[str], list[str]]:
    """The text around the parameters, and their names. One in a text or a comment is none."""
    encoded, places = sql.encode(), count(1)
    pieces, names, end = [], [], 0
    for start, kind in duckdb.tokenize(sql):
        if kind == duckdb.token_type.operator and (found := _PARAMETER.match(encoded, start)):
            pieces.append(encoded[end:start].decode())
            names.append(found[0][1:].decode() or str(next(places)))
            end = found.end()
    return [*pieces, encoded[end:].decode()], names
