from datetime import datetime

import numpy as np
import polars as pl
import pytest

from warehouse.sources.reading.series import ReadSeries


@pytest.fixture(scope="session")
def series():
    """Builds a series from a frame, or from values with their edges (hourly by default)."""

    def build(values, quantity="capacity_factor", edges=None, name="site"):
        frame = values
        if not isinstance(values, pl.DataFrame):
            if edges is None:
                edges = np.datetime64(datetime(2023, 1, 1, 0), "h") + np.arange(len(values) + 1)
            edges = np.array(edges, dtype="datetime64[us]")
            columns = {"start_utc": edges[:-1], "end_utc": edges[1:]}
            frame = pl.DataFrame({**columns, "value": np.array(values, dtype=float)})

        def locate(start):
            rows = (frame["start_utc"] == start).arg_true()
            return [f"data/x.csv line {row + 2}" for row in rows]

        return ReadSeries(name, quantity, "MW", frame, [], locate)

    return build
