"""What the simulated futures could not take from an asset's own record."""

from collections.abc import Mapping, Sequence
from datetime import date

from analytics.cash_flow.book import Book
from analytics.cash_flow.shapes import MonthShapes
from analytics.cash_flow.volumes import ASSUMED_SPREAD, Volume
from analytics.core.findings import Findings, NoAnswerError
from analytics.core.names import listed
from analytics.outlook.spread import FEWEST_TRACES
from analytics.outlook.stand_ins import STOOD_IN

LEFT_OUT, SPREAD_ASSUMED, SHAPE_UNMATCHED = "volume_left_out", "spread_assumed", "shape_unmatched"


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
