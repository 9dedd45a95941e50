import numpy as np
import polars as pl
import pytest

from analytics.adequacy import CapacityCreditSettings
from analytics.core.calendar import Calendar
from analytics.core.series import regular_series
from analytics.core.subjects import built_subjects
from flows.scenarios.scenario import Scenario
from flows.scenarios.system import System
from flows.steps.capacity_credit import STEP
from flows.steps.contract import Inputs, UnsupportedError
from tests.support.headlines import headlines_of

ASSETS = pl.DataFrame(
    {"asset_id": ["ridge", "planned"], "technology": "wind", "capacity_mw": [100.0, 0.0]}
)
UNITS = pl.DataFrame({"unit": ["gas"], "capacity_mw": 200.0, "forced_outage_rate": 0.0})
LEVELS = {"load": 150, "lake": 10, "river": 5, "ridge": 0.3, "planned": 0.4}
HYDRO = {"inflow": "lake", "capacity_mw": 50, "reservoir_mwh": 100, "run_of_river": "river"}


def needs(assets=ASSETS, **system):
    return STEP.needs(Scenario("base", Calendar(), 1, assets, System.model_validate(system), None))


def run(assets=ASSETS, units=UNITS, analysis=None, demand="load", **system):
    def steady(names):
        return {name: regular_series(np.full(8760, LEVELS[name]), "2001-01-01") for name in names}

    asked = needs(assets, demand=demand, **system)
    inputs = Inputs(
        asked.settings.model_copy(update={"analysis": analysis or asked.settings.analysis}),
        Calendar(),
        1,
        assets,
        built_subjects(assets),
        steady(asked.series),
        steady(asked.capacity_factors),
        units,
    )
    return STEP.run(inputs).tables


def test_frames_have_the_declared_columns_and_make_the_headlines():
    two_sites = ASSETS.with_columns(capacity_mw=50.0)
    quick = CapacityCreditSettings(sequential={"trials": 2}, seasons={}, surface={"storage_mw": 0})
    tables = run(hydro=HYDRO, analysis=CapacityCreditSettings(sequential=False))
    regions = {"town": {"demand": "load"}, "hills": {"hydro": HYDRO}}
    links = {"tie": {"from": "hills", "to": "town", "capacity_mw": 20}}
    units = UNITS.with_columns(region=pl.lit("town"))
    every = run(ASSETS.clear(), units, quick, demand=None, regions=regions, links=links)
    assert "MW, shared among the regions by their demand" in headlines_of(STEP, every)[0]
    every |= run(two_sites, analysis=quick) | tables
    for table in STEP.tables:
        assert set(every[table.name].columns) == set(table.columns.keys()) - {"scenario", "run_id"}
    # as_built and wind with and without hydro, then hydro, then a row an asset
    assert tables["capacity_credit"].height == (2 * 2 + 1) * 2 * 3 * 5 + 2
    assert headlines_of(STEP, tables) == [
        "The system meets its standard of 3 loss hours a year on the paper's fixed schedule, which "
        "answers no outage, with 0; its firm margin is +95 MW.",
        "Wind has an ELCC of 30 MW, 30.0% of its 100 MW.",
        "Hydro has an ELCC of 15 MW, 27.3% of its 55 MW.",
    ]


def test_run_of_river_alone_is_hydro():
    tables = run(hydro={"run_of_river": "river"})
    assert tables["adequacy"]["firm_margin_mw"].item() == pytest.approx(85)
    assert set(tables["capacity_credit"]["with_hydro"]) == {True, False}


def test_a_study_without_assets_or_without_units_still_has_a_headline():
    (line,) = headlines_of(STEP, run(ASSETS.clear(), thermal_units="units.csv"))
    assert "+50 MW" in line
    (line,) = headlines_of(STEP, run(units=None))
    assert line.startswith("Wind displaces")


def test_hydro_alone_has_a_credit():
    credits = run(ASSETS.clear(), units=None, hydro=HYDRO)["capacity_credit"]
    assert set(credits["subject_id"]) == {"hydro"}


def test_what_a_study_lacks_is_named():
    with pytest.raises(UnsupportedError, match=r"system\.demand"):
        needs()
    with pytest.raises(UnsupportedError, match=r"system\.thermal_units"):
        needs(ASSETS.clear(), demand="load")
