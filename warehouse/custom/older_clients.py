"""Views that DuckDB 1.4 reads as this DuckDB does, also under `ATTACH`.

A model that cannot be such a view is stored as a table, which has the same rows.
"""

import re
from collections.abc import Iterator
from typing import Any

from warehouse.custom.comments import Token, tokens_of
from warehouse.database.connections import quoted

_NEW_FUNCTION = re.compile(
    r"ago|arg_(max|min)_nulls_last|days_in_month|(get|make)_type|parse_formatted_bytes|switch"
    r"|struct_(keys|values)|(st|variant)_\w+"
)
_ODD_TYPE = re.compile(r"\b(ENUM|VARIANT|GEOMETRY)\b|STRUCT\([A-Z]+[,()\[]")


def obstacle_in_query(tree: dict[str, Any], tokens: list[Token]) -> str | None:
    """Why the parsed query cannot be a view."""
    outermost = tree["statements"][0]["node"] if tokens[0].word == "with" else None
    for node in _nodes(tree):
        if node.get("cte_map", {}).get("map") and node is not outermost:
            return "DuckDB 1.4 cannot read a view with a WITH inside brackets"
        if _NEW_FUNCTION.fullmatch(name := node.get("function_name", "").lower()):
            return f"DuckDB 1.4 lacks {name}()"
        if node.get("type") == "SHOW_REF" and node["table_name"]:
            return "under ATTACH, a view would show the reader's own tables"
    if any(token.word == "enum" for token in tokens):
        return "DuckDB 1.4 cannot read a view that makes an ENUM"
    return None


def obstacle_in_types(types: dict[str, str]) -> str | None:
    odd = next((name for name, kind in types.items() if _ODD_TYPE.search(kind)), None)
    return odd and f"DuckDB 1.4 cannot read the type of {odd} in a view"


def _end_of_ctes(tokens: list[Token]) -> int:
    """Where the query that follows an opening WITH begins, in bytes; 0 without one."""
    if tokens[0].word != "with":
        return 0
    depth, is_cte = 0, False
    for before, token, after in zip(tokens, tokens[1:], tokens[2:], strict=False):
        if token.word == "(" and depth == 0:
            is_cte = before.word in ("as", "materialized")
        depth += (token.word == "(") - (token.word == ")")
        if token.word == ")" and depth == 0 and is_cte and after.word != ",":
            return after.start
    return 0


def view_sql(sql: str, types: dict[str, str]) -> str:
    """Older clients refuse a view unless they derive the same names and types for its columns.

    So each is cast and named, in a query that takes over the opening WITH.
    """
    text, start = sql.encode(), _end_of_ctes(tokens_of(sql))
    ctes, body = text[:start].decode(), text[start:].decode()
    names = [quoted(name) for name in types]
    columns = ", ".join(
        f"CAST({name} AS {kind}) AS {name}"
        for name, kind in zip(names, types.values(), strict=True)
    )
    return f"{ctes}SELECT {columns} FROM ({body}\n) AS model({', '.join(names)})"


def _nodes(tree: Any) -> Iterator[dict[str, Any]]:
    if isinstance(tree, dict):
        yield tree
        tree = list(tree.values())
    if isinstance(tree, list):
        for branch in tree:
            yield from _nodes(branch)
