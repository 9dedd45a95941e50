"""What a load changes in a stored series, and what a user should hear of that."""

import json
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from warehouse.store.mixtures import command, in_words, span_options, vouched_for
from warehouse.store.past import Past, Span
from warehouse.store.readings import ReadAs
from warehouse.store.session import Row
from warehouse.store.undoing import Undoing, within

_POWER = ("demand", "generation", "inflow")
_UNIT_SLIP = 300
"""A jump in level that weather does not make, and a slip between kW, MW and GW does."""


@dataclass(frozen=True)
class Incoming:
    """One validated series of a load."""

    series_id: str
    frame: pl.DataFrame
    """`start_utc`, `end_utc`, `value` and `flag`, sorted by time."""
    covers: list[Span]
    description: Row
    """Its `quantity`, `template`, `step` and `reading_checksum`."""
    read_as: ReadAs


@dataclass(frozen=True)
class Change:
    incoming: pl.DataFrame
    """Rows to write. Those that come back from the revisions have their own `load_id`."""
    outgoing: pl.DataFrame | None = None
    """Stored rows to take out, with `new_value`, whether the value is `revised`, and why."""
    warnings: list[str] = field(default_factory=list)
    adopted: pl.DataFrame | None = None
    """Rows that stay as they are, and become this load's since it has read them anew."""
    relabelled: dict[int, ReadAs] = field(default_factory=dict)
    """The earlier loads that now count as read otherwise."""

    @property
    def revised(self) -> int:
        return 0 if self.outgoing is None else int(self.outgoing["revised"].sum())

    def tally(self) -> list[Row]:
        """Its rows of `audit.load_changes`."""
        kinds = {"added": self.incoming}
        if self.outgoing is not None and self.outgoing.height:
            is_gone = pl.col("new_value").is_null()
            kinds = {
                "added": self.incoming.join(self.outgoing, on="start_utc", how="anti"),
                "revised": self.outgoing.filter("revised", ~is_gone),
                "withdrawn": self.outgoing.filter(is_gone),
                "reflagged": self.outgoing.filter(~pl.col("revised")),
            }
        return [
            {
                "change": kind,
                "row_count": rows.height,
                "start_utc": rows["start_utc"].min(),
                "end_utc": rows["end_utc"].max(),
            }
            for kind, rows in kinds.items()
            if rows.height
        ]

    def __bool__(self) -> bool:
        return bool(self.incoming.height or (self.outgoing is not None and self.outgoing.height))


def change_to(stored: pl.DataFrame, new: Incoming, past: Past, load: Row) -> Change:
    """The change to a stored series. Rows outside the file's span stay, but for its mistakes."""
    covered = within(stored, new.covers)
    overlap, outside = stored.filter(covered), stored.filter(~covered)
    recalled = (
        {} if past.read_as else past.recall(new.read_as, json.loads(load["reading_settings"]))
    )
    past.read_as |= recalled
    frame = _without_withdrawn(new, overlap, past)
    change = difference(overlap, frame, "blank")
    # A corrected unit or clock changes most values; a restatement changes a few.
    is_contradicted = _restated(change) > (overlap["value"] != 0).sum() / 2
    relabelled = _relabelled(overlap, new, past, load, is_contradicted)
    past.read_as |= relabelled

    undoing = Undoing(past, load, new.frame, new.covers, new.read_as, overlap, is_contradicted)
    goes = undoing.mistakes(outside)
    mistakes, kept = outside.filter(goes), outside.filter(~goes)
    warnings = [
        _withdrawn(new, change, load),
        _undone(new, mistakes, load),
        _outlasting(new, kept, past) if undoing.is_restored else None,
        _kept_in_holes(new, kept),
        _level_jump(new, stored),
    ]
    if mistakes.height:
        change = joined(change, difference(mistakes, undoing.overwritten(mistakes), "mistake"))
    others = [load_id for load_id, read_as in past.read_as.items() if read_as != new.read_as]
    return replace(
        change,
        warnings=[text for text in warnings if text],
        adopted=overlap.filter(pl.col("load_id").is_in(others)) if others else None,
        relabelled=recalled | relabelled,
    )


def difference(stored: pl.DataFrame, new: pl.DataFrame, reason: str) -> Change:
    """What makes `stored` into `new`. `reason` is for the rows that nothing replaces."""
    old = stored.drop("load_id").cast({"flag": new.schema["flag"]}, strict=False)
    if old.equals(new[: old.height]):  # an ordinary night, which needs no join
        return Change(new[old.height :])

    def differs(name: str) -> pl.Expr:
        return pl.col(name).ne_missing(pl.col(f"new_{name}"))

    new = new.cast({"flag": pl.String})
    renamed = new.select("start_utc", pl.col("end_utc", "value", "flag").name.prefix("new_"))
    paired = stored.join(renamed, on="start_utc", how="left", maintain_order="left").with_columns(
        revised=differs("value") | differs("end_utc"),
        reason=pl.when(pl.col("new_value").is_null())
        .then(pl.lit(reason))
        .otherwise(pl.lit("replaced")),
    )
    goes = pl.col("revised") | differs("flag")
    incoming = new.join(paired.filter(~goes), on="start_utc", how="anti", maintain_order="left")
    return Change(incoming, paired.filter(goes))


