"""`drop_flagged`: the flagged values that analyses treat as gaps."""

from datetime import datetime

from analytics.core.findings import Findings
from flows.engine.reach import Reach
from flows.engine.run import Run
from warehouse.store.reading import count_flagged
from warehouse.store.session import Row
from warehouse.tables import inputs, power


def dropped_flags(run: Run, series: Row) -> list[str]:
    """The flags that the source of a row of `inputs.series` passes over."""
    sources = {
        f"load {name}": source
        for name, source in run.study.file.named_sources().items()
        if series["series_id"] in source.series or series.get("template") in source.series
    }
    source = sources.get(series.get("step", ""), next(iter(sources.values()), None))
    return sorted(set(source.drop_flagged)) if source else []


def store_dropped_flags(run: Run) -> None:
    """Tell the store, whose views and readers then leave those values out."""
    store = run.store
    rows = [
        {"series_id": series["series_id"], "flag": flag}
        for series in store.rows(inputs.series, status=["fresh", "stale"])
        for flag in dropped_flags(run, series)
    ]
    counts = count_flagged(store, sorted({row["series_id"] for row in rows}))
    rows = [row | {"row_count": counts.get((row["series_id"], row["flag"]), 0)} for row in rows]
    if rows or store.rows(power.dropped_flags):
        with store.transaction():
            store.replace(power.dropped_flags, rows)


def note_dropped(run: Run, series_ids: list[str], reach: Reach, findings: Findings) -> None:
    """Say beside a result how many values of its series were passed over, as far as it read."""
    wanted = set(series_ids)
    rows = run.store.rows(power.dropped_flags)
    rows = [row for row in rows if row["series_id"] in wanted and row["row_count"]]
    ends = {row["series_id"]: reach.behind.get(row["series_id"]) for row in rows}
    counts = {(row["series_id"], row["flag"]): row["row_count"] for row in rows}
    for end in {end for end in ends.values() if end is not None}:
        cut = [name for name in ends if ends[name] == end]
        counts = {key: count for key, count in counts.items() if key[0] not in cut}
        counts |= count_flagged(run.store, cut, end.astype(datetime))
    for row in rows:
        if count := counts.get((row["series_id"], row["flag"])):
            findings.note(
                row["series_id"],
                "flagged_dropped",
                f"{count:,} {'value' if count == 1 else 'values'} of {row['series_id']} flagged "
                f"{row['flag']} {'was' if count == 1 else 'were'} passed over, as drop_flagged "
                "asks. The stored series keeps them.",
                "info",
            )
