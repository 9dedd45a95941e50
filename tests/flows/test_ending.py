"""The few lines that end a refresh, and `tailrace findings` for the rest."""

from dataclasses import replace
from pathlib import Path

import pytest

from flows.messages.ending import ending
from flows.messages.summary import Answer, Summary
from tests.support.studies import query, refreshed, tailrace


@pytest.fixture(autouse=True)
def _short_ending(monkeypatch):
    monkeypatch.delenv("TAILRACE_SUMMARY")


def last_lines(output):
    return [line for line in output[output.index("What changed") :].splitlines() if line]


def test_every_analysis_ends_in_about_fifteen_lines_and_findings_has_the_rest(small_study):
    lines = last_lines(refreshed(small_study, report=True))
    assert len(lines) <= 17
    labels = [line.split("  ")[0] for line in lines if not line.startswith(" ")]
    assert labels[:2] == ["What changed", "Standard"]
    assert {"Capacity credit", "Portfolios", "Ramps", "Hedging"} <= set(labels)
    assert "tailrace findings '" in lines[-1]

    code, output = tailrace("findings", small_study)
    said = "SELECT sentence FROM results.findings WHERE sentence NOT LIKE 'No portfolio has%'"
    warned = "SELECT message FROM results.notes WHERE severity = 'warning'"
    assert code == 0
    assert [
        text for (text,) in query(small_study, f"{said} UNION {warned}") if text not in output
    ] == []
    assert query(small_study, "SELECT count(*) FROM audit.runs") == [(2,)]


def test_a_small_study_shows_all_that_it_asked_for_and_no_more(light_study):
    output = "\n".join(last_lines(refreshed(light_study)))
    found = query(light_study, "SELECT analysis, sentence FROM results.findings")
    assert {analysis for analysis, _ in found} > {"ramps", "portfolios"}
    for analysis, sentence in found:
        assert (sentence in output) == (analysis == "ramps"), sentence


def test_a_failure_and_the_stale_marks_are_in_the_ending(light_study):
    (light_study / "sites.csv").write_text("time,east,west\n2020-01-01 00:00,7,7\n")
    output = "\n".join(last_lines(refreshed(light_study, code=3)))
    for words in ("(stale) The ", "\nStale  ", "Failed (the last good data stands)"):
        assert words in output
    assert "Failed (the last good data stands)" in tailrace("findings", light_study)[1]


def test_findings_names_the_scenarios_that_there_are(light_once):
    code, output = tailrace("findings", light_once, "--scenario", "dry")
    assert (code, "It has: base." in output) == (2, True)


def test_no_lack_of_room_drops_a_decision_a_limit_or_a_warning_of_this_run():
    decisions = [
        Answer("outlook", "Scenarios", f"verdict {n}", is_decision=True) for n in range(20)
    ]
    summary = replace(
        Summary("study", 1, Path("warehouse.duckdb"), {}, [], ["model a: broke"]),
        answers=[*decisions, Answer("ramps", "Ramps", "a ramp")],
        limits_crossed=["too dry"],
        ranked_warnings=[f"warning {n}" for n in range(9)],
        urgent_warnings=3,
    )
    lines = ending(summary)
    assert [line.text for line in lines[:20]] == [answer.text for answer in decisions]
    assert [line.label for line in lines[20:]] == [*["Warnings (3 of 9)"] * 3, "Limits", "Failed"]
