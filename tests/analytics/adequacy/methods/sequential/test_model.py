"""The sequential method through `analyse_capacity_credit`, on whole years."""

import os
import shutil
import subprocess
import sys

import numpy as np
import polars as pl
import pytest

from analytics.adequacy import (
    CapacityCreditSettings,
    Derating,
    EnergyStore,
    Maintenance,
    OutageCurve,
    PowerSystem,
    Region,
    analyse_capacity_credit,
)
from analytics.core.calendar import Calendar
from analytics.core.subjects import built_subjects, portfolio
from tests.support.power_systems import fleet, hourly, lake, link
from tests.support.studies import ROOT

HOURS = np.arange(8760)
LOAD = 800 + 200 * np.sin(2 * np.pi * HOURS / 24)
DEMAND = hourly(LOAD)
GAS = fleet(100, 0.08, 14, mttr_hours=20.0)
RTS79_REPAIR_HOURS = {12: 60, 20: 50, 50: 20, 76: 40, 100: 50, 155: 40, 197: 50, 350: 100, 400: 150}


def steady(value, years=1):
    return hourly(np.full(8760 * years, value))


def farms(**sites):
    """The arguments for wind assets given as name=(capacity_mw, capacity factors)."""
    sizes_mw = [float(mw) for mw, _ in sites.values()]
    assets = pl.DataFrame({"asset_id": [*sites], "technology": "wind", "capacity_mw": sizes_mw})
    factors = {name: series for name, (_, series) in sites.items()}
    return {"subjects": built_subjects(assets), "capacity_factors": factors}


def assess(trials=20, seed=1, threads=1, settings=None, **system):
    if "regions" not in system:
        system = {"demand": DEMAND, "thermal_units": GAS} | system
    settings = {"seasons": {}, "sequential": {"trials": trials}, **(settings or {})}
    return analyse_capacity_credit(
        PowerSystem(**system),
        CapacityCreditSettings(**settings),
        Calendar(),
        seed,
        in_depth=False,
        threads=threads,
    )


def severities(findings):
    return dict(findings.notes.select("code", "severity").rows())


def credits(findings, basis="last_in", column="credit_mw"):
    rows = findings["capacity_credit"].filter(method="sequential", basis=basis, season="all")
    rows = rows.filter(pl.col("with_hydro") == pl.col("with_hydro").max())
    return dict(rows.select("subject_id", column).rows())


def margin_mw(findings):
    return findings["adequacy"].filter("is_leading")["firm_margin_mw"].item()


def assert_agrees_with_exact(findings):
    exact = findings["adequacy"].filter(method="exact").row(0, named=True)
    stored = findings["adequacy"].filter(method="sequential").row(0, named=True)
    risk = findings["sequential_risk"].row(0, named=True)
    for name in ("loss_hours_per_year", "unserved_mwh_per_year", "firm_margin_mw"):
        assert stored[name] == risk[name]
        assert abs(risk[name] - exact[name]) < 3 * risk[f"{name}_se"]
    assert risk["loss_hours_per_year_se"] < 0.1 * exact["loss_hours_per_year"]
    assert "methods_differ" not in severities(findings)


def test_rts79_agrees_with_the_exact_method_within_three_errors(data_dir):
    folder = data_dir / "ieee-rts79"
    units = pl.read_csv(folder / "units.csv").with_columns(
        mttr_hours=pl.col("capacity_mw").cast(int).replace_strict(RTS79_REPAIR_HOURS)
    )
    demand = hourly(pl.read_csv(folder / "demand.csv")["demand_mw"], "1990-01-01")
    findings = assess(3000, demand=demand, thermal_units=units)
    assert_agrees_with_exact(findings)
    assert "few_loss_events" not in severities(findings)


