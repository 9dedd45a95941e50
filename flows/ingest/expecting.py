"""The study's own expectations, judged on series as the store holds them."""

from collections.abc import Iterable, Iterator
from datetime import datetime

from flows.study.series_checks import SourceChecks
from warehouse.quality.declared import declare
from warehouse.quality.own import WholeSeries, judge
from warehouse.quality.validation import Check
from warehouse.store import Store
from warehouse.store.reading import scan_observations
from warehouse.tables import audit, inputs


def verdicts(
    store: Store, checks: SourceChecks, series_ids: Iterable[str]
) -> Iterator[tuple[str, Check]]:
    asked = [name for name in series_ids if checks.expectations(name)]
    for row in store.rows(inputs.series, series_id=asked) if asked else []:
        name = row["series_id"]
        [(_, frame)] = scan_observations(store, [name], datetime.min, datetime.max)
        spans = store.rows(audit.load_spans, series_id=name, load_id=row["load_id"])
        covers = [(span["start_utc"], span["end_utc"]) for span in spans]
        unit = "shares of 1" if row["unit"] == "0..1" else row["unit"]
        expectations = [declare(entry) for entry in checks.expectations(name)]
        for check in judge(WholeSeries(name, unit, frame, covers), expectations):
            yield name, check
