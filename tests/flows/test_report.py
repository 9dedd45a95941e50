import html
import json
import re
from dataclasses import replace

import pytest

from tests.support.studies import add_to_study, query, refreshed, tailrace
from warehouse.report import page


def source(folder, name="report.html"):
    return (folder / name).read_text(encoding="utf-8")


def words(folder, anchor=None, name="report.html"):
    """The text of the page, or of one of its sections."""
    text = re.sub(r"(?s)<(script|style).*?</\1>", "", source(folder, name))
    if anchor:
        text = text.split(f'<section id="{anchor}">')[1].split("</section>")[0]
    return " ".join(html.unescape(re.sub("<.*?>", " ", text)).split())


def traces(folder, title):
    figure = source(folder).split(f"<h3>{title}")[1].split('application/json">')[1]
    return {one["name"]: one for one in json.loads(figure.split("</script>")[0])["data"]}


def test_a_refresh_writes_the_report_and_says_where(light_study):
    assert f"The report is {light_study / 'report.html'}" in refreshed(light_study, report=True)

    text = words(light_study)
    assert "Run 2 of" in text
    assert "ynthetic" not in text
    assert re.search("does not ask for them.*Revenue risk and hedging", text)
    assert not list(light_study.glob("*.partial"))


def test_every_finding_is_told_and_in_its_own_section(demo_study):
    text = words(demo_study)
    sql = "SELECT analysis, sentence FROM results.findings WHERE scenario = 'base'"
    findings = query(demo_study, sql)

    assert len(findings) > 20
    assert [sentence for _, sentence in findings if sentence not in text] == []
    freshness = words(demo_study, "freshness")
    assert {name for name, sentence in findings if sentence in freshness} <= {"power", "system"}
    assert (demo_study / "report.html").stat().st_size < 10e6


def test_the_scorecard_and_the_scenarios_show_the_stored_numbers(demo_study):
    [(capacity, p50, p90, volatility)] = query(
        demo_study,
        """SELECT capacity_mw, p50_energy_mwh, p90_energy_mwh, ramp_volatility_pu
        FROM results.portfolio_scorecard WHERE scenario = 'base' AND subject_id = 'as_built'""",
    )
    [(base,), (other,)] = query(
        demo_study,
        """SELECT firm_margin_mw FROM results.adequacy
        WHERE is_leading AND scenario IN ('base', 'no_battery') ORDER BY scenario""",
    )

    row = f"as_built {capacity:,.0f} {p50 / 1e3:,.0f} {p90 / 1e3:,.0f} {100 * volatility:.2f}"
    assert row in words(demo_study, "scorecard")
    error = r"\(± [\d.]+\)"
    row = f"firm margin sequential MW {base:.0f} {error} {other:.0f} {error} {other - base:.0f}"
    assert re.search(row, words(demo_study, "scenarios"))


def test_a_site_alone_stands_at_the_capacity_that_yields_the_frontiers_energy(small_study):
    [(demand_mw,)] = query(
        small_study, "SELECT avg(value) FROM inputs.observations WHERE series_id = 'load'"
    )
    means = query(
        small_study,
        "SELECT avg(capacity_factor) FROM inputs.capacity_factors GROUP BY asset_id "
        "ORDER BY asset_id",
    )

    dots = traces(small_study, "Extreme fall")["One wind site"]
    assert dots["hovertext"] == ["east", "west"]
    assert dots["x"] == pytest.approx([0.1 * demand_mw / mean for (mean,) in means], rel=1e-3)


def test_each_mix_adds_up_to_its_capacity(demo_study):
    points = query(
        demo_study,
        """SELECT point, capacity_mw FROM results.portfolios
        WHERE scenario = 'base' AND penetration = 0.2 AND kind = 'ramp_frontier'""",
    )
    heights = dict.fromkeys(dict(points), 0)
    for bars in traces(demo_study, "The mixes: Ramp frontier, 20%").values():
        for point, capacity_mw in zip(bars["x"], bars["y"], strict=True):
            heights[point] += capacity_mw

    assert heights
    assert heights == pytest.approx(dict(points))


def test_stale_results_are_marked_wherever_they_stand(light_study):
    (light_study / "sites.csv").unlink()
    refreshed(light_study, code=3, report=True)

    assert "Not all of this is up to date" in words(light_study)
    assert "Extreme ramps stale" in words(light_study, "findings")
    assert "east_cf, west_cf" in words(light_study, "freshness")
    assert "These results are from run 1." in words(light_study, "ramps")
    assert "Return plot: The built mix stale" in words(light_study, "ramps")


def test_a_study_with_nothing_to_analyse_has_a_report_that_says_why(tmp_path):
    (tmp_path / "study.yaml").write_text("timezone: UTC\nanalyses: {ramps: {}}\n")
    tailrace("refresh", tmp_path)

    assert "Ramps need assets, or demand" in words(tmp_path, "findings")


def test_a_report_that_fails_is_a_warning_and_takes_the_old_one_away(light_study, monkeypatch):
    def fail(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr(page, "_page", fail)
    output = refreshed(light_study, report=True)

    assert "The report was not written. No space left on device" in output
    assert "The report is" not in output
    assert not (light_study / "report.html").exists()


def test_charts_that_fail_leave_the_rest_of_the_report(light_study, monkeypatch):
    sections = [replace(one, charts=lambda _: 1 / 0) for one in page.all_sections()]
    monkeypatch.setattr(page, "all_sections", lambda: sections)

    assert "lacks charts under Extreme ramps. Unforeseen ZeroDivision" in refreshed(
        light_study, report=True
    )
    assert re.search("10-year fall.*could not be drawn", words(light_study, "ramps"))


def test_the_study_can_turn_the_report_off(light_study):
    add_to_study(light_study, "report: false\n")

    assert "report.html is from an earlier run" in refreshed(light_study, report=True)
    assert "Run 1 of" in words(light_study)
    assert tailrace("report", light_study)[0] == 0
    assert "Run 2 of" in words(light_study)


def test_the_command_reports_on_a_scenario_in_a_file_of_choice(demo_study, tmp_path):
    path = tmp_path / "new" / "board.html"
    code, output = tailrace("report", demo_study, "--scenario", "no_battery", "--output", path)

    assert (code, output) == (0, f"Wrote the report to {path}\n")
    [(sentence,)] = query(
        demo_study,
        """SELECT sentence FROM results.findings
        WHERE scenario = 'no_battery' AND analysis = 'capacity_credit' AND position = 1""",
    )
    assert sentence in words(path.parent, "findings", path.name)
    assert sentence not in words(demo_study, "findings")


def test_the_command_refuses_what_it_cannot_do(light_study, tmp_path):
    code, output = tailrace("report", light_study, "--scenario", "dry")
    assert code == 2
    assert "no scenario 'dry'. It has: base." in output

    code, output = tailrace("report", light_study, "--output", light_study / "study.yaml")
    assert code == 2
    assert "not an HTML file" in output

    code, output = tailrace("report", tmp_path / "nowhere")
    assert code == 1
    assert "tailrace refresh" in output