def joined(*changes: Change) -> Change:
    """Changes to different rows of one series, as one."""
    incoming = [change.incoming.cast({"flag": pl.String}) for change in changes]
    outgoing = [change.outgoing for change in changes if change.outgoing is not None]
    return Change(pl.concat(incoming, how="diagonal"), pl.concat(outgoing) if outgoing else None)


def _restated(change: Change) -> int:
    return 0 if change.outgoing is None else change.revised - _blanked(change).height


def _blanked(change: Change) -> pl.DataFrame:
    if change.outgoing is None:
        return pl.DataFrame()
    return change.outgoing.filter(pl.col("new_value").is_null())


def _without_withdrawn(new: Incoming, overlap: pl.DataFrame, past: Past) -> pl.DataFrame:
    """A value that the user withdrew stays out for as long as the source gives the same."""
    if not past.has_withdrawals:
        return new.frame
    out = past.revisions.unique("start_utc", keep="last").filter(
        pl.col("reason") == "user", pl.col("load_id").is_in(past.loads_read_as(new.read_as))
    )
    out = out.join(overlap, on="start_utc", how="anti")
    return new.frame.join(out, on=["start_utc", "value"], how="anti", maintain_order="left")


def _relabelled(
    overlap: pl.DataFrame, new: Incoming, past: Past, load: Row, is_contradicted: bool
) -> dict[int, ReadAs]:
    """What the loads that were read like the last one count as, in the light of this one."""
    old = past.read_as[past.last["load_id"]]
    load_ids, same_bytes = past.loads_read_as(old), past.last["load_id"] in load["twin_ids"]
    if old == new.read_as:
        # The same bytes and settings give other values only where the reader has been mended.
        counts_as = replace(old, selection="") if same_bytes and is_contradicted else old
    elif past.last["reading_checksum"] == new.description["reading_checksum"] and not same_bytes:
        counts_as = new.read_as  # the file itself states another unit or stamp than it did
    else:
        own = overlap.filter(pl.col("load_id").is_in(load_ids))
        counts_as = vouched_for(own, new.frame, old, new.read_as)
    return {} if counts_as == old else dict.fromkeys(load_ids, counts_as)


def _withdrawn(new: Incoming, change: Change, load: Row) -> str | None:
    if (rows := _blanked(change)).is_empty():
        return None
    is_database = {"table", "query"} & json.loads(load["reading_settings"]).keys()
    holder, mended = ("database", "rows") if is_database else ("file", "file")
    return (
        f"The {holder} no longer has {in_words(new.series_id, rows)}, which went to "
        f"inputs.revisions. If that is not meant, restore the {mended} and refresh, or run "
        f"{_undo(new, load)}."
    )


def _undone(new: Incoming, rows: pl.DataFrame, load: Row) -> str | None:
    if rows.is_empty():
        return None
    return (
        f"An earlier reading of the file had left {in_words(new.series_id, rows)} where the file "
        f"now has no rows. They went to inputs.revisions, and {_undo(new, load)} brings them back."
    )


def _undo(new: Incoming, load: Row) -> str:
    return command("restore", new.series_id, f"--run {load['run_id']}")


def _outlasting(new: Incoming, kept: pl.DataFrame, past: Past) -> str | None:
    rows = kept.filter(pl.col("load_id") == past.last["load_id"])
    if rows.is_empty():
        return None
    return (
        f"The file is again as it once was, and {in_words(new.series_id, rows)} from the version "
        f"in between were kept. If that one was wrong, {_undo(new, past.last)} brings back what "
        f"it replaced, and {command('withdraw', new.series_id, span_options(rows))} takes out "
        "the span."
    )


def _kept_in_holes(new: Incoming, kept: pl.DataFrame) -> str | None:
    if len(new.covers) < 2:
        return None
    rows = kept.filter(pl.col("start_utc").is_between(new.covers[0][0], new.covers[-1][0]))
    if rows.is_empty():
        return None
    return (
        f"The file has no rows for {in_words(new.series_id, rows)}, which were kept. Look for a "
        "mistyped date or a missing file, or take them out with `tailrace withdraw`."
    )


def _level_jump(new: Incoming, stored: pl.DataFrame) -> str | None:
    if new.description["quantity"] not in _POWER or stored.is_empty() or new.frame.is_empty():
        return None
    before, now = (np.abs(frame["value"].to_numpy()).max() for frame in (stored, new.frame))
    if min(before, now) == 0 or max(before, now) < _UNIT_SLIP * min(before, now):
        return None
    return (
        f"{new.series_id} peaks at {now:,.6g} MW in the file and at {before:,.6g} MW in what was "
        "stored. Check whether the file's unit has changed."
    )
