"""Parquet files."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import polars as pl

from warehouse.errors import SourceError
from warehouse.sources.entries.spec import TableFile
from warehouse.sources.formats import limits
from warehouse.sources.tabular.cells import Cells, Places, Table
from warehouse.sources.tabular.notation import plain_numbers

PlacesOf = Callable[[str, pl.Series], Places]


def open_parquet(
    data: bytes | Path, label: str, source: TableFile, places_of: PlacesOf = Places.of
) -> Table:
    def load(text: Sequence[str], numbers: Sequence[str]) -> Cells:
        wanted = list(dict.fromkeys([*text, *numbers]))
        if height * len(wanted) > limits.MOST_PARQUET_CELLS:
            raise SourceError(
                f"{label} holds more than {limits.MOST_PARQUET_CELLS:,} values in the columns "
                "asked for. Split it, and join the parts with * in `file`."
            )
        with _mendable(label):
            frame = pl.read_parquet(data, columns=wanted)
        places = places_of(f"{label} row", pl.int_range(1, frame.height + 1, eager=True))
        plain = [
            plain_numbers(_uncoded(frame[name]), source.decimal, source.missing, places)
            for name in set(numbers) - set(text)
        ]
        return Cells(frame.with_columns(plain), places)

    with _mendable(label):
        limits.check_columns(len(pl.read_parquet_schema(data)), label)
        height = pl.scan_parquet(data).select(pl.len()).collect().item()
        head = pl.read_parquet(data, n_rows=1)
    return Table(label, tuple(head.columns), first_row_of(head), load)


def first_row_of(frame: pl.DataFrame) -> dict[str, str]:
    first = frame.row(0, named=True) if frame.height else {}
    return {name: "" if value is None else str(value) for name, value in first.items()}


def _uncoded(cells: pl.Series) -> pl.Series:
    return cells.cast(pl.String) if cells.dtype == pl.Categorical else cells


@contextmanager
def _mendable(label: str) -> Iterator[None]:
    try:
        yield
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise SourceError(
            f"{label} is a damaged or incomplete Parquet file "
            f"({str(error).splitlines()[0]}). Fetch or write it again."
        ) from None