def test_partial_outages_plans_imports_and_uncertain_load_agree_with_the_exact_method():
    findings = assess(
        600,
        thermal_units=GAS.with_columns(derated_by_mw=40.0, derated_rate=0.1),
        maintenance=[Maintenance(units="gas", months=[4], count=2)],
        derating=[Derating(units="gas", months=[7, 8], rating=0.9)],
        firm_imports=30.0,
        load_uncertainty=0.03,
    )
    assert_agrees_with_exact(findings)


def test_outages_follow_the_temperature_in_both_methods():
    # One hour in twelve is at -10 °C, where the rate is 0.2. Only then are both units needed.
    is_cold = HOURS % 48 < 4
    findings = assess(
        200,
        demand=hourly(np.where(is_cold, 150, 50)),
        thermal_units=fleet(100, 0.5, 2, mttr_hours=20.0),
        outage_curves=[OutageCurve(temperature="air", points={-20: 0.35, 0: 0.05})],
        temperatures={"air": hourly(np.where(is_cold, -10, 15))},
    )
    expected = is_cold.sum() * (1 - 0.8**2) + (~is_cold).sum() * 0.05**2
    rows = findings["adequacy"].select("loss_hours_per_year", "loss_hours_per_year_se")
    (exact, _), (simulated, error) = rows.rows()
    assert exact == pytest.approx(expected)
    assert abs(simulated - expected) < 3 * error < 0.04 * expected


def test_turbines_that_fail_are_as_thermal_units_where_water_is_endless():
    plant = {"forced_outage_rate": 0.08, "count": 4, "mttr_hours": 20}
    reservoirs = {"lake": lake(steady(1000), 400, 1e4, **plant)}
    risk = assess(200, thermal_units=GAS.with_columns(count=10), reservoirs=reservoirs)
    hours, error = risk["sequential_risk"]["loss_hours_per_year", "loss_hours_per_year_se"].row(0)
    exact = assess(settings={"sequential": False})["adequacy"]["loss_hours_per_year"].item()
    assert abs(hours - exact) < 3 * error < 0.3 * exact


def test_a_steady_plant_and_a_lasting_store_are_worth_their_power():
    findings = assess(
        60,
        **farms(farm=(100, steady(0.4))),
        run_of_river=steady(25),
        stores={
            "lake": EnergyStore(power_mw=30, energy_mwh=1e5),
            "cell": EnergyStore(power_mw=30, energy_mwh=3),
        },
    )
    found = credits(findings)
    assert 0 <= found.pop("cell") < 3.1
    expected = {"as_built": 40, "wind": 40, "farm": 40, "hydro": 25, "lake": 30}
    assert found == pytest.approx(expected, abs=0.02)
    assert credits(findings, column="credit_mw_high")["wind"] < 40.5


def test_a_note_says_why_the_methods_part():
    findings = assess(100, stores={"lake": EnergyStore(power_mw=300, energy_mwh=9000)})
    (message,) = findings.notes.filter(code="methods_differ")["message"]
    assert "the firm margin in MW is" in message
    assert "before outages are known" in message
    assert severities(findings)["methods_differ"] == "warning"


def test_methods_that_part_only_a_little_bring_no_warning():
    findings = assess(100, stores={"cell": EnergyStore(power_mw=20, energy_mwh=40)})
    assert severities(findings)["methods_differ"] == "info"


@pytest.mark.parametrize(("fill", "is_free"), [(0.9, True), ("auto", False), (0.0, False)])
def test_a_fill_that_gives_free_water_is_warned_of(fill, is_free):
    # The lake must give 15 MW and gets 10, so it falls by 43,800 MWh in the year.
    reservoirs = {"lake": lake(steady(10), 50, 1e5, fill)}
    findings = assess(demand=steady(115), thermal_units=fleet(100), reservoirs=reservoirs)
    messages = findings.notes.filter(code="free_water")["message"]
    assert ["43,800 MWh a year" in message for message in messages] == [True] * is_free
    lost_mwh = findings["sequential_risk"]["unserved_mwh_per_year"].item()
    assert lost_mwh == pytest.approx(0 if is_free else 43_800)


