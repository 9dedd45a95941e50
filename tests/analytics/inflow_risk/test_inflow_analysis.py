"""From series to tables: years, periods, seasons, the tests of independence and bad input."""

import numpy as np
import polars as pl
import pytest
from scipy import stats
from scipy.signal import lfilter

from analytics.core.calendar import Calendar
from analytics.core.series import series_between
from analytics.inflow_risk import AddedSource, InflowRiskSettings, analyse_inflow_risk
from analytics.inflow_risk.independence import lag_tests, shift_test

HYDRO, WIND = np.exp(0.1 * np.random.default_rng(3).normal(size=(2, 40))) * [[1000], [30]]
GIVEN = {
    "unit": "GWh",
    "hydro": {"mu": 5, "sigma": 0.1},
    "wind": {"mu": 1, "sigma": 0.2},
    "rho": 0.3,
}


def stepped(values, months=1, first="1960-01"):
    return series_between(np.datetime64(first) + months * np.arange(len(values) + 1), values)


def yearly(values, first="1960-01"):
    return stepped(np.repeat(values, 12), first=first)


def analyse(hydro, wind, year_starts=1, **settings):
    settings = InflowRiskSettings(**{"seasons": {}, "resamples": 0} | settings)
    added = [] if wind is None else [("wind", AddedSource(wind, 100))]
    findings = analyse_inflow_risk(hydro, added, settings, Calendar("UTC", year_starts), 1)
    for table in findings.tables.values():
        assert all(one.is_finite().all() for one in table.select(pl.selectors.float()))
    return findings


def notes(findings):
    return dict(findings.notes.select("code", "message").rows())


def test_a_period_uses_its_own_years_and_scales_wind_to_their_mean():
    findings = analyse(
        yearly(HYDRO), yearly(WIND), periods={"late": [1980, 1999]}, margins="normal"
    )
    curve = findings["inflow_risk"].filter(period="late")
    hydro, wind = HYDRO[20:] * 8760, WIND[20:] * 8760
    scale = hydro.mean() / wind.mean()
    ends = [stats.norm.ppf(0.02, one.mean(), one.std()) for one in (hydro, wind * scale)]
    assert curve["firm_energy_mwh"][[0, 100]].to_list() == pytest.approx(ends)
    assert curve["added_capacity_mw"][25] == pytest.approx(0.25 * 100 * scale)
    assert notes(findings)["short_record"].startswith("In the period late:")


def test_the_size_of_the_added_source_changes_nothing():
    small, large = (analyse(yearly(HYDRO), yearly(WIND * size), resamples=200) for size in (1, 1e4))
    for name in ("firm_energy_mwh", "firm_energy_mwh_low"):
        expected = small["inflow_risk"][name].to_numpy()
        assert large["inflow_risk"][name].to_numpy() == pytest.approx(expected, rel=1e-6)


def test_a_winter_stays_whole_across_the_new_year():
    findings = analyse(yearly(HYDRO), yearly(WIND), seasons={"winter": [12, 1, 2]})
    winters = findings["inflow_years"].filter(season="winter")
    assert winters.height == 39
    assert winters["hydro_mwh"][0] == pytest.approx(24 * (31 * HYDRO[0] + 59 * HYDRO[1]))
    assert findings["inflow_risk"].filter(season="winter").height == 101


def test_a_year_with_a_missing_month_is_left_out():
    hydro = yearly(HYDRO).with_row_index().filter(pl.col("index") != 30).drop("index")
    years = analyse(hydro, yearly(WIND))["inflow_years"]["weather_year"]
    assert set(range(1960, 2000)) - set(years) == {1962}


def test_yearly_values_give_years_but_no_seasons():
    findings = analyse(stepped(HYDRO, 12), stepped(WIND, 12), seasons={"summer": [6, 7, 8]})
    assert set(findings["inflow_risk"]["season"]) == {"all"}
    assert "season summer" in notes(findings)["too_coarse"]


def test_yearly_values_are_not_blended_into_other_years():
    hydro, wind = (stepped(one, 12, "1960-10") for one in (HYDRO, WIND))
    assert "year_starts" in notes(analyse(hydro, wind))["too_coarse"]
    water_years = analyse(hydro, wind, year_starts=10)["inflow_years"]
    assert water_years["hydro_mwh"].to_numpy() == pytest.approx(HYDRO * 8760)


