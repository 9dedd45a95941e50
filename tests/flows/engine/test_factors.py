"""What the analyses read is what SQL shows, however the rows lie in the store."""

from datetime import datetime, timedelta

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flows.engine.factors import read_capacity_factors
from tests.support.sparing import empty_store
from warehouse.store.reading import read_series
from warehouse.tables import inputs, power

START = datetime(2020, 1, 1)
NAMES = ["a", "B", "b", "it's", "é", "😀", "\uffee", "a\u00a0b", *(f"site {n}" for n in range(30))]
"""More than one scan takes, with names whose order depends on the encoding."""


def hour(number):
    return START + timedelta(hours=number)


def row_at(number):
    return {"start_utc": hour(number), "end_utc": hour(number + 1)}


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """Series n has n + 10 h - 0.5 in hour h; the hours are stored backwards, all series mixed."""
    store = empty_store(tmp_path_factory.mktemp("factors"))
    rows = [
        row_at(h) | {"series_id": name, "value": n + 10 * h - 0.5}
        for h in (2, 1, 0)
        for n, name in enumerate(NAMES)
    ]
    store.insert(inputs.observations, rows, load_id=1)
    modelled = [
        row_at(h) | {"model_id": model_id, "capacity_factor": share + h / 100}
        for h in (1, 0)
        for model_id, share in [(0, 0.25), (2**62 + 1, 0.5), (2**62, 0.75)]
    ]
    store.insert(power.modelled_capacity_factors, modelled)
    yield store
    store.connection.close()


@given(names=st.lists(st.sampled_from([*NAMES, "never loaded"]), max_size=60))
def test_any_series_in_any_order_get_their_own_values(store, names):
    read = read_series(store, names)
    assert list(read) == list(dict.fromkeys(names))
    for name, frame in read.items():
        hours = range(3) if name in NAMES else []
        assert frame.rows() == [
            (hour(h), hour(h + 1), NAMES.index(name) + 10 * h - 0.5) for h in hours
        ]


def test_capacity_factors_are_those_of_the_view(store):
    sources = {
        "clipped": ("a", None),
        "cut": ("B", None),
        "model 0": (None, 0),
        "model": (None, 2**62 + 1),
        "its twin": (None, 2**62 + 1),
    }
    span = {"scenario": "base", "start_utc": hour(0), "end_utc": hour(2)}
    records = {
        name: span | {"asset_id": name, "series_id": series_id, "model_id": model_id}
        for name, (series_id, model_id) in sources.items()
    }
    store.insert(power.asset_records, list(records.values()))
    read = read_capacity_factors(store, records | {"no output": None})
    assert {name: frame["value"].to_list() for name, frame in read.items()} == {
        "clipped": [0, 1],
        "cut": [0.5, 1],
        "model 0": [0.25, 0.26],
        "model": [0.5, 0.51],
        "its twin": [0.5, 0.51],
        "no output": [],
    }
    view = store.connection.sql("FROM inputs.capacity_factors ORDER BY start_utc").pl()
    for name, frame in read.items():
        shown = view.filter(pl.col("asset_id") == name)
        assert frame.equals(shown.select("start_utc", "end_utc", value="capacity_factor"))
