"""The credit surface, by hand, by slow recomputation, and against the headline credits."""

from itertools import pairwise
from unittest import mock

import numpy as np
import polars as pl
import pytest
from pydantic import ValidationError
from scipy.stats import binom

from analytics.adequacy import (
    CapacityCreditSettings,
    EnergyStore,
    PowerSystem,
    Region,
    analyse_capacity_credit,
)
from analytics.adequacy.credit.surface import without_empty_interval
from analytics.adequacy.credit.surface_axes import round_step_mw
from analytics.core.calendar import Calendar
from analytics.core.subjects import built_subjects
from tests.support.power_systems import fleet, hourly, link

DAYS = 10
HOUR = np.arange(24 * DAYS) % 24
SUN = ((HOUR >= 10) & (HOUR < 16)).astype(float)
PLATEAU = np.where((HOUR >= 10) & (HOUR < 18), 100.0, 40.0)
"""Eight hours a day at the peak, of which the sun shines in six."""
NEVER_SHORT = {"unserved_mwh_per_year": 1e-3}
BATTERY = EnergyStore(power_mw=10, energy_mwh=20, efficiency=1)


def assess(surface, sites, settings=None, **system):
    """`sites` gives each one's technology, MW and capacity factors. Ten days stand for a year."""
    rows = [(name, technology, float(mw)) for name, (technology, mw, _) in sites.items()]
    schema = {"asset_id": pl.String, "technology": pl.String, "capacity_mw": pl.Float64}
    assets = pl.DataFrame(rows, schema=schema, orient="row")
    factors = {name: hourly(site[2]) for name, site in sites.items()}
    if "regions" not in system:
        system = {"demand": hourly(PLATEAU), "thermal_units": fleet(100), **system}
    system = PowerSystem(subjects=built_subjects(assets), capacity_factors=factors, **system)
    settings = {"seasons": {}, "standard": NEVER_SHORT, "surface": surface, **(settings or {})}
    with mock.patch("analytics.adequacy.system.shared_steps.WHOLE_YEAR_COVERAGE", 1e-9):
        return analyse_capacity_credit(
            system, CapacityCreditSettings(**settings), Calendar(), in_depth=False, assets=assets
        )


def at(findings, *point):
    keys = dict(zip(("wind_mw", "solar_mw", "storage_mw"), point, strict=True))
    [row] = findings["credit_surface"].filter(**keys).to_dicts()
    return row


def headline(findings, subject_id, basis):
    where = {"subject_id": subject_id, "basis": basis, "measure": "elcc", "is_leading": True}
    [row] = findings["capacity_credit"].filter(**where).to_dicts()
    return row


def notes(findings):
    return dict(findings.notes["code", "message"].rows())


def random_parts(seed):
    random = np.random.default_rng(seed)
    demand = PLATEAU * random.uniform(0.7, 1.1, len(HOUR))
    sites = {
        "hill": ("wind", 12, random.random(len(HOUR))),
        "coast": ("wind", 4, random.random(len(HOUR)) ** 2),
        "roof": ("solar", 10, SUN * random.random(len(HOUR))),
    }
    return demand, sites


def test_solar_and_storage_raise_each_other_by_hand():
    """A 2-hour store of 10 MW spreads 20 MWh over eight hours, or over the two after sunset."""
    grid = {"solar_mw": [20], "storage_mw": [10], "storage_hours": 2}
    found = assess(grid, {"roof": ("solar", 0, SUN)}, {"marginal_mw": 1})
    credits = [at(found, 0, solar, store)["credit_mw"] for solar in (0, 20) for store in (0, 10)]
    assert credits == pytest.approx([0, 2.5, 0, 10], abs=0.01)
    rates = [
        at(found, 0, 0, 0)["solar_marginal_share"],
        at(found, 0, 0, 10)["solar_marginal_share"],
        at(found, 0, 0, 10)["storage_marginal_share"],
        at(found, 0, 20, 10)["storage_marginal_share"],
    ]
    assert rates == pytest.approx([0, 6 / 8, 2 / 8, 1], abs=0.01)
    # The rate would promise 15 MW for the step, but the store's power runs out.
    step = at(found, 0, 0, 10)
    assert (step["next_solar_mw"], step["next_solar_credit_mw"]) == pytest.approx(
        (20, 7.5), abs=0.01
    )
    assert (step["method"], step["is_leading"], step["storage_hours"]) == ("sequential", False, 2)
    assert step["wind_marginal_share"] is None
    expected = {"simulated", "without_wind", "unbuilt_solar", "assumed_store"}
    assert {f"surface_{code}" for code in expected} <= notes(found).keys()


