"""Seeing that a file is one SELECT, and finding what it reads, with DuckDB's own parser."""

import json
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from textwrap import shorten
from typing import Any

from warehouse.custom.comments import (
    Header,
    Token,
    column_comments,
    header_of,
    tokens_of,
    with_plain_spaces,
)
from warehouse.custom.files import SqlFile, name_of
from warehouse.custom.older_clients import obstacle_in_query
from warehouse.database.connections import Connection

Node = dict[str, Any]

# Other table functions change settings or files, or run SQL that the parser has not seen.
_PURE = re.compile(r"range|generate_series|unnest|repeat|json_each|json_tree|pg_timezone_names")
_OUTSIDE = re.compile(
    r"read_(csv|json|ndjson|parquet|text|blob|xlsx)\w*|parquet_\w+|glob|duckdb_(tables|views|columns)"
)
_FILE = re.compile(r".*\.(csv|tsv|parquet|json|jsonl|ndjson|xlsx|gz|zst|duckdb|ddb|db)(\?.*)?")
_READERS_OWN = ("main", "information_schema", "pg_catalog")
_CATALOGS = ("store", "warehouse")
_IN_MAIN = """SELECT lower(table_name) FROM information_schema.tables
    WHERE table_catalog = current_database() AND table_schema = 'main'"""


@dataclass
class Query:
    file: SqlFile
    line: int
    """Where the SELECT begins."""
    header: Header
    column_comments: dict[str, str]
    encoding_note: str | None
    sql: str = ""
    """Line for line as in the file, with every table's schema and without a semicolon."""
    models: dict[str, int] = field(default_factory=dict)
    """The models that it reads, each with the line that first does."""
    reads_files: bool = False
    why_no_view: str | None = None
    """Why a model is stored as a table although it does not ask to be."""


def parse(connection: Connection, file: SqlFile, models: Collection[str]) -> Query:
    """Nothing of the file is run."""
    text, note = file.read()
    plain = with_plain_spaces(text)
    tokens = tokens_of(text)
    tree = _one_select(connection, file, plain, tokens)
    start = next(token.start for token in tokens if token.word != ";")
    header = header_of(file, text.encode()[:start].decode())
    query = Query(file, _line(plain, start), header, column_comments(tokens), note)
    query.why_no_view = obstacle_in_query(tree, tokens)

    in_main = {name for (name,) in connection.execute(_IN_MAIN).fetchall()}
    sql = bytearray(text.encode())
    for token in tokens:
        if token.word == ";":
            sql[token.start] = ord(" ")
    for node in sorted(_sources(tree, frozenset()), key=lambda node: -node["query_location"]):
        at = node["query_location"]
        line = _line(plain, at) if at < len(plain) else query.line
        if node["type"] == "TABLE_FUNCTION":
            _note_function(query, node["function"]["function_name"].lower(), line)
        elif schema := _note_table(query, node, line, models, in_main):
            # Under ATTACH, a bare name could mean one of the reader's own tables.
            sql[at:at] = f"{schema}.".encode()
    query.sql = sql.decode()
    return query


def _one_select(connection: Connection, file: SqlFile, sql: bytes, tokens: list[Token]) -> Node:
    text = sql.decode()
    [(answer,)] = connection.execute("SELECT json_serialize_sql(?)", [text]).fetchall()
    tree: Node = json.loads(answer)
    if tree.get("error_type") == "parser":
        at = min(int(tree.get("position", 0)), len(text.rstrip()))
        raise file.error(text.count("\n", 0, at) + 1, f"{shorten(tree['error_message'], 200)}.")
    before = [";", *(token.word for token in tokens)]
    firsts = [
        token for token, word in zip(tokens, before, strict=False) if word == ";" != token.word
    ]
    rule = f"A {file.kind} is exactly one SELECT, and changes nothing."
    if not firsts:
        raise file.error(1, f"there is no query. {rule}")
    if len(firsts) > 1:
        raise file.error(_line(sql, firsts[1].start), f"a second statement begins. {rule}")
    if not tree["error"]:
        return tree
    pivot = next((token for token in tokens if token.word == "pivot"), None)
    if pivot and firsts[0].word in ("select", "with", "from", "pivot", "("):
        raise file.error(
            _line(sql, pivot.start),
            "this PIVOT's columns would change with the data. List them, as in "
            "`ON technology IN ('wind', 'solar')`.",
        )
    raise file.error(_line(sql, firsts[0].start), f"this statement is not a SELECT. {rule}")


def _sources(tree: Any, ctes: frozenset[str]) -> Iterator[Node]:
    """Each table and table function that is read. A CTE hides a table only within its scope."""
    if isinstance(tree, list):
        for branch in tree:
            yield from _sources(branch, ctes)
    if not isinstance(tree, dict):
        return
    if tree.get("type") == "RECURSIVE_CTE_NODE":
        ctes |= {tree["cte_name"].lower()}
    for cte in tree.get("cte_map", {}).get("map", []):
        yield from _sources(cte["value"], ctes)
        ctes |= {cte["key"].lower()}
    if tree.get("type") == "TABLE_FUNCTION" or (
        tree.get("type") == "BASE_TABLE"
        and (tree["schema_name"] or tree["table_name"].lower() not in ctes)
    ):
        yield tree
    yield from _sources([branch for key, branch in tree.items() if key != "cte_map"], ctes)


def _note_function(query: Query, name: str, line: int) -> None:
    if _OUTSIDE.fullmatch(name):
        _note_file(query, f"{name}()", line)
    elif not _PURE.fullmatch(name):
        raise query.file.error(
            line,
            f"{name}() cannot be used here. A {query.file.kind} reads tables, views and files, and "
            "functions that only make rows, such as range() and unnest().",
        )


def _note_file(query: Query, what: str, line: int) -> None:
    if query.file.kind == "model" and not query.header.is_table:
        raise query.file.error(
            line,
            f"a view that reads {what} would depend on where the published file is opened. Begin "
            "the file with `-- materialized: table`, and each refresh stores the rows.",
        )
    query.reads_files = True


def _note_table(
    query: Query, node: Node, line: int, models: Collection[str], in_main: Collection[str]
) -> str | None:
    """Returns the schema that a bare name means."""
    parts = [node[key] for key in ("catalog_name", "schema_name", "table_name")]
    catalog, schema, name = (part.lower() for part in parts)
    written = ".".join(filter(None, parts))
    is_itself = query.file.kind == "model" and name == query.file.name
    if schema in _READERS_OWN:
        query.why_no_view = f"under ATTACH, {written} could be the reader's own"
    if schema != "custom" and _FILE.fullmatch(written.lower()):
        _note_file(query, written, line)
    elif catalog or schema in _CATALOGS:
        raise query.file.error(
            line,
            f"{written} names a database, but readers attach the file under any name. Write "
            f"{schema if catalog else 'main'}.{name}.",
        )
    elif not schema and name in in_main:
        if name in models and not is_itself:
            raise query.file.error(line, f"write main.{name} or custom.{name}: both exist.")
        query.why_no_view = f"under ATTACH, {written} could be the reader's own"
        return "main"
    elif schema in ("", "custom") and name in models:
        query.models[name] = line
        return None if schema else "custom"
    elif schema == "custom":
        cure = f"Write custom.{name_of(name)}." if name_of(name) in models else "Check the name."
        raise query.file.error(line, f"no file in models/ makes {written}. {cure}")
    return None


def _line(sql: bytes, position: int) -> int:
    return sql.count(b"\n", 0, position) + 1
