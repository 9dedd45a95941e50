"""How the outlook moved between two runs, and because of what."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from flows.messages.wording import (
    period_end,
    period_in_words,
    reservoir_in_words,
)
from warehouse.wording import day_in_words, subject_label

Row = Mapping[str, Any]

_INFLOW = "hydro"
_MOST_RESERVOIRS = 3
_NOTABLE_ESTIMATE = 0.01
_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Outlook:
    """The rows that one run published, of the subjects to speak of."""

    energy_outlook: Sequence[Row] = ()
    storage_position: Sequence[Row] = ()
    storage_outlook: Sequence[Row] = ()

    @property
    def as_of(self) -> date | None:
        rows = [*self.energy_outlook, *self.storage_position]
        return max((row["as_of"] for row in rows), default=None)

    def periods(self, subject_id: str, span: str) -> dict[date, Row]:
        return {
            row["period_start"]: row
            for row in self.energy_outlook
            if (row["subject_id"], row["span"]) == (subject_id, span)
            and row["p50_energy_mwh"] is not None
        }


def outlook_changes(old: Outlook, new: Outlook, other_cause: str | None) -> list[str]:
    """`other_cause` is what it rests on that changed, apart from new days: "restated values".

    The new days' energy cannot be told from that, so the move is then not put down to them alone.
    """
    if new.as_of is None:
        return ["There is no outlook any more. Its notes say why."] if old.as_of else []
    if old.as_of is None:
        return [f"The outlook is new, as of {day_in_words(new.as_of)}."]
    subjects = sorted({row["subject_id"] for row in new.energy_outlook}, key=_INFLOW.__eq__)
    moves = [
        *filter(None, (_landing(old, new, name, other_cause) for name in subjects)),
        *_lakes(old, new),
    ]
    start = f"is still as of {day_in_words(new.as_of)}"
    if new.as_of != old.as_of:
        back = " back" * (new.as_of < old.as_of)
        start = f"moved{back} from {day_in_words(old.as_of)} to {day_in_words(new.as_of)}"
    if not moves:
        return [f"The outlook {start}, and its main figures have not moved."]
    cause = f" Its figures {'also ' * (new.as_of != old.as_of)}reflect {other_cause}."
    return [f"The outlook {start}.{cause if other_cause else ''}", *moves]


def _landing(old: Outlook, new: Outlook, subject_id: str, other_cause: str | None) -> str | None:
    """The P50 of this month and this year."""
    pairs = []
    for span in ("month", "year"):
        if periods := new.periods(subject_id, span):
            start = min(periods)
            pairs.append((old.periods(subject_id, span).get(start), periods[start]))
    if all(before and _is_same(before, after) for before, after in pairs):
        return None
    name = "inflow" if subject_id == _INFLOW else subject_label(subject_id)
    sentence = f"For {name}, {', and '.join(_p50(before, after) for before, after in pairs)}."
    before, after = pairs[-1]
    if before is None or before["as_of"] >= after["as_of"]:
        return sentence
    return sentence + _surprise(old, before, after, is_mixed=bool(other_cause))


def _is_same(before: Row, after: Row) -> bool:
    return all(before[name] == after[name] for name in ("as_of", "p50_energy_mwh"))


def _p50(before: Row | None, after: Row) -> str:
    period, now = period_in_words(after["span"], after["period_start"]), after["p50_energy_mwh"]
    if before is None:
        return f"the P50 of {period} opens at {_energy(now)}"
    return f"the P50 of {period} {_move(before['p50_energy_mwh'], now)}"


def _surprise(old: Outlook, before: Row, after: Row, is_mixed: bool) -> str:
    """What the new days of a period gave, against the old outlook's P50 for them."""
    first = max(before["as_of"], after["period_start"])
    days = (after["as_of"] - first).days
    expected = _expected_mwh(old.periods(after["subject_id"], "month"), first, after["as_of"])
    if days <= 0 or expected is None or None in (before["actual_mwh"], after["actual_mwh"]):
        return ""
    given = after["actual_mwh"] - before["actual_mwh"]
    which = "The new day" if days == 1 else f"The {days} new days"
    if first > before["as_of"]:
        which += " of that period"
    estimated = (after.get("estimated_mwh") or 0) - (before.get("estimated_mwh") or 0)
    is_notable = abs(estimated) > _NOTABLE_ESTIMATE * abs(expected)
    if is_mixed or (is_notable and estimated < 0):
        others = "the other changes" if is_mixed else "late data in place of estimates"
        return (
            f" {which} should have added about {_energy(expected)}; with {others}, the "
            f"energy so far {_move(before['actual_mwh'], after['actual_mwh'])}."
        )
    text = f" {which} gave {_energy(given)}, where about {_energy(expected)} was expected."
    if is_notable:
        text += f" Of what was given, {_energy(estimated)} is an estimate for gaps."
    # What the new days do not explain is a change in the estimate for the days to come.
    rest = after["p50_energy_mwh"] - before["p50_energy_mwh"] - (given - expected)
    # A windy day's P50 lies well below its part in a year's, and that difference is no news.
    noise = 1e-6 * after["p50_energy_mwh"] if after["subject_id"] == _INFLOW else abs(expected)
    if abs(rest) > max(0.25 * abs(given - expected), noise):
        why = ", with the river's present flow," if after["subject_id"] == _INFLOW else ""
        way = "higher" if rest > 0 else "lower"
        text += f" The days to come{why} are put {_energy(abs(rest))} {way}."
    return text