def test_every_point_against_bisection_on_binomial_risks():
    demand, sites = random_parts(0)
    wind = (12 * sites["hill"][2] + 4 * sites["coast"][2]) / 16
    found = assess(
        {"wind_mw": [0, 40], "solar_mw": [30], "storage_mw": 0},
        sites,
        {"standard": {"unserved_mwh_per_year": 20}, "marginal_mw": 2},
        demand=hourly(demand),
        thermal_units=fleet(10, 0.1, 12),
    )

    def margin_mw(wind_mw, solar_mw):
        low, high, running = -100.0, 100.0, np.arange(13)
        for _ in range(40):
            added = (low + high) / 2
            load = demand + added - wind_mw * wind - solar_mw * sites["roof"][2]
            short = np.maximum(load[:, None] - 10 * running, 0) @ binom.pmf(running, 12, 0.9)
            low, high = (added, high) if short.sum() <= 20 else (low, added)
        return low

    rows = found["credit_surface"]
    assert rows["wind_mw", "solar_mw"].rows() == [(w, s) for w in (0, 16, 40) for s in (10, 30)]
    for row in rows.to_dicts():
        w, s = row["wind_mw"], row["solar_mw"]
        here = margin_mw(w, s)
        assert (row["method"], row["is_as_built"]) == ("exact", (w, s) == (16, 10))
        assert row["credit_mw"] == pytest.approx(here - margin_mw(0, 0), abs=1e-3)
        rates = (margin_mw(w + 2, s) - here) / 2, (margin_mw(w, s + 2) - here) / 2
        stored = row["wind_marginal_share"], row["solar_marginal_share"]
        assert stored == pytest.approx(rates, abs=1e-3)
        assert row["storage_marginal_share"] is None
    built = headline(found, "as_built", "last_in")["credit_mw"]
    assert at(found, 16, 10, 0)["credit_mw"] == pytest.approx(built, abs=1e-9)


def simulated(surface, seed=1, **system):
    demand, sites = random_parts(seed)
    settings = {"standard": {"unserved_mwh_per_year": 500}, "sequential": {"trials": 20}}
    if "regions" not in system:
        system |= {"demand": hourly(demand), "thermal_units": fleet(10, 0.1, 12)}
    return assess(surface, sites, settings, **system)


def test_it_meets_the_headline_credits_of_a_system_with_a_store():
    found = simulated({"wind_mw": [0], "solar_mw": [0]}, stores={"battery": BATTERY})
    built = at(found, 16, 10, 10)
    assert found["credit_surface"].filter("is_as_built").to_dicts() == [built]
    without = {"as_built": (0, 0, 10), "wind": (0, 10, 10), "battery": (16, 10, 0)}
    for subject_id, point in without.items():
        difference = built["credit_mw"] - at(found, *point)["credit_mw"]
        assert difference == pytest.approx(headline(found, subject_id, "last_in")["credit_mw"])
    for end in "", "_low", "_high":
        first_in = headline(found, "as_built", "first_in")[f"credit_mw{end}"]
        assert at(found, 16, 10, 0)[f"credit_mw{end}"] == pytest.approx(first_in)
        for name, subject_id in {"wind": "wind", "solar": "solar", "storage": "battery"}.items():
            marginal = headline(found, subject_id, "marginal")[f"credit_share{end}"]
            assert built[f"{name}_marginal_share{end}"] == pytest.approx(marginal)


def test_the_default_grid_is_small_and_meets_an_exact_headline():
    found = simulated(True)
    rows, built = found["credit_surface"], at(found, 16, 10, 0)
    assert rows.height == 8
    expected = headline(found, "as_built", "last_in")
    assert built["method"] == expected["method"] == "exact"
    for column in "credit_mw", "credit_mw_low", "credit_mw_high":
        assert built[column] == pytest.approx(expected[column], abs=1e-9)
    marginal = headline(found, "solar", "marginal")["credit_share"]
    assert built["solar_marginal_share"] == pytest.approx(marginal)
    assert rows["is_leading"].to_list() == (rows["storage_mw"] == 0).to_list()

    store = EnergyStore(power_mw=10, energy_mwh=40)
    with_store = headline(simulated(False, stores={"battery": store}), "battery", "last_in")
    assert built["next_storage_credit_mw"] == pytest.approx(with_store["credit_mw"], abs=0.05)


def two_regions():
    """The small one is short, and has no link worth the name."""
    regions = {
        "large": Region(demand=hourly(PLATEAU), thermal_units=fleet(400)),
        "small": Region(demand=hourly(PLATEAU / 2), thermal_units=fleet(10, 0.1, 6)),
    }
    homes = dict.fromkeys(["hill", "coast", "roof"], "small")
    return {"regions": regions, "links": {"tie": link([*regions], 1)}, "asset_regions": homes}


