"""The sentences on how the outlook moved, and the limits, on rows worked by hand."""

from datetime import date

import polars as pl
import pytest
from pydantic import ValidationError

from analytics.core.findings import Findings, NoAnswerError
from analytics.outlook import OutlookSettings
from flows.messages.outlook_changes import Outlook, outlook_changes
from flows.steps.outlook_limits import within_limits

JANUARY, NOVEMBER, DECEMBER = date(2024, 1, 1), date(2024, 11, 1), date(2024, 12, 1)


def energy(as_of, *periods, subject_id="as_built"):
    names = ("span", "period_start", "actual_mwh", "p50_energy_mwh")
    shared = {"subject_id": subject_id, "as_of": as_of}
    return Outlook([dict(zip(names, period, strict=True)) | shared for period in periods])


def eleventh(**subject):
    """100 MWh a day is expected for the rest of November, and 200 in December."""
    months = ("month", NOVEMBER, 1000, 3000), ("month", DECEMBER, 0, 6200)
    return energy(date(2024, 11, 11), *months, ("year", JANUARY, 31000, 39200), **subject)


def test_a_poor_day_explains_the_fall():
    new = energy(
        date(2024, 11, 12), ("month", NOVEMBER, 1040, 2940), ("year", JANUARY, 31040, 39140)
    )
    assert outlook_changes(eleventh(), new, None) == [
        "The outlook moved from 11 November 2024 to 12 November 2024.",
        "For the built mix, the P50 of November 2024 fell by 60 MWh to 2,940 MWh, and the P50 of "
        "2024 fell by 60 MWh to 39.1 GWh. The new day gave 40 MWh, where about 100 MWh was "
        "expected.",
    ]
    start, landing = outlook_changes(eleventh(), new, "restated values")
    assert start.endswith("Its figures also reflect restated values.")
    assert "gave" not in landing
    assert landing.endswith("the energy so far rose by 40 MWh to 31.0 GWh.")


def test_an_estimate_for_a_late_meter_is_not_passed_off_as_output():
    def night(day, actual_mwh, estimated_mwh):
        months = ("month", NOVEMBER, actual_mwh, actual_mwh + 100 * (31 - day))
        rows = energy(date(2024, 11, day), months).energy_outlook
        return Outlook([row | {"estimated_mwh": estimated_mwh} for row in rows])

    nights = night(11, 1000, 0), night(12, 1090, 70), night(13, 1150, 0)
    assert "70 MWh is an estimate for gaps" in outlook_changes(*nights[:2], None)[1]
    assert "with late data in place of estimates" in outlook_changes(*nights[1:], None)[1]


def test_a_falling_river_lowers_the_days_to_come():
    periods = ("month", NOVEMBER, 1040, 2640), ("year", JANUARY, 31040, 38640)
    new = energy(date(2024, 11, 12), *periods, subject_id="hydro")
    said = outlook_changes(eleventh(subject_id="hydro"), new, None)[1]
    assert said.endswith("with the river's present flow, are put 500 MWh lower.")


def test_at_the_turn_of_a_month_each_new_day_is_expected_at_its_own_months_rate():
    new = energy(date(2024, 12, 3), ("month", DECEMBER, 400, 6200), ("year", JANUARY, 33000, 38800))
    said = outlook_changes(eleventh(), new, None)[1]
    assert "the P50 of December 2024 stays at 6,200 MWh" in said
    assert said.endswith("The 22 new days gave 2,000 MWh, where about 2,400 MWh was expected.")


def test_a_period_that_the_last_outlook_lacked_opens():
    start = date(2025, 1, 1)
    new = energy(date(2025, 1, 2), ("month", start, 50, 5000), ("year", start, 50, 40000))
    assert outlook_changes(eleventh(), new, None)[1].endswith("P50 of 2025 opens at 40.0 GWh.")


