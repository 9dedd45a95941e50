"""Which series of reservoir levels are means over an interval, and not readings at one time."""

from collections.abc import Iterable

from flows.engine.run import Run
from warehouse.sources.services.entsoe import Entsoe
from warehouse.store.session import Row
from warehouse.tables import audit


def mean_levels(run: Run, levels: Iterable[Row]) -> list[str]:
    """Among some rows of `inputs.series`."""
    return sorted(row["series_id"] for row in levels if _is_mean(run, row))


def _is_mean(run: Run, series: Row) -> bool:
    sources = (source for source in run.study.file.sources if series["template"] in source.series)
    source = next(sources, None)
    if isinstance(source, Entsoe) or getattr(source, "stamps", None) in ("start", "end"):
        return True
    # A file may itself say `end`, but `start` is also what a silent one is read as.
    return bool(run.store.rows(audit.readings, series_id=series["series_id"], stamps="end"))
