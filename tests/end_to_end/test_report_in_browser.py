import re
import shutil

import duckdb
import pytest

from tests.support.browser import chromium, visiting
from warehouse.report import write_report

HOSTILE = "</script><img src=x onerror=alert(1)><b>{{7*7}}%{x}&amp;\"'<!--"

_MARKS = """plots => plots.map(plot => [
    plot.ariaLabel,
    plot.querySelectorAll('.point, .js-line, .js-fill, .hm image, .box').length,
])"""
_UNTITLED = """plots => plots.filter(
    plot => !plot.layout.ternary && !plot.querySelector('.ytitle, .xtitle')
).map(plot => plot.ariaLabel)"""
_FITS = """() => document.documentElement.scrollWidth <= innerWidth
    && [...document.querySelectorAll('.plot')].every(one => one.layout.width == one.clientWidth)"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


def test_the_demo_draws_every_chart_offline_on_a_desk_on_paper_and_on_a_phone(browser, demo_study):
    path = demo_study / "report.html"
    with visiting(browser, path) as visit:
        page, plots = visit.page, visit.page.locator(".plot")
        marks = plots.evaluate_all(_MARKS)
        assert len(marks) >= 25
        assert [title for title, count in marks if not count] == []
        assert plots.evaluate_all(_UNTITLED) == []
        assert "Synthetic data" in page.inner_text("header")
        assert page.locator("h2").all_inner_texts()[:4] == [
            *("Findings", "Scenarios", "Freshness and warnings", "Scorecard")
        ]
        for link in page.locator("nav a").all():
            assert page.locator(link.get_attribute("href")).count() == 1

        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        assert set(plots.evaluate_all("all => all.map(one => one.layout.width)")) == {449, 930}
        page.set_viewport_size({"width": 400, "height": 800})
        page.evaluate("dispatchEvent(new Event('afterprint'))")
        assert page.evaluate(_FITS)

        assert visit.errors == []
        assert [url for url in visit.requests if not url.startswith("data:")] == [path.as_uri()]


def test_hostile_names_stay_text(browser, demo_study, tmp_path):
    copy = shutil.copyfile(demo_study / "warehouse.duckdb", tmp_path / "copy.duckdb")
    with duckdb.connect(copy) as connection:
        _rename(connection, "gale_point|coast_and_sun|no_battery|synthetic-demo|^default$")
        write_report(connection, tmp_path / "report.html")

    with visiting(browser, tmp_path / "report.html") as visit:
        page = visit.page
        assert page.inner_text("h1") == f"{HOSTILE}synthetic-demo"
        assert f"{HOSTILE}coast_and_sun" in page.inner_text("#scorecard")
        assert f"{HOSTILE}no_battery against base" in page.inner_text("#scenarios")
        drawn = page.locator(".plot text").all_text_contents()
        assert f"{HOSTILE}gale_point" in drawn
        assert [one for one in drawn if "gale_point" in one and HOSTILE not in one] == []

        mixes = page.locator(".plot[aria-label^='The mixes']").first
        mixes.evaluate(
            """plot => Plotly.Fx.hover(plot, [{
                curveNumber: plot.data.findIndex(one => one.name.includes('gale_point')),
                pointNumber: 0,
            }])"""
        )
        assert f"{HOSTILE}gale_point" in mixes.locator(".hovertext").text_content()
        assert page.locator("img").count() == 0
        assert visit.errors == []
        assert not [url for url in visit.requests[1:] if not re.match("data:", url)]


def _rename(connection, pattern):
    """Put the hostile text before these names, wherever the results hold them."""
    columns = connection.execute(
        """SELECT schema_name || '.' || table_name, column_name FROM duckdb_columns()
        SEMI JOIN duckdb_tables() USING (table_oid)
        WHERE data_type = 'VARCHAR'
            AND (schema_name IN ('results', 'audit') OR table_name = 'assets')"""
    ).fetchall()
    for table, column in columns:
        connection.execute(
            f"""UPDATE {table} SET "{column}" = regexp_replace("{column}", $1, $2, 'g')
            WHERE regexp_matches("{column}", $1)""",
            [pattern, HOSTILE + r"\0"],
        )
