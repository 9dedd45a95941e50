"""One frame from many small pieces, for each of which Polars would take about a millisecond."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

Columns = Mapping[str, Any]
"""Arrays or lists of one length, among which a single value stands for a whole column."""


def stacked(parts: Iterable[Columns]) -> pl.DataFrame:
    """The rows of one part or more, which all have the same columns."""
    parts = list(parts)
    heights = [
        next((len(value) for value in part.values() if _is_column(value)), 1) for part in parts
    ]
    return pl.DataFrame(
        {name: _joined([part[name] for part in parts], heights) for name in parts[0]}
    )


def _joined(pieces: Sequence[Any], heights: Sequence[int]) -> pl.Series:
    if not any(map(_is_column, pieces)):
        return pl.Series(pieces).gather(np.repeat(np.arange(len(pieces)), heights))
    whole = [
        piece if _is_column(piece) else [piece] * height
        for piece, height in zip(pieces, heights, strict=True)
    ]
    if any(isinstance(piece, np.ndarray) for piece in whole):
        return pl.Series(np.concatenate(whole))
    return pl.Series([value for piece in whole for value in piece])


def _is_column(value: object) -> bool:
    return isinstance(value, list | tuple | np.ndarray)
