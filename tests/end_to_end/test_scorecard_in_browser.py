import pytest

from tests.support.browser import chromium, visiting, write_without_charts
from tests.support.studies import query
from warehouse.queries.published import read_published

_SITES = """SELECT asset_id, capacity_mw FROM results.portfolio_weights
    WHERE scenario = 'base' AND subject_id = '{}' AND capacity_mw > 0"""
_CELLS = "rows => rows.map(row => [...row.cells].map(cell => cell.innerText))"


def test_every_row_opens_to_its_stored_sites_on_a_phone_and_prints_them(refreshed_once, tmp_path):
    with read_published(refreshed_once) as connection:
        write_without_charts(connection, tmp_path / "report.html")
    with chromium() as browser, visiting(browser, tmp_path / "report.html") as visit:
        page = visit.page
        page.set_viewport_size({"width": 390, "height": 800})
        rows, tables = page.locator("tr.portfolio").all(), page.locator("tr.sites table").all()
        names = [row.locator("summary").inner_text() for row in rows]
        assert names[0] == "The built mix"
        assert len(set(names)) == len(tables) > 2
        assert not any(table.is_visible() for table in tables)

        page.emulate_media(media="print")
        assert all(table.is_visible() for table in tables)
        page.emulate_media(media="screen")

        for row, table in zip(rows, tables, strict=True):
            row.locator("summary").click()
            stored = dict(query(refreshed_once, _SITES.format(row.locator("code").inner_text())))
            cells = table.locator("> tbody > tr").evaluate_all(_CELLS)
            shown = {site: float(mw.replace(",", "")) for site, _, mw in cells}
            assert shown == pytest.approx(stored, abs=0.05)
            box = table.bounding_box()
            assert 0 <= box["x"] < box["x"] + box["width"] <= 390
        assert visit.errors == []