def test_errors_match_the_scatter_between_seeds():
    stores = {"cell": EnergyStore(power_mw=100, energy_mwh=200)}
    demand = hourly(np.random.default_rng(0).normal(800, 80, 8760))
    quick = {"resamples": 0}
    runs = [assess(50, one, settings=quick, demand=demand, stores=stores) for one in range(12)]
    risk = pl.concat(run["sequential_risk"] for run in runs)
    for name in ("loss_hours_per_year", "events_per_year", "mean_depth_mw", "firm_margin_mw"):
        assert 0.5 < risk[name].std() / risk[f"{name}_se"].mean() < 2
    credit_mw, high_mw = (
        np.array([credits(run, column=column)["cell"] for run in runs])
        for column in ("credit_mw", "credit_mw_high")
    )
    assert 0.5 < credit_mw.std(ddof=1) / ((high_mw - credit_mw).mean() / 1.96) < 2


@pytest.mark.parametrize("mttr_hours", [None, 0.0])
def test_a_missing_repair_time_gets_fifty_hours_or_the_stated_default(mttr_hours):
    units = GAS.with_columns(mttr_hours=pl.lit(mttr_hours, pl.Float64))
    unasked = assess(settings={"sequential": {}}, thermal_units=units)
    assert unasked["adequacy"]["method"].to_list() == ["exact"]
    for given, hours in ({}, 50.0), ({"default_mttr_hours": 20}, 20.0):
        findings = assess(settings={"sequential": {"trials": 20} | given}, thermal_units=units)
        assert f"{hours:g} hours" in findings.notes.filter(code="default_repair_time")["message"][0]
        stated = assess(thermal_units=GAS.with_columns(mttr_hours=hours))
        assert findings["sequential_risk"].equals(stated["sequential_risk"])


@pytest.mark.parametrize(("text", "enabled"), [("true", True), ("false", False)])
def test_the_switch_is_read_as_a_study_file_gives_it(text, enabled):
    assert CapacityCreditSettings(sequential=text).sequential.enabled is enabled


def test_no_loss_is_warned_of_and_gives_no_event_size():
    findings = assess(10, thermal_units=GAS.with_columns(count=40))
    assert severities(findings)["few_loss_events"] == "warning"
    assert findings["sequential_risk"].select("events_seen", "mean_depth_mw").row(0) == (0, None)


def test_one_thread_or_two_give_the_same_numbers():
    system = {
        "regions": {
            "a": Region(demand=DEMAND, thermal_units=GAS.with_columns(count=11)),
            "b": Region(
                demand=steady(50),
                reservoirs={"lake": lake(steady(60), 200, 5000)},
                stores={"cell": EnergyStore(power_mw=30, energy_mwh=60)},
            ),
        },
        "links": {"tie": link("ab", 150, forced_outage_rate=0.05)},
        "settings": {"seasons": {"cold": [1, 2]}},
    }
    one, two = (assess(6, threads=threads, **system) for threads in (1, 2))
    assert len(credits(one)) == 4
    assert [name for name, table in one.tables.items() if not table.equals(two[name])] == []


def test_a_site_behind_a_full_link_earns_nothing_and_the_link_its_capacity():
    findings = assess(
        regions={
            "town": Region(demand=steady(100), thermal_units=fleet(120)),
            "coast": Region(thermal_units=fleet(80)),
        },
        links={"tie": link(["coast", "town"], 30)},
        **farms(far=(50, steady(0.4)), near=(50, steady(0.2))),
        asset_regions={"far": "coast", "near": "town"},
    )
    assert margin_mw(findings) == pytest.approx(60, abs=0.01)
    expected = {"as_built": 10, "wind": 10, "far": 0, "near": 10, "tie": 30}
    assert credits(findings) == pytest.approx(expected, abs=0.01)
    assert credits(findings, "marginal", "credit_share")["tie"] == pytest.approx(1, abs=0.01)


TOWN = Region(demand=steady(100), thermal_units=fleet(150))
NO_UNITS = fleet(100, 0.1).clear()


