"""The cheapest mix on real data, against figures from a separate implementation."""

import polars as pl
import pytest

from analytics.adequacy import CapacityCreditSettings, PowerSystem
from analytics.core.calendar import Calendar
from analytics.core.series import regular_series
from analytics.core.subjects import built_subjects
from analytics.expansion import ExpansionSettings, analyse_expansion


def rts_case(data_dir):
    """RTS-79's fleet, with the demand, wind and solar of RTS-GMLC."""

    def read(name):
        frame = pl.read_csv(data_dir / f"rts-gmlc/DAY_AHEAD_{name}.csv", infer_schema_length=None)
        return frame.drop("Year", "Month", "Day", "Period")

    def scaled(values, peak=1):
        return regular_series(peak * values / values.max(), "2020-01-01")

    factors = {farm.name: scaled(farm) for farm in read("wind")}
    factors["pv"] = scaled(read("pv").sum_horizontal())
    assets = pl.DataFrame({"asset_id": list(factors), "technology": ["wind"] * 4 + ["solar"]})
    system = PowerSystem(
        demand=scaled(read("regional_Load").sum_horizontal(), 3600),
        thermal_units=pl.read_csv(data_dir / "ieee-rts79/units.csv"),
        subjects=built_subjects(assets.with_columns(capacity_mw=0.0)),
        capacity_factors=factors,
    )
    candidates = {
        name: {"asset": name, "cost_per_mw_year": 15_000 if name == "pv" else 12_000}
        for name in factors
    }
    firm = {"capacity_mw": 1, "forced_outage_rate": 0}
    candidates["firm"] = {"unit": firm, "cost_per_mw_year": 80_000}
    return system, {name: given | {"max_mw": 1500} for name, given in candidates.items()}


@pytest.fixture(scope="module")
def solved(data_dir):
    system, candidates = rts_case(data_dir)

    def solve(**costs):
        priced = {
            name: given | {"cost_per_mw_year": costs.get(name, given["cost_per_mw_year"])}
            for name, given in candidates.items()
        }
        credit = CapacityCreditSettings(standard={"unserved_mwh_per_year": 300})
        return analyse_expansion(system, ExpansionSettings(candidates=priced), credit, Calendar())

    return solve(), solve


def test_the_reference_cost_and_mix(solved):
    plan = solved[0]["expansion_plan"].row(0, named=True)
    assert (plan["status"], plan["method"], plan["meets_standard"]) == ("optimal", "exact", True)
    assert plan["before_unserved_mwh_per_year"] == pytest.approx(37_225, abs=1)
    assert 299 < plan["unserved_mwh_per_year"] <= 300
    assert plan["cost_per_year"] == pytest.approx(47.2e6, rel=0.002)
    assert plan["firm_only_mw"] == pytest.approx(788, abs=1)
    assert plan["firm_only_cost_per_year"] == pytest.approx(63.0e6, rel=0.002)
    built = dict(
        solved[0]["expansion"].filter(pl.col("built_mw") > 0)["candidate_id", "built_mw"].rows()
    )
    # The optimum is flat: 20 MW more of the wind, for less of the rest, costs 0.01% more.
    assert built == pytest.approx({"122_WIND_1": 184, "pv": 905, "firm": 393}, abs=20)


def test_what_is_built_costs_the_same_per_firm_mw(solved):
    built = solved[0]["expansion"].filter(pl.col("built_mw") > 0)
    assert built["cost_per_firm_mw_year"].to_list() == pytest.approx([80_000] * 3, rel=0.03)


def test_a_candidate_enters_at_the_cost_that_is_given_for_it(solved):
    findings, solve = solved
    unbuilt = findings["expansion"].filter(built_mw=0).sort("cost_cut_to_enter_per_mw_year")
    name, cut = unbuilt["candidate_id", "cost_cut_to_enter_per_mw_year"].row(-1)
    for share, enters in ((0.9, False), (1.1, True)):
        table = solve(**{name: 12_000 - share * cut})["expansion"]
        assert (table.filter(candidate_id=name)["built_mw"].item() > 0) == enters
