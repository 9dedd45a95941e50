"""Every chart of the demo as Chromium draws it: on a desk, and on a phone with long names."""

import re
import shutil
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pytest

from tests.support import browser as support
from warehouse.report import write_report

CHECKS = Path(support.__file__).with_name("chart_checks.js").read_text(encoding="utf-8")
DESK = {"viewport": {"width": 1200, "height": 900}}
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
LONG = "Northern_Highlands_and_Islands_Extension_Phase_2_"
UNIT = re.compile(
    r"\d ?(%|[MGT]Wh?\b|hours|days|times the)|[£€]\d|loss hours|\(-?[01] to 1\)|\(no unit\)"
)


@pytest.fixture(scope="module")
def browser():
    with support.chromium() as running:
        yield running


@contextmanager
def opened(browser, path, device):
    with browser.new_context(offline=True, **device) as context:
        context.set_default_timeout(240_000)
        page, errors = context.new_page(), []
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.goto(path.as_uri())
        yield page
        assert errors == []


@pytest.fixture(scope="module")
def desk(browser, demo_study):
    with opened(browser, demo_study / "report.html", DESK) as page:
        yield page


@pytest.fixture(scope="module")
def phone(browser, demo_study, tmp_path_factory):
    folder = tmp_path_factory.mktemp("long_names")
    copy = shutil.copyfile(demo_study / "warehouse.duckdb", folder / "copy.duckdb")
    with duckdb.connect(copy) as connection:
        columns = connection.execute(
            """SELECT schema_name || '.' || table_name, column_name FROM duckdb_columns()
            SEMI JOIN duckdb_tables() USING (table_oid)
            WHERE regexp_matches(column_name, '^(subject|asset|candidate|stress|first|second)_id$')
                AND (schema_name = 'results' OR table_name = 'assets')"""
        ).fetchall()
        for table, column in columns:
            connection.execute(
                f"""UPDATE {table} SET {column} = $1 || {column} WHERE {column} IN
                ('gale_point', 'seal_head', 'coast_and_sun', 'battery', 'slump')
                OR $2 IN ('candidate_id', 'first_id', 'second_id')""",
                [LONG, column],
            )
    with duckdb.connect(copy, read_only=True) as connection:
        write_report(connection, folder / "report.html")
    with opened(browser, folder / "report.html", PHONE) as page:
        yield page


def checked(page, check):
    return page.locator(".plot").evaluate_all(f"plots => ({CHECKS}).{check}(plots)")


@pytest.mark.parametrize("device", ["desk", "phone"])
def test_no_label_is_cut_or_overlaps_and_nothing_covers_data(device, request):
    page = request.getfixturevalue(device)
    assert page.locator(".plot").count() >= 40
    assert checked(page, "misplaced") == []


def test_long_names_are_written_whole(phone):
    sites = phone.locator(".plot[aria-label^='What each site is worth'] text")
    assert f"{LONG}gale_point" in sites.all_text_contents()


def test_a_swipe_over_a_chart_scrolls_the_page_and_leaves_the_chart_alone(phone):
    touch = phone.context.new_cdp_session(phone)
    view = "plot => JSON.stringify([plot.layout.yaxis?.range, plot.layout.ternary])"
    for title in ("Will the reservoir", "The orders", "The months and hours", "Each pair's"):
        plot = phone.locator(f'.plot[aria-label^="{title}"]')
        plot.evaluate("plot => plot.scrollIntoView({block: 'center', behavior: 'instant'})")
        before, top = plot.evaluate(view), phone.evaluate("scrollY")
        steps = [("touchStart", 420), *(("touchMove", y) for y in (450, 490, 530, 530))]
        for kind, y in steps:
            points = [{"x": 220, "y": y}]
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        phone.wait_for_function("top => scrollY < top - 50", arg=top, timeout=30_000)
        assert plot.evaluate(view) == before
    assert phone.locator(".modebar-btn").count() == 0


def test_every_tooltip_has_a_unit_and_no_chart_an_internal_name(desk):
    tooltips = checked(desk, "tooltips")
    assert len({tip["chart"] for tip in tooltips}) == desk.locator(".plot").count()
    assert [tip for tip in tooltips if not UNIT.search(tip["text"])] == []
    texts = desk.locator("figcaption, .plot text").all_text_contents()
    internal = r"as_built|_frontier_|min_variance|net_load|currency|GBP|results\.|%\{|\d{7}|,\d{3},"
    assert [
        one for one in texts + [tip["text"] for tip in tooltips] if re.search(internal, one)
    ] == []


def test_the_decisions_come_first_with_a_scenarios_charts_named_for_it(desk):
    titles = desk.locator(".plot").evaluate_all("plots => plots.map(plot => plot.ariaLabel)")
    expected = [
        *(
            "Will the reservoir last?",
            "Where the year will land",
            "Cash flow at risk",
            "The orders",
        ),
        "Scenario no_nuclear: What the next MW of solar",
        "Scenario no_nuclear: The cheapest mix",
        *("Annual energy", "Ramp volatility"),
    ]
    places = [[title.startswith(start) for title in titles].index(True) for start in expected]
    assert places == sorted(places)


def test_charts_give_the_figures_of_their_sentences(desk, demo_study):
    with duckdb.connect(demo_study / "warehouse.duckdb", read_only=True) as connection:
        mean, at_risk = connection.execute(
            """SELECT mean_cash_flow, cash_flow_at_risk FROM results.cash_flow_risk
            WHERE scenario = 'base' AND span = 'horizon' AND position = 'book'"""
        ).fetchone()
        [(credit_mw,)] = connection.execute(
            """SELECT credit_mw FROM bi.capacity_credit
            WHERE scenario = 'base' AND subject_id = 'wind' AND is_headline"""
        ).fetchall()

    cash = desk.locator("figure", has_text="Cash flow at risk,")
    assert f"£{at_risk / 1e6:.1f} million with the book;" in cash.inner_text()
    book = cash.locator(".plot").evaluate("plot => plot.data[1]")
    assert book["x" if book.get("orientation") else "y"] == pytest.approx([mean / 1e6], rel=1e-5)
    curve = desk.locator("figure", has_text="textbook comparison")
    assert f"another measure than wind's credit of {credit_mw:,.0f} MW" in curve.inner_text()
    assert "ELCC" not in curve.locator(".ytitle").text_content()