@pytest.mark.parametrize(
    ("other", "link_mw", "expected_mw"),
    [
        (Region(thermal_units=fleet(30)), 20, 70),
        (Region(demand=steady(0), thermal_units=fleet(30)), 20, 70),
        (Region(), 20, 50),
        (Region(demand=steady(25)), 30, 25),
        (Region(demand=steady(25), thermal_units=NO_UNITS), 30, 25),
        (Region(demand=steady(25), thermal_units=fleet(30)), None, 25),
        (Region(demand=steady(25), thermal_units=fleet(30)), 0, 25),
        (Region(demand=steady(25)), None, -125),
        (Region(reservoirs={"weir": lake(steady(15), 40, 0)}), 20, 65),
        (Region(stores={"cell": EnergyStore(power_mw=5, energy_mwh=5)}), 0, 50),
    ],
    ids=[
        "no demand",
        "demand of 0",
        "nothing at all",
        "no units",
        "all units retired",
        "no link",
        "a link of 0 MW",
        "no supply and no link",
        "a reservoir of 0 MWh",
        "a store that cannot be reached",
    ],
)
def test_an_odd_region_simply_works(other, link_mw, expected_mw):
    links = {} if link_mw is None else {"tie": link("ab", link_mw)}
    findings = assess(regions={"a": TOWN, "b": other}, links=links)
    assert margin_mw(findings) == pytest.approx(expected_mw, abs=0.01)
    assert findings["regional_adequacy"]["region_id"].to_list() == ["a", "b"]
    for table in findings.tables.values():
        assert not any(column.is_nan().any() for column in table if column.dtype.is_float())


def test_a_fleet_that_is_wholly_retired_leaves_the_water():
    reservoirs = {"lake": lake(steady(120), 200, 1000)}
    findings = assess(demand=steady(100), thermal_units=NO_UNITS, reservoirs=reservoirs)
    assert findings["adequacy"].filter("is_leading")["method"].item() == "sequential"
    assert margin_mw(findings) == pytest.approx(20, abs=0.01)


def test_a_gap_in_a_candidate_changes_no_other_answer():
    late = hourly(np.repeat([np.nan, 0.5], 8760)).filter(pl.col("value").is_not_nan())
    system = {
        "demand": hourly(np.tile(LOAD, 2)),
        "stores": {"cell": EnergyStore(power_mw=20, energy_mwh=40)},
    }
    sites = farms(ridge=(100, steady(0.3, 2)), late=(0, late))
    sites["subjects"] = pl.concat([sites["subjects"], portfolio("plan", "given", {"late": 80})])
    findings, alone = (
        assess(**system, **sites),
        assess(**system, **farms(ridge=(100, steady(0.3, 2)))),
    )
    found = credits(findings)
    assert found.pop("plan") == pytest.approx(40, abs=0.5)
    assert found == credits(alone)
    assert findings["adequacy"].equals(alone["adequacy"])


def test_a_read_only_install_runs(tmp_path):
    """A file stands where each folder of numba's cache would be made, which stops even root."""
    skipped = shutil.ignore_patterns("__pycache__")
    install = shutil.copytree(ROOT / "analytics", tmp_path / "analytics", ignore=skipped)
    for package in list(install.rglob("__init__.py")):
        (package.parent / "__pycache__").touch()
    (blocked := tmp_path / "home").touch()
    script = """if True:
        from tests.support.power_systems import *
        import analytics
        system = PowerSystem(demand=hourly([7]), thermal_units=fleet(5, 1.0), firm_imports=3.0)
        print(analytics.__file__, unserved_mw(system).mean())"""
    folders = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    environment = os.environ | folders | {"PYTHONPATH": str(ROOT), "NUMBA_OPT": "0"}
    done = subprocess.run(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.stdout.strip() == f"{install / '__init__.py'} 4.0", done.stderr
    assert not list(tmp_path.rglob("*.nbi"))
