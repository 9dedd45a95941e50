"""Which tables and rows an export holds. What a user types only picks among stored names."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from fnmatch import fnmatchcase

from warehouse.database.connections import Connection, quoted
from warehouse.errors import ExportError
from warehouse.queries.analyst_sql import why_missing

DICTIONARY = "bi.dictionary"
ANSWERS = "main."
"""What the names of the views that answer the main questions start with."""
_BESIDE_RESULTS = ("bi.subjects", "bi.assets", "audit.freshness")
_FIRST = "results.headlines"

# A table's name becomes a file's, so only plain ones are offered.
_TABLES = r"""
SELECT schema_name || '.' || table_name AS name, t.meaning, t.is_bulky,
    list((c.column_name, c.data_type) ORDER BY c.position),
    coalesce(list(c.column_name ORDER BY c.position) FILTER (c.is_key), [])
FROM audit.declared_tables AS t JOIN audit.declared_columns AS c USING (schema_name, table_name)
WHERE regexp_full_match(schema_name || '.' || table_name, '\w+\.[\pL\pN_]+')
GROUP BY ALL ORDER BY name"""


@dataclass(frozen=True)
class Extract:
    """The chosen rows of one table or view."""

    name: str
    meaning: str
    is_bulky: bool
    types: dict[str, str]
    """By column."""
    key: list[str]
    condition: str = "true"
    parameters: tuple[object, ...] = ()
    rows: int = 0

    @property
    def source(self) -> str:
        return f"FROM {'.'.join(map(quoted, self.name.split('.')))} WHERE {self.condition}"

    def query(self, columns: str = "*") -> str:
        """Without a key, as for an answer or some models, the rows keep their own order."""
        order = f" ORDER BY {', '.join(map(quoted, self.key))}" if self.key else ""
        return f"SELECT {columns} {self.source}{order}"


def select(
    connection: Connection,
    patterns: Sequence[str],
    scenarios: Sequence[str],
    first: Sequence[str] = (),
) -> list[Extract]:
    """The tables named, or else `first` and the results that have rows; and their dictionary."""
    known = {
        name: Extract(name, meaning, is_bulky, dict(types), [] if name.startswith(ANSWERS) else key)
        for name, meaning, is_bulky, types, key in connection.execute(_TABLES).fetchall()
    }
    _check_scenarios(connection, scenarios)
    names = [
        name for pattern in patterns for name in _matches(connection, pattern, list(known))
    ] or _usual(known)
    chosen = [
        _counted(connection, _within(known[name], scenarios))
        for name in dict.fromkeys(names if patterns else [*first, *names])
        if name != DICTIONARY
    ]
    chosen = [extract for extract in chosen if extract.rows or patterns]
    dictionary = replace(known[DICTIONARY], key=["schema_name", "table_name", "position"])
    if DICTIONARY not in names:
        dictionary = replace(
            dictionary,
            condition="list_contains(?, schema_name || '.' || table_name)",
            parameters=([*(extract.name for extract in chosen), DICTIONARY],),
        )
    return [*chosen, _counted(connection, dictionary)]


def _usual(known: dict[str, Extract]) -> list[str]:
    results = [name for name in known if name.startswith("results.") and not known[name].is_bulky]
    models = [name for name in known if name.startswith("custom.") and not known[name].is_bulky]
    return [_FIRST, *models, *results, *_BESIDE_RESULTS]


def _matches(connection: Connection, pattern: str, known: list[str]) -> list[str]:
    full = (pattern if "." in pattern else f"results.{pattern}").lower()
    if found := [name for name in known if fnmatchcase(name, full)]:
        return found
    if (model := f"custom.{pattern.lower()}") in known:
        return [model]
    if failures := why_missing(connection, pattern):
        raise ExportError("\n".join(failures))
    if (answer := ANSWERS + pattern.lower()) in known:
        return [answer]
    near = [name for name in known if name.partition(".")[2] == pattern.lower()]
    near = near or get_close_matches(full, known, n=1, cutoff=0.8)
    cure = f"Did you mean {near[0]}?" if near else f"{DICTIONARY} lists them."
    raise ExportError(f"No table is called {pattern}. {cure}")


def answers(connection: Connection) -> list[str]:
    """The views that a workbook leads with, in order. A file published before them has none."""
    if not connection.execute("FROM audit.declared_tables WHERE schema_name = 'main'").fetchall():
        return []
    sql = "SELECT name FROM main.start_here WHERE kind = 'view' ORDER BY position"
    return [ANSWERS + name for (name,) in connection.execute(sql).fetchall()]


def _check_scenarios(connection: Connection, scenarios: Sequence[str]) -> None:
    sql = """SELECT 'base' UNION SELECT scenario FROM audit.analyses
        UNION SELECT scenario FROM inputs.assets ORDER BY 1"""
    known = [name for (name,) in connection.execute(sql).fetchall()]
    for name in scenarios:
        if name not in known:
            raise ExportError(f"No scenario is called {name}. Choose from {', '.join(known)}.")


def _within(extract: Extract, scenarios: Sequence[str]) -> Extract:
    if not scenarios or "scenario" not in extract.types:
        return extract
    # Series are listed under base, but every scenario reads them.
    shared = " OR kind <> 'analysis'" if extract.name == "audit.freshness" else ""
    condition = f"list_contains(?, CAST(scenario AS VARCHAR)){shared}"
    return replace(extract, condition=condition, parameters=(list(scenarios),))


def _counted(connection: Connection, extract: Extract) -> Extract:
    sql = f"SELECT count(*) {extract.source}"
    [(rows,)] = connection.execute(sql, extract.parameters).fetchall()
    return replace(extract, rows=rows)
