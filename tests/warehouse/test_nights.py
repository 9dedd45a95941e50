"""Which of each night's outlook is kept."""

from datetime import date

import pytest

from tests.support.sparing import empty_store
from warehouse.store.nights import keep_outlook
from warehouse.tables import audit, inputs
from warehouse.tables.outlook import energy_outlook
from warehouse.tables.portfolios import portfolios

MONTHS = date(2024, 11, 1), date(2024, 12, 1)


@pytest.fixture
def store(tmp_path):
    return empty_store(tmp_path)


def night(store, run_id, day, p50, is_hindcast=False, subjects=("as_built",)):
    rows = [{"subject_id": name, "period_start": start} for name in subjects for start in MONTHS]
    shared = {"span": "month", "as_of": date(2024, 11, day), "p50_energy_mwh": p50}
    store.delete(energy_outlook)
    store.insert(energy_outlook, rows, scenario="base", run_id=run_id, **shared)
    if is_hindcast:
        store.insert(
            audit.settings, [{"setting": "analyses.outlook.as_of"}], scenario="base", run_id=run_id
        )
    keep_outlook(store)


def test_a_night_has_one_row_and_a_hindcast_replaces_no_real_one(store):
    night(store, 1, 11, 100)
    night(store, 2, 11, 110)
    night(store, 3, 13, 130)
    night(store, 4, 11, 999, is_hindcast=True)
    night(store, 5, 12, 999, is_hindcast=True)
    night(store, 6, 12, 125, is_hindcast=True)
    sql = """SELECT day(as_of), p50_energy_mwh, p50_change_mwh, is_hindcast FROM bi.energy_nights
        WHERE period_start = '2024-11-01' ORDER BY 1"""
    kept = [(11, 110, None, False), (12, 125, 15, True), (13, 130, 5, False)]
    assert store.connection.execute(sql).fetchall() == kept


def test_a_large_study_keeps_no_frontier_and_only_an_assets_present_periods(store):
    store.insert(inputs.assets, [{"asset_id": f"a{n}"} for n in range(21)], scenario="base")
    store.insert(portfolios, [{"subject_id": "point", "kind": "ramp_frontier"}], scenario="base")
    night(store, 1, 11, 100, subjects=("as_built", "a0", "point"))
    sql = "SELECT subject_id, month(period_start) FROM history.energy_nights ORDER BY ALL"
    assert store.connection.execute(sql).fetchall() == [
        ("a0", 11),
        ("as_built", 11),
        ("as_built", 12),
    ]