def _expected_mwh(months: Mapping[date, Row], first: date, end: date) -> float | None:
    """The rest of each month's P50, spread evenly over its days. None if a day has no month."""
    total_mwh, days = 0.0, 0
    for start, row in months.items():
        since, until = max(start, row["as_of"]), period_end("month", start)
        if (shared := (min(until, end) - max(since, first)).days) > 0:
            rest_mwh = row["p50_energy_mwh"] - (row["actual_mwh"] or 0)
            total_mwh += rest_mwh * shared / (until - since).days
            days += shared
    return total_mwh if days == (end - first).days else None


def _lakes(old: Outlook, new: Outlook) -> Iterator[str]:
    """The sum of the reservoirs first, and then those most likely to run dry."""
    earlier = {row["reservoir_id"]: row for row in old.storage_position}
    ranked = sorted(
        new.storage_position,
        key=lambda row: (row["reservoir_id"] != "all", -(row["chance_empty"] or 0)),
    )
    for after in ranked[:_MOST_RESERVOIRS]:
        before = earlier.get(after["reservoir_id"])
        if before and any(before[name] != after[name] for name in ("chance_empty", "level_mwh")):
            yield f"{_chance(before, after)} {_level(old, before, after)}"


def _chance(before: Row, after: Row) -> str:
    name = reservoir_in_words(after["reservoir_id"])
    was, now = (
        "unknown" if row["chance_empty"] is None else f"{row['chance_empty']:.1%}"
        for row in (before, after)
    )
    text = f"For {name}, the chance of running dry by {day_in_words(after['last_day'])}"
    if before["last_day"] != after["last_day"]:
        return f"{text} is {now}; by {day_in_words(before['last_day'])} it was {was}."
    return f"{text} stays at {now}." if was == now else f"{text} went from {was} to {now}."


def _level(old: Outlook, before: Row, after: Row) -> str:
    text = f"The level {_move(before['level_mwh'], after['level_mwh'])}"
    if before["level_date"] == after["level_date"]:
        return text + (", with no newer reading." if after["level_date"] else ".")
    day = min(after["level_date"] or after["as_of"], after["as_of"] - _DAY)
    for row in old.storage_outlook:
        if (row["reservoir_id"], row["day"]) == (after["reservoir_id"], day):
            return f"{text}, where {_energy(row['p50_storage_mwh'])} was expected."
    return f"{text}."


def _move(old_mwh: float, new_mwh: float) -> str:
    change = new_mwh - old_mwh
    if abs(change) <= 1e-6 * abs(new_mwh):
        return f"stays at {_energy(new_mwh)}"
    return f"{'rose' if change > 0 else 'fell'} by {_energy(abs(change))} to {_energy(new_mwh)}"


def _energy(mwh: float) -> str:
    if abs(mwh) >= 1e6:
        return f"{mwh / 1e3:,.0f} GWh"
    if abs(mwh) >= 1e4:
        return f"{mwh / 1e3:,.1f} GWh"
    return f"{mwh:,.0f} MWh" if abs(mwh) >= 10 else f"{round(mwh, 6) + 0.0:.2g} MWh"
