"""Each scenario's headline numbers beside those of base."""

import math
import re
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from warehouse.database.scenarios import BASE
from warehouse.report.answers import Answer, answers_of
from warehouse.report.parts import Results
from warehouse.report.scenario_settings import changes_in_words
from warehouse.report.state import Catalogue, Row
from warehouse.report.wording import MISSING, decimals_for
from warehouse.wording import currency_sign, subject_label

_NUMBERS = """
    SELECT * FROM results.headlines
    WHERE is_main AND (
        subject_id IN ('system', 'net_load', 'as_built', 'wind', 'solar', 'hydro')
        OR table_name IN ('regional_adequacy', 'reservoir_operation', 'link_congestion')
        OR table_name = 'expansion'
    )
    ORDER BY position, subject_id, pairing"""

_ASKED = "SELECT analysis FROM audit.analyses WHERE scenario = $scenario"

_PLAIN = {
    "elcc": "ELCC",
    "book": "with the contracts",
    "unhedged": "without contracts",
    "recommended": "with the recommended trades",
    "horizon from": "from",
}
_SHARES = ("_pu", "_share", "_reduction", "_rate", "_fill")


class Change(NamedTuple):
    analysis: str
    name: str
    qualifier: str
    unit: str
    base: tuple[str, str]
    """The number, and its interval or standard error."""
    other: tuple[str, str]
    difference: str
    is_stale: bool


class Comparison(NamedTuple):
    scenario: str
    settings: list[str]
    """What it changes."""
    answers: list[tuple[Answer, Answer | None]]
    """Each with that of base."""
    changes: list[Change]
    unchanged: int


def scenario_names(results: Results) -> list[str]:
    names = results.frame("SELECT DISTINCT scenario FROM audit.analyses")["scenario"]
    return [BASE, *sorted(set(names) - {BASE})]


def comparisons_of(results: Results) -> list[Comparison]:
    """Every scenario in the report of base, and itself alone in a scenario's."""
    others = scenario_names(results)[1:] if results.scenario == BASE else [results.scenario]
    if not others:
        return []
    numbers: dict[tuple[object, ...], dict[str, Row]] = {}
    for row in results.frame(_NUMBERS).to_dicts():
        key = row["position"], row["subject_id"], row["pairing"]
        numbers.setdefault(key, {})[row["scenario"]] = row
    comparisons, catalogue = [], Catalogue(results)
    in_base = {answer.title: answer for answer in answers_of(replace(results, scenario=BASE))}
    for name in others:
        own = replace(results, scenario=name)
        asked = set(own.frame(_ASKED)["analysis"])
        pairs = [
            (by_scenario.get(BASE, {}), by_scenario.get(name, {}))
            for by_scenario in numbers.values()
        ]
        pairs = [pair for pair in pairs if any(pair) and (pair[0] or pair[1])["analysis"] in asked]
        changes = [_change(*pair, catalogue) for pair in pairs if _differ(*pair)]
        answers = [(answer, in_base.get(answer.title)) for answer in answers_of(own)]
        unchanged = len(pairs) - len(changes)
        comparisons.append(Comparison(name, changes_in_words(own), answers, changes, unchanged))
    return comparisons


def _differ(base: Row, other: Row) -> bool:
    """A stale number is shown even where it is equal, since it may only be old."""
    if not (base and other) or base["is_stale"] or other["is_stale"]:
        return True
    return not math.isclose(base["value"], other["value"], rel_tol=1e-9, abs_tol=1e-12)


def _change(base: Row, other: Row, catalogue: Catalogue) -> Change:
    row, sides = other or base, [side for side in (base, other) if side]
    measure, unit, scale = row["measure"], row["unit"] or "", 1.0
    if measure.endswith(_SHARES):
        unit, scale = "%", 100
    elif unit == "MWh" and abs(row["value"]) >= 1e5:
        unit, scale = "GWh", 1e-3
    elif re.match(r"([A-Z]{3}|currency)\b", unit) and all(side["unit"] == unit for side in sides):
        currency, slash, per = unit.partition("/")
        scale = 1e-6 if max(abs(side["value"]) for side in sides) >= 1e6 else 1
        unit = f"{currency_sign(currency)}{' million' * (scale < 1)}{slash}{per}".strip()
    decimals = decimals_for(scale * max(abs(side["value"]) for side in sides))
    difference = MISSING
    if base and other:
        difference = f"{scale * (other['value'] - base['value']):+z,.{decimals}f}"
    caveat = " → ".join(dict.fromkeys(side["caveat"] for side in sides if side["caveat"]))
    if base and other and base["unit"] != other["unit"]:
        unit, difference = f"{base['unit']} → {other['unit']}", MISSING
    words = re.sub(r"(_per)?_(mw|mwh|pu)$", "", measure).replace("_", " ")
    return Change(
        catalogue.title(row["analysis"]),
        f"{subject_label(row['subject_id'], capital=True)}: {row['title'] or words}",
        "; ".join(filter(None, [_plain(_qualifier(base, other)), caveat])),
        unit,
        _estimate(base, scale, decimals),
        _estimate(other, scale, decimals),
        difference,
        any(side["is_stale"] for side in sides),
    )


def _qualifier(base: Row, other: Row) -> str:
    """It names both methods where another leads in the scenario."""
    qualifier: str = (base or other)["qualifier"]
    first, second = base.get("leading_method"), other.get("leading_method")
    if first and second and first != second:
        return qualifier.replace(first, f"{first} → {second}", 1)
    return qualifier


def _plain(qualifier: str) -> str:
    words = re.sub(rf"\b({'|'.join(_PLAIN)})\b", lambda found: _PLAIN[found[0]], qualifier)
    return re.sub(
        r"\d{4}-\d\d-\d\d", lambda day: f"{date.fromisoformat(day[0]):%d %b %Y}".lstrip("0"), words
    )


def _estimate(row: Row, scale: float, decimals: int) -> tuple[str, str]:
    value, low, high = (
        MISSING if row.get(name) is None else f"{scale * row[name]:z,.{decimals}f}"
        for name in ("value", "value_low", "value_high")
    )
    if (error := scale * (row.get("value_se") or 0)) > 1e-6:
        return value, f"± {error:,.{max(decimals, decimals_for(error, 1))}f}"
    return value, "" if low == MISSING else f"{low} to {high}"
