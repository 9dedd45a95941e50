"""A row for each time and series, with key columns that say whose row it is."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from warehouse.errors import SourceError
from warehouse.sources.entries.captures import CAPTURE, capture_names, fill, match
from warehouse.sources.entries.spec import SeriesSpec
from warehouse.sources.layouts.leaving_out import own_count
from warehouse.sources.layouts.pieces import Piece
from warehouse.sources.layouts.selection import (
    ABSENT_CURE,
    holds_text,
    likely_columns,
    select_series,
    without_absent,
)
from warehouse.sources.layouts.sums import add_up
from warehouse.sources.layouts.unit_column import find_unit_columns, with_row_units
from warehouse.sources.layouts.wide import TimeColumns, columns_of, read_columns, without_empty
from warehouse.sources.tabular.cells import Cells, Table
from warehouse.sources.tabular.columns import (
    find_column,
    find_filters,
    folded,
    listed,
    load_rows,
    look_up,
    words,
)
from warehouse.sources.tabular.facts import Context

Labels = Mapping[str, str]
"""What some rows hold in each key column."""


@dataclass(frozen=True)
class _Choice:
    """How one entry of `series` picks its rows."""

    name: str
    spec: SeriesSpec
    key: str | None
    captures: Mapping[str, str]
    """The column that fills each capture in the name."""
    summed: list[str]

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(filter(None, [self.key, *self.captures.values(), *self.summed])))


def is_long(table: Table, context: Context) -> bool:
    source = context.source
    return source.layout != "wide" and (
        "long" in (source.layout, table.facts.layout)
        or bool(source.key or table.facts.key)
        or any(
            spec.key or spec.sum_over or _open_captures(fill(name, context.captures), spec)
            for name, spec in source.series.items()
        )
    )


def read_long(table: Table, time: TimeColumns, context: Context) -> list[Piece]:
    filters = find_filters(table, context.source.where, context.captures)
    free = [name for name in table.names if name and name not in time.names]
    plans = []
    for template, spec in context.source.series.items():
        choice = _choice(table, free, fill(template, context.captures), spec, context)
        source = context.source.model_copy(update={"series": {choice.name: choice.spec}})
        taken = {*time.names, *filters, *choice.columns}
        plans.append((spec, choice, select_series(table, replace(context, source=source), taken)))
    keys = [column for _, choice, _ in plans for column in choice.columns]
    all_series = [series for *_, selected in plans for series in selected]
    units = find_unit_columns(table, all_series, taken={*time.names, *filters, *keys})
    cells = load_rows(table, [*time.names, *keys, *units.values()], columns_of(all_series), filters)
    context.warnings.extend(cells.warnings)

    pieces, captured, frame = [], [], pl.DataFrame()
    is_used = np.zeros(cells.frame.height, dtype=bool)
    left_out: dict[tuple[int, int], Counter[str]] = {}
    for spec, choice, selected in plans:
        parts: dict[str, dict[str, Piece]] = {}
        for captures, label, rows in _chosen_rows(cells, choice, table.label, context):
            part, one_pass = Cells(cells.frame[rows], cells.places.take(rows)), own_count(context)
            facts = with_row_units(table.facts, part, selected, units)
            with _naming_lone_row(label, len(rows) == 1 < cells.frame.height):
                read = read_columns(part, selected, time, facts, one_pass)
            for piece in read:
                series_id = fill(piece.series_id, captures)
                frame = _sharing_intervals(piece.frame, frame)
                parts.setdefault(series_id, {})[label] = replace(
                    piece, series_id=series_id, spec=spec, frame=frame
                )
            is_used[rows.to_numpy()], same_rows = True, (rows[0], len(rows))
            left_out[same_rows] = left_out.get(same_rows, one_pass.left_out) & one_pass.left_out
        pieces += [add_up(summed, context) for summed in parts.values()]
        captured += [series_id for series_id in parts if series_id != choice.name]
    context.left_out.update(sum(left_out.values(), Counter()))
    if not is_used.all():
        unused = cells.places.rows.filter(~is_used).n_unique()
        context.leave_out(unused, "under a key that no series reads")
    return without_empty(pieces, captured, context)


def _sharing_intervals(frame: pl.DataFrame, earlier: pl.DataFrame) -> pl.DataFrame:
    """Most sites of a table have the same times, and one copy of those saves two thirds."""
    intervals = earlier.drop("value", strict=False)
    return frame.with_columns(intervals) if intervals.equals(frame.drop("value")) else frame


@contextmanager
def _naming_lone_row(label: str, is_alone: bool) -> Iterator[None]:
    try:
        yield
    except SourceError as error:
        if not is_alone:
            raise
        raise SourceError(
            f"{error} It is the only row of {label!r}: correct that name if it is misspelt."
        ) from None


def _open_captures(name: str, spec: SeriesSpec) -> list[str]:
    filled = capture_names(" ".join([*spec.templates, *(spec.key or ())]))
    return [capture for capture in capture_names(name) if capture not in filled]


def _choice(
    table: Table, free: list[str], name: str, spec: SeriesSpec, context: Context
) -> _Choice:
    summed = [find_column(table, column, "`sum_over`") for column in spec.sum_over or ()]
    named = {capture: _named_by(table, capture) for capture in _open_captures(name, spec)}
    unnamed = [capture for capture, column in named.items() if column is None]
    key = None
    if context.source.key:
        key = find_column(table, context.source.key, "`key`")
    elif unnamed or spec.key or not (named or summed):
        others = [column for column in free if column not in (*summed, *named.values())]
        key = table.facts.key or _only_text_column(table, others, name, context)
    if len(unnamed) > 1:
        raise SourceError(
            f"{table.label}: nothing fills {{{unnamed[1]}}} in the series name {name!r}. "
            f"Name each capture after one of {listed(free)}."
        )
    if key and not spec.key and _names_keys(table, [c for c in free if c != key], spec):
        spec = spec.model_copy(update={"key": spec.templates, "column": None, "sum": None})
    if spec.key:
        spec = spec.model_copy(update={"key": [fill(part, context.captures) for part in spec.key]})
    captures = {capture: column or key or "" for capture, column in named.items()}
    return _Choice(name, spec, key, captures, summed)


def _named_by(table: Table, capture: str) -> str | None:
    alike = (name for name in table.names if words(name) == words(capture))
    return look_up(table, capture) or next(alike, None)


def _only_text_column(table: Table, free: list[str], name: str, context: Context) -> str:
    texts = [column for column in free if holds_text(table, column)]
    if len(texts) > 1:
        filters = find_filters(table, context.source.where, context.captures)
        texts = [column for column in texts if len(filters.get(column, ())) != 1] or texts[:1]
    if len(texts) != 1:
        raise SourceError(
            f"{table.label}: nothing says which rows belong to {name}. Name the column that does "
            f"with `key`, from {listed(texts or free)}, or put the name's capture in `column`."
        )
    return texts[0]


def _names_keys(table: Table, free: list[str], spec: SeriesSpec) -> bool:
    """Whether `column` or `sum` names keys, as it would name columns were the table wide."""
    if not spec.templates or len(likely_columns(table, free, spec)) != 1:
        return False
    return not any(
        look_up(table, template) or any(match(template, name, any_case=True) for name in free)
        for template in spec.templates
        if not CAPTURE.fullmatch(template) and template != "*"
    )


def _chosen_rows(
    cells: Cells, choice: _Choice, label: str, context: Context
) -> Iterator[tuple[Labels, str, pl.Series]]:
    """For each part of each series: what the captures in its name hold, its label and its rows."""
    groups = _groups(cells, choice.columns)
    keys = list(dict.fromkeys(labels.get(choice.key or "", "") for labels, _ in groups))
    patterns = choice.spec.key or _implied_keys(choice, keys, label)
    if choice.spec.absent_as_zero:
        present = [pattern for pattern in patterns if _fitting(pattern, keys)]
        patterns = without_absent(patterns, present, choice.name, context)
    fits: dict[str, Labels] = {}
    wanted = []
    for pattern in patterns:
        found = _fitting(pattern, keys)
        if not found:
            raise SourceError(
                f"{label}: no row has {pattern!r} in {choice.key!r} for the series {choice.name}. "
                f"Choose from {listed(keys)}.{f' {ABSENT_CURE}' if len(patterns) > 1 else ''}"
            )
        fits |= found
        wanted.append({fill(choice.name, captures) for captures in found.values()})
    for pattern, names in zip(patterns, wanted, strict=True):
        if (lacking := sorted(set().union(*wanted) - names)) and not choice.spec.absent_as_zero:
            raise SourceError(
                f"{label}: no key fits {pattern!r} for the sum {lacking[0]}. {ABSENT_CURE}"
            )
    _warn_of_spellings(cells, groups, choice, fits, context)
    for labels, rows in groups:
        if (captures := fits.get(labels.get(choice.key or "", ""))) is None:
            continue
        if blank := [column for column in choice.captures.values() if not labels[column]]:
            raise SourceError(
                f"{cells.places[rows[0]]}: the row has nothing in {blank[0]!r} to name its "
                "series. Fill it in, or leave such rows out with `where`."
            )
        named = {capture: labels[column] for capture, column in choice.captures.items()}
        yield {**captures, **named}, ", ".join(labels.values()), rows


def _warn_of_spellings(
    cells: Cells,
    groups: list[tuple[Labels, pl.Series]],
    choice: _Choice,
    fits: Mapping[str, Labels],
    context: Context,
) -> None:
    """Rows under `Ridge` and under `RIDGE` are likely one plant's."""
    for column in dict.fromkeys(filter(None, [choice.key, *choice.captures.values()])):
        firsts: dict[str, str] = {}
        for labels, rows in groups:
            this = labels[column]
            first = firsts.setdefault(folded(this), this)
            is_parted = column in choice.captures.values() or fits.get(first) != fits.get(this)
            if first != this and is_parted:
                context.warn(
                    f"{cells.places[rows[0]]}: {this!r} in {column!r} was not read as the same "
                    f"series as {first!r}. Spell them alike if they are one."
                )
                break


