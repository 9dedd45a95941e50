"""Reading a book of contracts from a table, as a trading system exports it."""

import re
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from analytics.cash_flow.book import SPOT
from analytics.cash_flow.contracts import KINDS, SPOT_IS_TAKEN, Contract
from flows.errors import ListUnavailableError, StudyError
from flows.study.problems import problems
from warehouse.errors import SourceError
from warehouse.sources.databases.lists import UnavailableError
from warehouse.sources.reading.lists import AnyList, Tell, log, read_list

_TERMS: dict[str, type] = {
    key: float if field.annotation in (float, float | None) else str
    for kind in KINDS.values()
    for key, field in kind.model_fields.items()
}
_COLUMNS = {"contract": str, "side": str} | _TERMS
_SELLS = dict.fromkeys(("sell", "sale", "sold", "s", "short"), True) | dict.fromkeys(
    ("buy", "purchase", "bought", "b", "long"), False
)
_WORDS = {
    "kind": {"cfd": "ppa", "future": "forward", "futures": "forward", "swap": "forward"},
    "profile": {"base": "baseload", "base_load": "baseload"}
    | dict.fromkeys(("peakload", "peak_load", "on_peak"), "peak"),
    "negative_prices": {},
}
_DESCRIPTIVE = {"ppa": {"profile", "price_series"}, "forward": {"subject"}}
"""Cells that an export fills in every row, and that cannot change what this kind pays."""


def read_contract_table(
    source: AnyList, study_dir: Path, tell: Tell = log
) -> dict[str, tuple[Contract, str]]:
    """Each contract of a table, with the place where it is written."""
    try:
        rows = read_list(source, study_dir, _COLUMNS, ["contract", "kind", "start", "end"], tell)
    except UnavailableError as error:
        raise ListUnavailableError(f"{error} Nothing has changed.") from None
    except SourceError as error:
        raise StudyError(str(error)) from None
    contracts: dict[str, tuple[Contract, str]] = {}
    for row in rows.to_dicts():
        name, place = row.pop("contract"), row.pop("place")
        if name == SPOT:
            raise StudyError(f"{place}: {SPOT_IS_TAKEN}")
        if name in contracts:
            raise StudyError(f"{place}: {name} is already on {contracts[name][1]}. Rename one.")
        cells = {key: value for key, value in row.items() if value is not None}
        try:
            contracts[name] = _contract(cells, source, rows["side"].count() > 0), place
        except ValueError as error:
            raise StudyError(f"{place}, {name}: {error}") from None
    return contracts


def _contract(cells: dict[str, Any], source: AnyList, has_sides: bool) -> Contract:
    for key in _WORDS.keys() & cells.keys():
        word = re.sub(r"[\s-]+", "_", cells[key].lower())
        cells[key] = _WORDS[key].get(word, word)
    for key in {"peak_hours", "peak_days"} & cells.keys():
        cells[key] = _numbers(key, cells[key])
    if (kind := KINDS.get(cells["kind"])) is None:
        raise ValueError(
            f"{cells['kind']} is no kind of contract. Write one of {', '.join(KINDS)}, or drop the "
            "row with `where`."
        )
    for key in ("subject", "share"):
        # A blank cell must not quietly sell all of everything.
        if key in kind.model_fields and key not in cells:
            raise ValueError(f"it has no {key}. Fill it in, or give one under `defaults`.")
    _apply_side(cells, has_sides)
    for key in sorted(cells.keys() - kind.model_fields.keys()):
        is_idle = key in source.defaults or key in _DESCRIPTIVE.get(cells["kind"], ())
        if (cells["kind"], key) == ("ppa", "profile") and cells[key] in ("baseload", "peak"):
            is_idle = key in source.defaults
        if not (is_idle or cells[key] == 0):
            raise ValueError(
                f"a {cells['kind']} takes no {key}, and this has {cells[key]}. Empty the cell, or "
                "correct the kind."
            )
        del cells[key]
    try:
        return kind.model_validate(cells)
    except ValidationError as error:
        keys, problem = next(problems(error, kind))
        is_named = not keys or problem.startswith(str(keys[0]))
        raise ValueError(problem if is_named else f"in {keys[0]}, {problem}") from None


def _numbers(key: str, text: str) -> list[str]:
    """Hours as 8-20 or 08:00-20:00, and days as 1-5 or 1 2 3."""
    numbers = re.split(r"[\s,;–-]+", text.replace(":00", ""))
    if key == "peak_days" and re.fullmatch(r"\d ?[–-] ?\d", text):
        return [str(day) for day in range(int(numbers[0]), int(numbers[1]) + 1)]
    return numbers


def _apply_side(cells: dict[str, Any], has_sides: bool) -> None:
    """Gives the size its sign: a sale has positive MW, but a negative number of index futures."""
    side, kind = cells.pop("side", None), cells["kind"]
    key, sale = {"forward": ("mw", 1), "index_future": ("contracts", -1)}.get(kind, (None, 0))
    if side is None:
        if has_sides and key:
            raise ValueError("it has no side, though other rows have one. Write buy or sell.")
        return
    if (sells := _SELLS.get(side.lower())) is None:
        raise ValueError(f"{side} is no side. Write buy or sell.")
    if key is None and not sells:
        raise ValueError(
            f"a {kind} sells the study's own output, and this is a purchase. Correct the side, or "
            "drop the row with `where`."
        )
    if key in cells:
        sign = sale if sells else -sale
        if cells[key] < 0 < sign:
            raise ValueError(
                f"{side} with {key} of {cells[key]:g} could be a sale or a purchase. Give the size "
                "without its sign."
            )
        cells[key] = sign * abs(cells[key])