def test_an_outlook_that_comes_goes_or_stays():
    assert outlook_changes(Outlook(), Outlook(), None) == []
    assert "is new" in outlook_changes(Outlook(), eleventh(), None)[0]
    assert "no outlook any more" in outlook_changes(eleventh(), Outlook(), None)[0]
    [said] = outlook_changes(eleventh(), eleventh(), None)
    assert said.endswith("have not moved.")


def lake(day, level_mwh, chance, last_day=date(2025, 5, 31)):
    dates = {"as_of": date(2024, 11, day), "level_date": date(2024, 11, day - 1)}
    values = {"level_mwh": level_mwh, "chance_empty": chance, "last_day": last_day}
    return {"reservoir_id": "taupo", "traces": 39, **dates, **values}


def test_the_level_is_held_against_what_was_expected_for_its_day():
    fan = [
        {"reservoir_id": "taupo", "day": date(2024, 11, day), "p50_storage_mwh": mwh}
        for day, mwh in ((11, 890), (12, 880))
    ]
    old = Outlook([], [lake(11, 900, 0.04)], fan)
    assert outlook_changes(old, Outlook([], [lake(12, 700, 0.09)]), None)[1] == (
        "For taupo, the chance of running dry by 31 May 2025 went from 4.0% to 9.0%. The level "
        "fell by 200 MWh to 700 MWh, where 890 MWh was expected."
    )
    longer = Outlook([], [lake(12, 700, 0.09, date(2025, 6, 30))])
    assert "is 9.0%; by 31 May 2025 it was 4.0%" in outlook_changes(old, longer, None)[1]


def notes_on(limits, budgeted=(), **tables):
    budgets = {name: {"2024": 1} for name in budgeted}
    settings = OutlookSettings(limits=limits, budget_mwh=budgets)
    findings = Findings({name: pl.DataFrame(rows) for name, rows in tables.items()})
    return within_limits(lambda: findings, settings).notes


@pytest.mark.parametrize(("chance", "words"), [(0.05, None), (0.0502, "5.02%"), (0.5, "50.0%")])
def test_a_limit_is_crossed_only_above_it(chance, words):
    notes = notes_on({"chance_empty": 0.05}, storage_position=[lake(11, 900, chance)])
    assert notes.height == bool(words)
    for subject_id, code, severity, message in notes.rows():
        assert (subject_id, code, severity) == ("taupo", "limit_chance_empty", "warning")
        assert message.endswith(f"31 May 2025 is {words}, above the limit of 5%.")


def test_a_limit_finer_than_the_record_gets_a_note():
    [message] = notes_on({"chance_empty": 0.01}, storage_position=[lake(11, 900, 0.0)])["message"]
    assert "39 earlier years cannot show that a chance is as low as 1%" in message


def test_a_budgets_limit_names_the_worst_period_and_a_budget_that_has_run_out():
    periods = [("month", NOVEMBER, 0.7), ("month", DECEMBER, 0.2), ("year", JANUARY, 0.9)]
    rows = [
        {"subject_id": "ridge", "span": span, "period_start": start, "chance_below_budget": chance}
        for span, start, chance in periods
    ]
    notes = notes_on({"chance_below_budget": 0.6}, ["ridge", "dale"], energy_outlook=rows)
    said = dict(notes["code", "message"].rows())
    assert "no period of dale has both" in said["limit_unchecked"]
    assert said["limit_chance_below_budget"].endswith(
        "budget of 2024 is 90.0%, above the limit of 60%. It is also crossed for November 2024."
    )


def test_limits_on_an_outlook_without_an_answer_say_that_they_are_unchecked():
    def no_answer():
        raise NoAnswerError("too_few_years", "Load more.")

    settings = OutlookSettings(limits={"chance_empty": 0, "chance_below_budget": 0.5})
    said = dict(within_limits(no_answer, settings).notes["code", "message"].rows())
    assert said["too_few_years"] == "Load more."
    assert said["limit_unchecked"].count("cannot be checked") == 2
    assert notes_on({}).is_empty()


def test_a_limit_in_percent_is_refused():
    with pytest.raises(ValidationError, match="less than 1"):
        OutlookSettings(limits={"chance_empty": 5})