def _fitting(pattern: str, keys: list[str]) -> dict[str, Labels]:
    """Letter case counts only where some key fits with it."""
    for any_case in (False, True):
        found = {key: match(pattern, key, any_case=any_case) for key in keys}
        if fits := {key: captures for key, captures in found.items() if captures is not None}:
            return dict(fits)
    return {}


def _implied_keys(choice: _Choice, keys: list[str], label: str) -> list[str]:
    if len(keys) == 1 or choice.key in (*choice.captures.values(), *choice.summed):
        return ["*"]
    if _fitting(choice.name, keys) and not capture_names(choice.name):
        return [choice.name]
    capture = words(choice.key or "").replace(" ", "_")
    raise SourceError(
        f"{label}: {choice.key!r} holds {listed(keys)}, and the series {choice.name} does not say "
        f"which it is. Choose with `where`, put {{{capture}}} in its name for a series each, or "
        "add them up with `sum_over`."
    )


def _groups(cells: Cells, columns: list[str]) -> list[tuple[Labels, pl.Series]]:
    labels = pl.DataFrame(
        {str(number): _labels(cells, name) for number, name in enumerate(columns)}
    )
    grouped = labels.with_row_index("rows").group_by(labels.columns, maintain_order=True).all()
    return [
        (dict(zip(columns, values, strict=True)), rows)
        for values, rows in zip(grouped.drop("rows").iter_rows(), grouped["rows"], strict=True)
    ]


def _labels(cells: Cells, column: str) -> pl.Series:
    """Coded text stays coded, in a quarter of the room, unless it needs trimming."""
    coded = cells.frame[column]
    if coded.dtype == pl.Categorical:
        names = coded.unique().cast(pl.String)
        if names.equals(names.str.strip_chars().fill_null("")):
            return coded
    return cells.text(column).fill_null("")
