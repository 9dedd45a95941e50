"""The pages that run an example do so in a bare copy of it, and print what they show."""

import runpy
import shlex
import shutil
from itertools import product
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from tests.support.manual import PROMPT, SHELLS, blocks, commands, runs_an_example, text_of
from tests.support.studies import ROOT, query, tailrace

RETIREMENT, CASH_FLOW = "docs/walkthroughs/retirement.md", "docs/walkthroughs/cash-flow.md"
RTS79 = runpy.run_path(str(ROOT / "examples" / "ieee-rts79" / "generate.py"))


@pytest.fixture(autouse=True)
def _bare_clone(tmp_path, monkeypatch):
    made = shutil.ignore_patterns("data", ".tailrace", "*.duckdb*", "report.html")
    shutil.copytree(ROOT / "examples", tmp_path / "examples", ignore=made)
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("TAILRACE_DATA", raising=False)


def steps(page):
    """The words of each command, and the output that the page shows for it."""
    for language, text in blocks(page):
        if language == "console":
            yield from ((shlex.split(line), shown) for line, shown in PROMPT.findall(text))
        elif language in SHELLS:
            yield from ((words, "") for words in commands(language, text))


def follow(page):
    """Run the page's commands on the examples, and return the words of all that they showed."""
    checked = []
    for words, shown in steps(page):
        if not runs_an_example(words):
            continue
        if words[0] == "python":
            runpy.run_path(words[1], run_name="__main__")
            continue
        code, output = tailrace(*words[1:])
        assert code == 0, output
        if shown:
            assert output.split() == shown.split(), output
            checked += shown.split()
    return checked


def prose(page):
    return " ".join(text_of(page).replace("**", "").split())


@pytest.mark.parametrize(
    ("page", "published"),
    [("README.md", {"9.39418"}), ("examples/ieee-rts79/README.md", {"9.39418", "1.36886"})],
)
def test_rts79_gives_its_published_indices(page, published):
    assert published <= set(follow(page))
    sql = "SELECT round(unserved_mwh_per_year) FROM results.adequacy"
    assert query(Path("examples/ieee-rts79"), sql) == [(1176,)]


def test_rts79_has_the_hourly_loads_of_another_transcription(data_dir):
    """Sorted, since that copy runs an hour early from March to November."""
    other = pl.read_csv(data_dir / "ieee-rts79" / "demand.csv")["demand_mw"].sort()
    np.testing.assert_allclose(RTS79["demand"]()["demand_mw"].sort(), other, rtol=0, atol=0.001)


@pytest.mark.parametrize(("page", "name"), [(RETIREMENT, "retirement"), (CASH_FLOW, "wind-farm")])
def test_a_page_shows_its_whole_study(page, name):
    assert ("yaml", text_of(f"examples/{name}/study.yaml")) in blocks(page)


def loss_hours(units, demand_mw):
    """By a plain convolution of (count, MW, outage rate), apart from the product's."""
    chance = np.ones(1)
    for count, mw, rate in units:
        for _ in range(count):
            chance = np.pad(chance, (0, mw)) * rate + np.pad(chance, (mw, 0)) * (1 - rate)
    return np.cumsum(chance)[np.ceil(demand_mw.round(6)).astype(int) - 1].sum()


def test_the_retirement():
    assert follow(RETIREMENT)
    demand_mw = RTS79["demand"]()["demand_mw"].to_numpy()
    fleet = [unit[1:4] for unit in RTS79["UNITS"] if unit[0] != "coal_350"]
    plans = []
    for large, small in product(range(3), range(13)):
        hours = loss_hours([*fleet, (large, 200, 0.06), (small, 25, 0.04)], demand_mw)
        if hours <= 12:
            plans.append((large * 200 * 80_000 + small * 25 * 95_000, hours, large, small))
    cost, hours, large, small = min(plans)

    folder = Path("examples/retirement")
    built = query(folder, "SELECT units FROM results.expansion ORDER BY candidate_id")
    assert built == [(large,), (small,)] == [(1,), (3,)]
    margin_mw = dict(query(folder, "SELECT scenario, firm_margin_mw FROM results.adequacy"))
    for words in (
        f"only {margin_mw['small_oil_retires']:.0f} MW to spare",
        f"rise to {loss_hours(fleet, demand_mw):.0f}, and {-margin_mw['coal_retires']:.0f} MW",
        f"USD {cost / 1e6:.1f} million a year, and it brings loss hours down to {hours:.1f}.",
        f"It takes {large * 200 + small * 25} MW",
    ):
        assert words in prose(RETIREMENT)


def test_the_cash_flow():
    assert follow(CASH_FLOW)
    folder = Path("examples/wind-farm")

    def euros(column, position):
        where = f"span = 'horizon' AND position = '{position}'"
        [(amount,)] = query(folder, f"SELECT {column} FROM results.cash_flow_risk WHERE {where}")
        return f"€{amount / 1e6:.1f} million"

    risk, tail = "cash_flow_at_risk", "expected_shortfall"
    sales = [mw for (mw,) in query(folder, "SELECT mw FROM results.trades ORDER BY period")]
    [(price_share,)] = query(
        folder,
        """SELECT risk_share FROM results.cash_flow_risk_split
        WHERE position = 'book' AND source = 'price'""",
    )
    [(_, _, cut), (breaches, months, _), (_, _, cut_by_rule)] = query(
        folder,
        """SELECT breaches, cases, risk_reduction FROM results.cash_flow_backtest
        WHERE lead_months = 3 ORDER BY position""",
    )
    for words in (
        f"can expect {euros('mean_cash_flow', 'book')}",
        f"the P90 of {euros('p90_cash_flow', 'book')}. The gap, {euros(risk, 'book')},",
        f"years average {euros(tail, 'book')}",
        f"when {euros(risk, 'unhedged')} would be at risk",
        f"{price_share:.0%} comes from the level of prices",
        "Sell {:g} MW of the second quarter, {:g} MW of the third and {:g} MW".format(*sales),
        f"from {euros(risk, 'book')} to {euros(risk, 'recommended')}",
        f"from {euros(tail, 'book')} to {euros(tail, 'recommended')}",
        f"{breaches} of {months} did",
        f"by only {cut:.0%}",
        f"raised it by {-cut_by_rule:.0%}",
    ):
        assert words in prose(CASH_FLOW)
