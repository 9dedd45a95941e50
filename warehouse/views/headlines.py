"""The headline numbers of every analysis in one long form, as views of results and of history."""

import re
from collections.abc import Iterator
from itertools import count

import sqlalchemy as sa

from warehouse.database.connections import literal
from warehouse.tables import Added, result_tables
from warehouse.tables.roles import KeyFigures, is_headline, roles_of

_COLUMNS = """
    CAST(h.scenario AS VARCHAR) AS scenario,  -- The scenario; base is the study without overrides.
    CAST(h.run_id AS BIGINT) AS run_id,  -- The refresh that computed the number.
    CAST(o.analysis AS VARCHAR) AS analysis,  -- The analysis that did.
    CAST(h.table_name AS VARCHAR) AS table_name,  -- The table that has the rest of its row.
    CAST(h.subject_id AS VARCHAR) AS subject_id,  -- The subject, series or group, or system.
    CAST(h.measure AS VARCHAR) AS measure,  -- The number's column in that table.
    CAST(h.qualifier AS VARCHAR) AS qualifier,  -- The row's other keys in words; may be empty.
    CAST(h.value AS DOUBLE) AS value,  -- The number.
    CAST(h.value_low AS DOUBLE) AS value_low,  -- Lower end of its 95% interval, if it has one.
    CAST(h.value_high AS DOUBLE) AS value_high,  -- Upper end of that interval.
    CAST(h.unit AS VARCHAR) AS unit,  -- Its unit, if it has one.
    CAST(h.is_main AS BOOLEAN) AS is_main,  -- Whether it is among the few to read first.
    CAST(1000 * coalesce(o.position, 0) + h.place AS BIGINT) AS position,  -- For ordering.
    CAST(h.value_se AS DOUBLE) AS value_se,  -- Its standard error, if it is simulated.
    CAST(h.title AS VARCHAR) AS title,  -- The measure in words, where its name does not read well.
    CAST(h.leading_method AS VARCHAR) AS leading_method,  -- Its method, if that leads a choice.
    CAST(h.pairing AS VARCHAR) AS pairing,  -- The qualifier, with leading for that method: the \
column to join scenarios or runs on.
    CAST(h.caveat AS VARCHAR) AS caveat,  -- What must be said with it, such as hypothetical."""

_LATEST = """\
-- The headline numbers of every analysis, a row a number.
-- Key: scenario, table_name, subject_id, measure, qualifier.
CREATE OR REPLACE VIEW results.headlines AS
SELECT{columns}
    CAST(f.is_stale AS BOOLEAN) AS is_stale  -- Whether its analysis is stale at present.
FROM ({numbers}) AS h
JOIN audit.table_owners AS o ON o.table_name = h.table_name
JOIN audit.freshness AS f ON f.kind = 'analysis' AND f.scenario = h.scenario AND f.name = o.analysis
WHERE h.value IS NOT NULL"""

_KEPT = """\
-- The headline numbers as each kept refresh published them, a row a refresh and a number.
-- Key: as_of_run_id, scenario, table_name, subject_id, measure, qualifier.
CREATE OR REPLACE VIEW history.headlines AS
SELECT
    CAST(r.run_id AS BIGINT) AS as_of_run_id,  -- The refresh that published the number.
    CAST(r.started_utc AS TIMESTAMP) AS as_of_utc,  -- When that refresh started.{columns}
    CAST(s.stale_message IS NOT NULL AS BOOLEAN) AS is_stale  -- Whether it was stale by then.
FROM ({numbers}) AS h
JOIN audit.table_owners AS o ON o.table_name = h.table_name
JOIN audit.steps AS s
    ON s.scenario = h.scenario AND s.step = o.analysis AND s.result_run_id = h.run_id
JOIN audit.runs AS r ON r.run_id = s.run_id
WHERE h.value IS NOT NULL AND r.is_kept AND r.finished_utc IS NOT NULL AND NOT EXISTS (
    SELECT 1 FROM audit.withdrawn_verdicts AS w
    WHERE w.scenario = h.scenario AND w.analysis = o.analysis AND w.subject_id = h.subject_id
        AND w.run_id > h.run_id AND w.run_id <= r.run_id
)"""