def test_the_shift_statistic_by_hand():
    """Standardised, the six values are ±√(5/6), so the middle split gives 6 × 5/6."""
    energy = np.array([1.0, 1, 1, 3, 3, 3])
    found = shift_test(np.arange(2000, 2006), energy, np.random.default_rng(1))
    assert (found["statistic"], found["shift_year"]) == (pytest.approx(5), 2003)
    assert found["shift_mwh"] == 2
    assert found["p_value"] == pytest.approx(2 / 20, abs=0.02)


def test_a_missing_year_breaks_the_chain_of_lags():
    years = np.array([1, 2, 3, 4, 6, 7, 8, 9])
    found = lag_tests(years, np.array([1.0, 2, 3, 4, -9, -8, -7, -6]))
    assert [one["statistic"] for one in found] == pytest.approx([1, 1, 1])


def test_a_change_of_regime_is_dated():
    assert "regime_change" not in notes(analyse(yearly(HYDRO), yearly(WIND)))
    shifted = HYDRO * np.where(np.arange(40) < 24, 1, 0.6)
    assert "from 1984 on" in notes(analyse(yearly(shifted), yearly(WIND)))["regime_change"]


def test_persistence_is_reported_and_widens_the_band():
    hydro = 3000 + lfilter([1], [1, -0.7], HYDRO - HYDRO.mean())
    findings = analyse(yearly(hydro), yearly(WIND), resamples=2000, margins="normal")
    centred = hydro - hydro.mean()
    lag = centred[1:] @ centred[:-1] / (centred @ centred)
    years = 40 * (1 - lag) / (1 + lag)
    assert "autocorrelation" in notes(findings)
    assert findings["inflow_risk_summary"]["effective_years"][0] == pytest.approx(years)
    alone = findings["inflow_risk"].row(0, named=True)
    error = 8760 * hydro.std() * np.sqrt((1 + 2.054**2 / 2) / years)
    width = alone["firm_energy_mwh_high"] - alone["firm_energy_mwh_low"]
    assert width == pytest.approx(2 * 1.96 * error, rel=0.1)


@pytest.mark.parametrize(
    ("hydro", "wind", "code"),
    [
        (yearly(HYDRO), yearly(WIND, "2001-01"), "no_overlap"),
        (yearly(HYDRO), yearly(WIND).clear(), "no_overlap"),
        (yearly(HYDRO).clear(), yearly(WIND), "no_overlap"),
        (yearly(HYDRO), yearly(WIND, "1999-07"), "too_few_years"),
        (yearly(HYDRO[:9]), yearly(WIND), "too_few_years"),
        (yearly(np.full(40, 5.0)), yearly(WIND), "constant_series"),
        (yearly(HYDRO), yearly(0 * WIND), "constant_series"),
        (yearly(HYDRO), yearly(HYDRO / 7), "perfect_dependence"),
        (yearly(HYDRO), yearly(2000 - HYDRO), "perfect_dependence"),
        (yearly(HYDRO), yearly((HYDRO - 600) ** 3), "perfect_dependence"),
        (yearly(-HYDRO), yearly(WIND), "no_energy"),
    ],
)
def test_bad_series_get_a_reason_and_no_curve(hydro, wind, code):
    findings = analyse(hydro, wind, resamples=200)
    assert list(notes(findings)) == [code]
    assert "inflow_risk" not in findings.tables


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"years": 9}, "too_few_years"),
        ({"rho": 1}, "perfect_dependence"),
        ({"rho": -1}, "perfect_dependence"),
        ({"wind": {"mu": 1, "sigma": 0}}, "constant_series"),
    ],
)
def test_a_bad_model_gets_a_reason_and_spares_the_others(change, code):
    findings = analyse(None, None, models={"bad": GIVEN | change, "good": GIVEN})
    assert notes(findings)[code].startswith("In the period bad:")
    assert set(findings["inflow_risk"]["period"]) == {"good"}


def test_ten_years_are_enough_and_a_dry_one_leaves_the_normal_margin():
    findings = analyse(yearly(np.append(HYDRO[:9], 0)), yearly(WIND), resamples=200)
    assert findings["inflow_margins"].filter(source="hydro")["family"].to_list() == ["normal"]
    assert findings["inflow_risk"]["gain_mwh_low"].null_count() == 0
