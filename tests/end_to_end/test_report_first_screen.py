"""The report's page in Chromium. Its charts are left out, which makes it quick."""

import re
import shutil
from contextlib import contextmanager
from datetime import timedelta

import duckdb
import pytest

from tests.support.browser import chromium, visiting, write_without_charts
from tests.support.studies import query

PHONE = {"width": 390, "height": 800}
LONG = "a_scenario_whose_name_goes_on_and_on_" * 3


@pytest.fixture(scope="module")
def opened(demo_study, tmp_path_factory):
    """Opens the demo's report, after some changes to a copy of its database."""

    @contextmanager
    def open_report(*changes):
        folder = tmp_path_factory.mktemp("report")
        copy = shutil.copyfile(demo_study / "warehouse.duckdb", folder / "warehouse.duckdb")
        with duckdb.connect(copy) as connection:
            for change in changes:
                change(connection) if callable(change) else connection.execute(change)
            write_without_charts(connection, folder / "report.html")
        with visiting(browser, folder / "report.html") as visit:
            visit.page.set_viewport_size({"width": 1280, "height": 800})
            yield visit.page, folder
            assert visit.errors == []

    with chromium() as browser:
        yield open_report


@pytest.fixture(scope="module")
def demo(opened):
    with opened() as (page, _):
        yield page


def card(page, title):
    return page.locator(".answer", has=page.locator("h3", has_text=title))


def millions(text):
    return [float(amount) * 1e6 for amount in re.findall(r"£([\d.]+) million", text)]


def test_the_first_screen_holds_the_stored_answers(demo, demo_study):
    def row(sql):
        return query(demo_study, sql)[0]

    assert demo.locator(".answer").count() == 6
    assert demo.evaluate("document.querySelector('#summary').getBoundingClientRect().bottom") < 800

    [meets] = row("SELECT meets_standard FROM adequacy_verdict WHERE scenario = 'base'")
    standard = card(demo, "Reliability standard")
    assert standard.locator(".figure").inner_text() == ("Met" if meets else "Missed")
    assert "no_nuclear missed (by its own standard)" in standard.inner_text()

    p50, budget = row(
        "SELECT p50_energy_mwh, budget_mwh FROM energy_ahead "
        "WHERE subject_id = 'as_built' AND span = 'year'"
    )
    energy = card(demo, "Energy outlook").inner_text()
    assert f"{p50 / 1e3:,.0f} GWh" in energy
    assert f"budget is {budget / 1e3:,.0f} GWh" in energy

    [fill] = row("SELECT fill FROM results.storage_position WHERE scenario = 'base'")
    assert f"{fill:.0%} full" in card(demo, "Storage outlook").inner_text()

    cash = row(
        "SELECT cash_flow_at_risk, mean_cash_flow, p90_cash_flow FROM cash_flow_at_risk "
        "WHERE position = 'book'"
    )
    shown = millions(card(demo, "Cash flow at risk").inner_text())
    assert shown[:3] == pytest.approx(cash, abs=50_000)

    [cost] = row("SELECT cost_per_year FROM results.expansion_plan")
    plan = card(demo, "What to build").inner_text()
    assert millions(plan)[0] == pytest.approx(cost, abs=50_000)
    assert "in scenario no_nuclear" in plan
    assert "At assumed costs" in plan


def test_a_trade_names_its_month_side_size_product_and_price(demo, demo_study):
    trades = query(
        demo_study,
        """SELECT period_start, period_end, side, mw, price, is_quoted FROM results.trades
        WHERE scenario = 'base' ORDER BY ALL""",
    )
    orders = card(demo, "What to trade").locator("li").all_text_contents()

    assert trades
    for order, (first, last, side, mw, price, is_quoted) in zip(orders, trades, strict=True):
        assert order.startswith(f"{first:%b}")
        terms = f"{side} {mw:,.0f} MW baseload at £{price:.2f}/MWh{'' if is_quoted else '*'}"
        assert order.endswith(f"{last:%b %Y}: {terms}")


def test_a_scenario_says_what_it_changes_and_what_follows(demo):
    text = demo.inner_text("#scenarios")

    assert "Removes the store battery (300 MW, 1,200 MWh)." in text
    assert "Retires nuclear." in text
    assert "standard at 1,000 MWh unserved a year, in place of 3 loss hours a year" in text
    assert "Reliability standard: Missed (base case: " in text


def test_on_paper_the_findings_start_on_page_1_and_nothing_is_folded(demo):
    first_page = demo.pdf(prefer_css_page_size=True, page_ranges="1", outline=True, tagged=True)
    headings = re.findall(rb"/Title \((.*?)\)", first_page)
    assert b"Findings" in headings[:-1]
    assert b"Provenance" not in headings

    assert not demo.locator("#scenarios table").first.is_visible()
    demo.emulate_media(media="print")
    folded = demo.locator("main details :is(li, table)")
    assert folded.evaluate_all("all => all.length && all.every(one => one.checkVisibility())")
    demo.emulate_media(media="null")


