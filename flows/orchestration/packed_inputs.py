"""A step's inputs, packed to travel to a worker that has neither the store nor the files."""

from dataclasses import replace
from typing import Any

import polars as pl

from analytics.core.series import SeriesById
from flows.engine.snapshot import by_stamps
from flows.steps.contract import Inputs


class PackedInputs:
    """Series with the same stamps carry one copy of them."""

    def __init__(self, given: Inputs[Any]) -> None:
        self._rest = replace(given, series={}, capacity_factors={})
        self._series, self._factors = by_stamps(given.series), by_stamps(given.capacity_factors)

    def open(self) -> Inputs[Any]:
        series, factors = _unpacked(self._series), _unpacked(self._factors)
        return replace(self._rest, series=series, capacity_factors=factors)


def _unpacked(packed: list[tuple[pl.DataFrame, dict[str, pl.Series]]]) -> SeriesById:
    return {
        name: stamps.with_columns(value=values)
        for stamps, members in packed
        for name, values in members.items()
    }