def headline_views(added: Added = ()) -> list[str]:
    tables = result_tables(added)
    return [
        view.format(
            columns=_COLUMNS, numbers="\nUNION ALL\n".join(figure_selections(schema, tables))
        )
        for schema, view in (("results", _LATEST), ("history", _KEPT))
    ]


def figure_selections(schema: str, tables: list[sa.Table]) -> Iterator[str]:
    """A SELECT for each of these tables that has key figures, with a row for each figure."""
    places = count(1)
    for table in tables:
        if not (figures := roles_of(table).figures):
            continue
        shared = _of_the_row(table, figures)
        own = [
            {"place": str(next(places))} | _of_the_figure(table, figures, name)
            for name in (*figures.main, *figures.others)
        ]
        rows = f"(SELECT *, {is_headline(table)} AS is_headline FROM {schema}.{table.name})"
        rows += f" WHERE {figures.where}"
        if figures.is_mean:
            for figure in own:
                yield f"SELECT {_aliased(shared | figure)} FROM {rows} GROUP BY ALL"
        elif own:
            # Lists unnest side by side. A SELECT for each figure takes thrice as long to plan.
            lists = {name: f"unnest([{', '.join(fig[name] for fig in own)}])" for name in own[0]}
            yield f"SELECT {_aliased(shared | lists)} FROM {rows}"


def _aliased(columns: dict[str, str]) -> str:
    return ", ".join(f'{sql} AS "{alias}"' for alias, sql in columns.items())


def _of_the_row(table: sa.Table, figures: KeyFigures) -> dict[str, str]:
    qualifier = _words(figures.qualifier)
    method, pairing = "NULL", qualifier
    if "is_leading" in table.columns:
        method = "if(is_leading, method, NULL)"
        pairing = f"if(is_leading, regexp_replace({qualifier}, method, 'leading'), {qualifier})"
    return {
        "scenario": "scenario",
        "run_id": "run_id",
        "table_name": literal(table.name),
        "subject_id": figures.subject,
        "qualifier": qualifier,
        "pairing": pairing,
        "leading_method": method,
    }


def _of_the_figure(table: sa.Table, figures: KeyFigures, name: str) -> dict[str, str]:
    def beside(suffix: str) -> str:
        is_there = f"{name}_{suffix}" in table.columns and not figures.is_mean
        return f"CAST({f'{name}_{suffix}' if is_there else 'NULL'} AS DOUBLE)"

    return {
        "measure": literal(name),
        "title": literal(figures.titles[name]) if name in figures.titles else "NULL",
        # Summed in a fixed order, so that equal rows give an equal mean.
        "value": f"avg({name} ORDER BY {name})" if figures.is_mean else f"CAST({name} AS DOUBLE)",
        "value_low": beside("low"),
        "value_high": beside("high"),
        "value_se": beside("se"),
        "unit": _unit(table, table.columns[name].info["unit"]),
        "caveat": figures.caveats.get(name, "NULL"),
        "is_main": "is_headline" if name in figures.main else "false",
    }


def _unit(table: sa.Table, unit: str | None) -> str:
    """SQL for a figure's unit, with the row's own in place of the word currency."""
    if not unit:
        return "NULL"
    for name in ("revenue_unit", "currency"):
        if name in table.columns:
            return f"replace({literal(unit)}, 'currency', coalesce({name}, 'currency'))"
    return literal(unit)


def _words(qualifier: str) -> str:
    """SQL that fills in a qualifier. Decimals lose their trailing zeros."""
    parts = re.split(r"\{(.+?)\}", qualifier)
    parts[::2] = map(literal, parts[::2])
    parts[1::2] = (
        rf"regexp_replace(CAST({sql} AS VARCHAR), '^(\d+)\.0{{6}}$|^(\d+\.\d*?[1-9])0*$', '\1\2')"
        for sql in parts[1::2]
    )
    return " || ".join(parts)