def test_every_warning_is_listed_and_counted(opened):
    with opened(
        """INSERT INTO results.notes BY NAME
        SELECT 'no_battery' AS scenario, 'ramps' AS analysis, 'farm_' || n AS subject_id,
            'odd' AS code, 'warning' AS severity, 1 AS run_id,
            'Its record has ' || least(n + 2, 8) || ' gaps.' AS message
        FROM range(8) AS farms(n)""",
        """INSERT INTO audit.checks
        VALUES (1, 'checks/mine.sql', 'mine', 'warning', 'My own check found a row.')""",
    ) as (page, folder):
        listed = page.locator(".warnings li").all_text_contents()
        [(of_results,)] = query(
            folder,
            """SELECT count(DISTINCT (analysis, code, message)) FROM results.notes
            WHERE severity <> 'info'""",
        )
        [(of_checks,)] = query(folder, "SELECT count(*) FROM audit.checks WHERE status = 'warning'")

        assert len(listed) == of_results + of_checks
        assert f"with {len(listed)} warnings" in page.inner_text("header")
        origin = "Extreme ramps, in scenario no_battery"
        assert f"{origin}. For farm_5: Its record has 7 gaps." in listed
        assert f"{origin}. For farm_6, farm_7: Its record has 8 gaps." in listed
        assert "Your check. My own check found a row." in listed
        assert " more in " not in "".join(listed)


def test_stale_failed_and_overdue_results_say_so_on_the_first_screen(opened, demo_study):
    [(end_utc,)] = query(demo_study, "SELECT max(end_utc) FROM inputs.series")
    with opened(
        """UPDATE audit.analyses SET status = 'stale', message = 'The prices are late.'
        WHERE analysis = 'cash_flow'""",
        """UPDATE audit.analyses SET status = 'failed', message = 'No demand.'
        WHERE analysis = 'capacity_credit' AND scenario = 'base'""",
        "DELETE FROM results.adequacy WHERE scenario = 'base'",
        # Not yet due on the day that the report is written, whenever this test runs.
        "UPDATE inputs.series SET due_utc = end_utc + INTERVAL 36500 DAY",
    ) as (page, _):
        assert card(page, "Cash flow at risk").locator(".figure .mark").inner_text() == "stale"
        assert "No result failed" in card(page, "Reliability standard").inner_text()
        assert card(page, "Energy outlook").locator(".mark").count() == 0
        assert "Cash flow. Stale. The prices are late." in page.inner_text("#freshness")

        last_day = end_utc - timedelta(days=1)
        assert f"The data ends on {last_day.day} {last_day:%B %Y}" in page.inner_text("header")
        for days, age in [(1.9, "1 day old"), (800, "26 months old"), (36600, "100 years old")]:
            page.clock.set_fixed_time(f"{end_utc + timedelta(days=days):%Y-%m-%dT%H:%M}Z")
            page.reload()
            assert f"and is {age}" in page.inner_text("header")
            assert page.is_visible("#overdue") == (days > 36500)
        assert "Its data is 100 years old" in page.inner_text("#overdue")


def test_long_names_fit_a_phone_where_contents_and_first_columns_stay_in_reach(opened):
    def lengthen(connection):
        tables = """SELECT schema_name || '.' || table_name FROM duckdb_columns()
            SEMI JOIN duckdb_tables() USING (table_oid)
            WHERE column_name = 'scenario' AND schema_name IN ('results', 'audit')"""
        for (table,) in connection.execute(tables).fetchall():
            sql = f"UPDATE {table} SET scenario = ? WHERE scenario = 'no_nuclear'"
            connection.execute(sql, [LONG])

    with opened(lengthen, f"UPDATE audit.runs SET study_name = '{LONG}'") as (page, _):
        page.set_viewport_size(PHONE)
        assert LONG in card(page, "What to build").inner_text()
        assert page.locator(".answer .figure").first.bounding_box()["y"] < PHONE["height"]
        page.evaluate("document.querySelectorAll('main details').forEach(one => one.open = true)")
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]

        table = page.locator("#scenarios .scroll").first
        assert table.evaluate("one => (one.scrollLeft = 999, one.scrollLeft)") > 0
        assert table.locator("tbody tr:not(.group) th").first.bounding_box()["x"] >= 0

        page.locator("#provenance").scroll_into_view_if_needed()
        assert page.locator("nav").bounding_box()["y"] == 0
        page.click("nav summary")
        page.click("nav a[href='#scenarios']")
        assert 0 < page.locator("#scenarios h2").bounding_box()["y"] < 150
        assert not page.is_visible("nav a[href='#scenarios']")
