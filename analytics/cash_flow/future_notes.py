"""What the simulated futures could not take from an asset's own record."""

from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np

from analytics.cash_flow.book import Book
from analytics.cash_flow.shapes import MonthShapes
from analytics.cash_flow.volumes import ASSUMED_SPREAD, Volume
from analytics.core.arrays import HOUR, Floats
from analytics.core.findings import Findings, NoAnswerError
from analytics.core.names import listed
from analytics.outlook.spread import FEWEST_TRACES
from analytics.outlook.stand_ins import STOOD_IN

LEFT_OUT, SPREAD_ASSUMED, SHAPE_UNMATCHED = "volume_left_out", "spread_assumed", "shape_unmatched"
CAPTURE_FALLING = "capture_falling"
_FALL_WORTH_SAYING = 0.03


def note_volumes(
    book: Book, volumes: Mapping[str, Volume], months: Sequence[date], findings: Findings
) -> None:
    """Raises `NoAnswerError` for a month that all built assets lack, or a traded index does."""
    unseen = {}
    for name, volume in volumes.items():
        years = dict(zip(months, volume.years, strict=True))
        unseen[name] = [f"{month:%Y-%m}" for month in months if not years[month]]
        if volume.stand_in:
            message = f"{name} has too few years, so its missing ones are {volume.stand_in}."
            findings.note(name, STOOD_IN, message, "info")
        if unseen[name]:
            message = (
                f"{name} has no earlier year for {listed(unseen[name])}, so its output there is "
                "left out of the future. Load more of its record, or set extend_from."
            )
            findings.note(name, LEFT_OUT, message)
        if any(0 < count < FEWEST_TRACES for count in years.values()):
            message = (
                f"{name} has under {FEWEST_TRACES} years for some months, so the spread of their "
                f"energy is assumed to be {ASSUMED_SPREAD:.0%}. Load more, or set extend_from."
            )
            findings.note(name, SPREAD_ASSUMED, message)
    built, held = list(book.built_mw), book.contracts.values()
    indices = [n for one in held if one.kind == "index_future" for n in one.output_ids(book)]
    for names in filter(None, [built, *([name] for name in indices)]):
        if lacking := sorted(set.intersection(*(set(unseen[name]) for name in names))):
            raise NoAnswerError(
                "short_output_record",
                f"The future cannot be simulated, as {listed(names)} has no earlier year for "
                f"{listed(lacking)}. Load more of the record, set extend_from, or lower `months`.",
            )


def note_shapes(
    book: Book, volumes: Mapping[str, Volume], shapes: Sequence[MonthShapes], findings: Findings
) -> None:
    for name in (name for name in volumes if name in book.asset_prices):
        by_month = zip(shapes, volumes[name].mean_mwh, strict=True)
        if any(name in month.unmatched and mwh > 0 for month, mwh in by_month):
            message = (
                f"For some months no earlier year has both the output of {name} and prices, so its "
                "capture rate is likely too high. Load both for the same years."
            )
            findings.note(name, SHAPE_UNMATCHED, message)


def note_falling_capture(
    book: Book,
    volumes: Mapping[str, Volume],
    shapes: Sequence[MonthShapes],
    curves: Mapping[str, Floats],
    findings: Findings,
) -> None:
    """The shapes blend several years, so they lag a capture rate that falls year after year."""
    for name, zone in book.asset_prices.items():
        if name not in volumes or zone not in curves:
            continue
        by_month = np.array([_capture_rates(month, name, zone) for month in shapes])
        blend, latest, second, third = (volumes[name].mean_mwh * curves[zone].clip(0)) @ by_month
        if latest < second <= third and 0 < latest < (1 - _FALL_WORTH_SAYING) * blend:
            message = (
                f"The capture rate of {name} has been falling, and the simulation blends several "
                "years. On the latest year's hours alone, its spot revenue and its fair PPA price "
                f"would be about {1 - latest / blend:.0%} lower. Allow for that, and for more if "
                "the fall goes on."
            )
            findings.note(name, CAPTURE_FALLING, message)


def _capture_rates(month: MonthShapes, name: str, zone: str) -> list[float]:
    """Of the blend of years, and then of each of the latest three."""
    rates = 1 + (month.profiles[name] * month.deviations[zone]) @ (np.diff(month.edges) / HOUR)
    return [float(rates @ month.weights), *rates.take(range(3), mode="clip")]
