"""The outlook's own record: by hand, against the outlook itself, and on real records."""

from datetime import date

import numpy as np
import polars as pl
import pytest
from scipy.signal import lfilter

from analytics.core.calendar import Calendar, add_months
from analytics.core.findings import Findings, NoAnswerError
from analytics.core.series import mean_value, regular_series, series_between, within
from analytics.core.subjects import built_subjects
from analytics.outlook import OutlookSettings, analyse_energy_outlook
from analytics.outlook.hindcast import analyse_hindcast
from analytics.outlook.hindcast_scores import crps
from analytics.outlook.outputs import Output
from calibration import _daily_records, _inflow_records
from calibration.outlook import hindcast

UTC = Calendar()
ASSETS = pl.DataFrame(
    {"asset_id": ["ridge", "weir"], "technology": ["wind", "hydro"], "capacity_mw": [30.0, 10.0]}
)
SUBJECTS = built_subjects(ASSETS)


def monthly(values):
    return series_between(np.datetime64("2000-01") + np.arange(len(values) + 1), values)


def of_inflow(inflow, as_of=date(2100, 1, 1), **settings):
    return analyse_hindcast(ASSETS, SUBJECTS, {}, inflow, as_of, OutlookSettings(**settings), UTC)


def test_crps_by_hand():
    # Errors of 1, 0 and 2 average 1, and the nine pairs differ by 12 in all.
    assert crps(np.array([4, np.nan, 1, 2]), np.array(2)) == pytest.approx(1 - 12 / 9 / 2)


def test_breaches_are_those_of_the_outlooks_published_on_each_first_of_a_month():
    noise = np.random.default_rng(5).normal(size=(3, 2191)) - np.linspace(0, 0.4, 2191)
    ridge, weir, inflow = (
        regular_series(0.3 * np.exp(lfilter([0.03], [1, -0.98], row)), "2001-01-01", 1440)
        for row in noise
    )
    factors, settings = {"ridge": ridge, "weir": weir}, OutlookSettings(months=1)
    records = factors | {"hydro": inflow}
    weights = {"as_built": {"ridge": 30, "weir": 10}, "weir": {"weir": 10}, "hydro": {"hydro": 1}}
    breaches = dict.fromkeys(weights, 0)
    for month in range(36):
        as_of, findings = add_months(date(2004, 1, 1), month), Findings()
        start, end = UTC.midnight(as_of), UTC.midnight(add_months(as_of, 1))
        outputs = {
            name: Output(within(record, None, start), remembers=name != "ridge")
            for name, record in records.items()
        }
        analyse_energy_outlook(SUBJECTS, outputs, as_of, settings, UTC, findings)
        rows = findings["energy_outlook"].filter(span="month")
        p90 = dict(rows.select("subject_id", "p90_energy_mwh").rows())
        for subject_id, members in weights.items():
            mean_mw = sum(
                mw * mean_value(within(records[name], start, end)) for name, mw in members.items()
            )
            breaches[subject_id] += (
                mean_mw * (end - start) / np.timedelta64(1, "h") < p90[subject_id]
            )
    found = analyse_hindcast(ASSETS, SUBJECTS, factors, inflow, date(2007, 1, 1), settings, UTC)
    rows = {row["subject_id"]: row for row in found["outlook_hindcast"].to_dicts()}
    assert {name: rows[name]["breaches"] for name in weights} == breaches
    assert min(breaches.values()) > 3
    assert {(row["cases"], row["expected_breaches"]) for row in rows.values()} == {(36, 3.6)}
    assert rows["ridge"]["skill"] == 0 < min(rows["weir"]["skill"], rows["hydro"]["skill"])


def test_a_lead_is_a_total_and_a_missing_month_is_no_case():
    values = np.full(72, 100.0)
    values[[62, 66]] = np.nan, 50
    table = of_inflow(monthly(values), months=3, persistence=False)["outlook_hindcast"]
    assert table.select("lead_months", "cases", "breaches", "skill").rows() == [
        (1, 35, 1, 0),
        (2, 33, 2, 0),
        (3, 31, 3, 0),
    ]


@pytest.mark.parametrize("months", [0, 36])
def test_three_years_or_less_get_a_reason(months):
    with pytest.raises(NoAnswerError, match="Load a longer record"):
        of_inflow(monthly(np.ones(months)))


@pytest.mark.parametrize(
    ("yearly_sd", "drift", "least", "most"), [(0.1, 0, 0, 6), (0, -0.02, 190, 200)]
)
def test_drift_is_warned_of_and_bad_years_that_come_by_chance_are_not(
    yearly_sd, drift, least, most
):
    random = np.random.default_rng(0)
    years = yearly_sd * random.normal(size=(200, 16)) + drift * np.arange(16)
    values = np.exp(years.repeat(12, axis=1) + 0.1 * random.normal(size=(200, 192)))
    table = hindcast({str(row): monthly(values[row]) for row in range(200)}, are_rivers=False)
    assert least <= table.filter("is_overconfident")["subject_id"].n_unique() <= most


def test_an_asset_too_young_to_test_gets_a_reason_and_so_does_its_portfolio():
    factors = {"ridge": monthly(np.full(48, 0.3)), "weir": monthly(np.full(48, 0.5)).tail(24)}
    found = analyse_hindcast(
        ASSETS, SUBJECTS, factors, None, date(2004, 1, 1), OutlookSettings(), UTC
    )
    assert set(found["outlook_hindcast"]["subject_id"]) == {"ridge", "wind"}
    assert {"weir", "as_built"} <= set(found.notes.filter(code="too_few_years")["subject_id"])


def breach_rate(table, lead_months=1):
    rows = table.filter(lead_months=lead_months)
    return rows["breaches"].sum() / rows["cases"].sum()


def test_brazils_skill_from_its_41st_year(data_dir):
    table = hindcast(_inflow_records.brazil(data_dir), are_rivers=True, first_year=1971)
    skills = [table.filter(lead_months=lead)["skill"].mean() for lead in (1, 3, 6)]
    assert skills[0] >= 0.2
    assert skills == pytest.approx([0.27, 0.17, 0.13], abs=0.02)


def test_new_zealands_p90_holds(data_dir):
    [inflow] = _inflow_records.new_zealand(data_dir).values()
    table = of_inflow(inflow, months=3)["outlook_hindcast"]
    assert all(0.07 <= breach_rate(table, lead) <= 0.14 for lead in (1, 2, 3))


@pytest.mark.parametrize("technology", ["wind", "solar"])
def test_frances_p90_holds_a_month_ahead(data_dir, technology):
    table = hindcast(_daily_records.france(data_dir, technology), are_rivers=False)
    assert 0.07 <= breach_rate(table) <= 0.14