@pytest.mark.parametrize(("given", "region"), [(None, "large"), ("small", "small")])
def test_an_assumed_store_helps_only_in_the_short_region(given, region):
    grid = {"wind_mw": 16, "solar_mw": 10, "storage_mw": 5, "storage_region": given}
    found = simulated(grid, **two_regions())
    built, expected = at(found, 16, 10, 0), headline(found, "as_built", "last_in")
    for column in "credit_mw", "credit_mw_low", "credit_mw_high":
        assert built[column] == pytest.approx(expected[column])
    assert (built["storage_region_id"], built["is_leading"]) == (region, True)
    gain_mw = built["next_storage_credit_mw"]
    assert gain_mw > 2 if region == "small" else gain_mw == pytest.approx(0, abs=0.05)


@pytest.mark.parametrize("seed", range(3))
def test_more_never_lowers_the_credit_nor_adds_more_than_itself(seed):
    rows = simulated({"wind_mw": [0], "storage_mw": [6, 15]}, seed)["credit_surface"]
    keys = {"wind_mw", "solar_mw", "storage_mw"}
    for key in sorted(keys):
        for line in rows.sort(key).partition_by(*(keys - {key})):
            for less, more in pairwise(line.to_dicts()):
                gain_mw = more["credit_mw"] - less["credit_mw"]
                assert -0.05 <= gain_mw <= more[key] - less[key] + 0.05
                assert less[f"next_{key[:-3]}_credit_mw"] == pytest.approx(gain_mw, abs=2e-3)


def test_unbuilt_sites_share_equally_unless_they_lack_the_record():
    steady = np.ones(len(HOUR))
    sites = {"a": ("wind", 0, 0.2 * steady), "b": ("wind", 0, 0.6 * steady)}
    found = assess({"wind_mw": 10, "storage_mw": 0}, sites | {"new": ("wind", 0, steady[:100])})
    assert at(found, 10, 0, 0)["credit_mw"] == pytest.approx(4, abs=1e-3)
    assert "new lacks 58.3%" in notes(found)["surface_gaps_in_wind"]


def test_hydro_assets_stay_in_at_every_point():
    steady = np.ones(len(HOUR))
    found = assess({"storage_mw": 0}, {"a": ("wind", 10, steady / 2), "b": ("hydro", 7, steady)})
    built = at(found, 10, 0, 0)
    assert (built["credit_mw"], built["firm_margin_mw"]) == pytest.approx((5, 12), abs=1e-3)


def test_without_the_simulation_the_store_follows_the_fixed_schedule():
    found = assess({"storage_mw": 10, "storage_hours": 2}, {}, {"sequential": False})
    row = at(found, 0, 0, 10)
    assert (row["method"], row["credit_mw"]) == ("exact", pytest.approx(2.5, abs=0.01))
    assert "surface_on_fixed_schedule" in notes(found)


@pytest.mark.parametrize(
    ("surface", "system", "code"),
    [
        (True, {"thermal_units": None}, "no_fleet_for_surface"),
        ({"storage_region": "west"}, {}, "surface_unknown_region"),
    ],
)
def test_no_surface_leaves_a_reason_and_the_other_credits(surface, system, code):
    found = assess(surface, {"roof": ("solar", 5, SUN)}, **system)
    assert "credit_surface" not in found.tables
    assert code in notes(found)
    assert found["capacity_credit"].height


def test_it_is_off_unless_asked():
    assert not CapacityCreditSettings().surface.enabled
    switches = [CapacityCreditSettings(surface=given).surface for given in ({}, "true", False)]
    assert [surface.enabled for surface in switches] == [True, True, False]


@pytest.mark.parametrize("grid", [{"wind_mw": [-1]}, {"solar_mw": []}, {"storage_hours": 0}])
def test_a_senseless_grid_is_refused(grid):
    with pytest.raises(ValidationError, match=next(iter(grid))):
        CapacityCreditSettings(surface=grid)


def test_the_default_step_is_round_and_fits_the_system():
    assert [round_step_mw(peak) for peak in (1.5, 7_000, 400_000)] == [0.2, 1_000, 50_000]


def test_an_interval_without_width_is_not_passed_off_as_certainty():
    assert without_empty_interval(317.0, 317.0, 317.0) == (317.0, None, None)
    assert without_empty_interval(223.0, 141.0, 305.0) == (223.0, 141.0, 305.0)
    assert without_empty_interval(0.0, 0.0, 0.0) == (0.0, 0.0, 0.0)
