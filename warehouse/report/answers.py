"""The key figures and decisions that open the report, each from its analysis's leading rows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

from warehouse.report.parts import Results
from warehouse.report.state import Row
from warehouse.report.wording import decimals_for
from warehouse.wording import (
    chance_in_words,
    day_in_words,
    money,
    outlook_label,
    price_per_mwh,
)

_ENERGY = """
    SELECT * FROM bi.energy_outlook WHERE scenario = $scenario AND is_headline
    ORDER BY budget_mwh IS NULL, tier, subject_id <> 'as_built',
        list_position(['year', 'quarter', 'month'], span), p50_energy_mwh DESC, subject_id
    LIMIT 1"""
_BEFORE_ANY_ROWS = {
    "capacity_credit": "Reliability standard",
    "outlook": "Outlook",
    "cash_flow": "Cash flow at risk",
    "expansion": "What to build",
}


@dataclass(frozen=True)
class Answer:
    analysis: str
    title: str
    figure: str
    text: str
    caveats: list[str] = field(default_factory=list)
    """What must be read with the figure."""
    orders: list[str] = field(default_factory=list)
    is_bad: bool = False
    standard: tuple[str, float] | None = None
    """The measure and its limit, where the figure is a verdict."""
    as_of: date | None = None
    """The day from which it looks ahead."""
    scenario: str = ""
    status: str = "fresh"
    warnings: int = 0


def answers_of(results: Results) -> list[Answer]:
    """Only those that the scenario has. One that failed keeps its place, and says so."""
    readers: list[Callable[[Results], Iterator[Answer]]] = [
        *(_standard, _energy, _lakes, _cash_flow, _trades, _plan)
    ]
    found = [answer for reader in readers for answer in reader(results)]
    states = results.frame("""
        SELECT name, status, (
            SELECT count(*) FROM results.notes
            WHERE scenario = $scenario AND analysis = name AND severity <> 'info'
                AND code <> 'stale'
        )
        FROM audit.freshness WHERE kind = 'analysis' AND scenario = $scenario""").rows()
    for name, status, _ in states:
        is_absent = all(answer.analysis != name for answer in found)
        if status == "failed" and name in _BEFORE_ANY_ROWS and is_absent:
            text = "The analysis failed, and has no earlier result."
            found.append(Answer(name, _BEFORE_ANY_ROWS[name], "No result", text, is_bad=True))
    return [
        replace(answer, scenario=results.scenario, status=status, warnings=warnings)
        for answer in found
        for name, status, warnings in states
        if name == answer.analysis
    ]


def _standard(results: Results) -> Iterator[Answer]:
    for row in _rows(results, "adequacy", "is_leading"):
        metric, figure = row["standard_metric"], "Met" if row["meets_standard"] else "Missed"
        if abs(row[metric] - row["standard_value"]) < 2 * (row[f"{metric}_se"] or 0):
            figure = "Too close to call"
        yield Answer(
            "capacity_credit",
            "Reliability standard",
            figure,
            _first_sentence(results, "capacity_credit"),
            is_bad=figure != "Met",
            standard=(metric, row["standard_value"]),
        )


def _energy(results: Results) -> Iterator[Answer]:
    if not _rows(results, "energy_outlook"):  # the view is slow to find that out
        return
    for row in results.frame(_ENERGY).to_dicts():
        subject = outlook_label(row["subject_id"])
        text = (
            f"Expected of {subject} in the {row['span']} from {day_in_words(row['period_start'])}. "
            f"Nine cases in ten exceed {_gwh(row['p90_energy_mwh'])}."
        )
        chance = row["chance_below_budget"]
        if chance is not None:
            text += (
                f" The budget is {_gwh(row['budget_mwh'])}, and the chance of missing it is "
                f"{chance_in_words(chance)}."
            )
        figure, is_bad = _gwh(row["p50_energy_mwh"]), (chance or 0) > 0.5
        yield Answer("outlook", "Energy outlook", figure, text, is_bad=is_bad, as_of=row["as_of"])


def _lakes(results: Results) -> Iterator[Answer]:
    lakes = _rows(results, "storage_position", order="reservoir_id <> 'all', reservoir_id")
    if not lakes:
        return
    whole, riskiest = lakes[0], max(lakes, key=lambda row: row["chance_empty"])
    until, years = day_in_words(whole["last_day"]), whole["traces"]
    text = ", ".join(filter(None, [f"{_gwh(whole['level_mwh'])} stored", whole["standing"]]))
    if riskiest["chance_empty"]:
        which = "" if riskiest is whole else f"{riskiest['reservoir_id']} "
        chance = _chance_empty(riskiest["chance_empty"])
        text += f". The chance of {which}running dry by {until} is {chance}."
    else:
        text += f". None of {years} earlier years' weather runs it dry by {until}."
    caveats = []
    if _rows(results, "notes", "analysis = 'outlook' AND code = 'water_is_conserved'"):
        caveats.append("If all thermal plant runs before stored water is used.")
    if whole["level_date"] and whole["level_date"] < whole["as_of"] - timedelta(days=1):
        caveats.append(f"The level was read on {day_in_words(whole['level_date'])}.")
    yield Answer(
        "outlook",
        "Storage outlook",
        f"{whole['fill']:.0%} full",
        text,
        caveats,
        is_bad=whole["below_curve"] is not None,
        as_of=whole["as_of"],
    )


def _cash_flow(results: Results) -> Iterator[Answer]:
    rows = {row["position"]: row for row in _rows(results, "cash_flow_risk", "span = 'horizon'")}
    if not (row := rows.get("book") or rows.get("unhedged")):
        return
    at_risk, mean, p90 = (
        money(row[name], row["currency"])
        for name in ("cash_flow_at_risk", "mean_cash_flow", "p90_cash_flow")
    )
    text = (
        f"From {row['period_start']:%B %Y} to {row['period_end']:%B %Y}, expect {mean}. "
        f"One case in ten falls below {p90}."
    )
    unhedged = money(rows.get("unhedged", row)["cash_flow_at_risk"], row["currency"])
    if unhedged != at_risk:
        text += f" Without the contracts, {unhedged} would be at risk."
    caveats = _caveat(row)
    if _rows(results, "notes", "analysis = 'cash_flow_backtest' AND code = 'p90_overconfident'"):
        caveats.append("Tests on past months found the risk understated.")
    yield Answer("cash_flow", "Cash flow at risk", at_risk, text, caveats, as_of=row["as_of"])


def _trades(results: Results) -> Iterator[Answer]:
    risks = {row["position"]: row for row in _rows(results, "trade_comparison")}
    if not {"book", "recommended"} <= risks.keys():
        return
    row = risks["recommended"]
    before, after = (
        money(risks[name]["cash_flow_at_risk"], row["currency"]) for name in ("book", "recommended")
    )
    trades = _rows(results, "trades", order="period_start, period_end, product_id")
    figure, text = "No trade", "None of the products improves the worst cases."
    if trades:
        figure = f"{len(trades)} trade{'s' * (len(trades) > 1)}"
        text = f"{'As a set, they take' if trades[1:] else 'It takes'} the cash flow at risk "
        text += f"from {before} to {after}."
    caveats = _caveat(row)
    if not all(trade["is_quoted"] for trade in trades):
        caveats.append("* A modelled price, not a quote.")
    orders = [_order(trade) for trade in trades]
    yield Answer("cash_flow", "What to trade", figure, text, caveats, orders, as_of=row["as_of"])


def _order(trade: Row) -> str:
    first, last = (f"{trade[name]:%b %Y}" for name in ("period_start", "period_end"))
    if first != last:
        first = f"{first.removesuffix(last[3:])}–{last}"
    product = str(trade["profile"]).replace("index_future", "index futures")
    if trade["mw"] is None:
        size, product = _amount(trade["contracts"]), f"{product} on {trade['underlying']}"
        price = f"an index of {trade['price']:,.4g}"
    else:
        size, price = f"{_amount(trade['mw'])} MW", price_per_mwh(trade["price"], trade["currency"])
    if trade["product_id"] != f"{trade['profile']} {trade['period']}":
        product += f" ({trade['product_id']})"
    return f"{first}: {trade['side']} {size} {product} at {price}" + "*" * (not trade["is_quoted"])


def _plan(results: Results) -> Iterator[Answer]:
    for plan in _rows(results, "expansion_plan"):
        cost, caveats = plan["cost_per_year"], ["At assumed costs."]
        figure = f"{'Earns ' * (cost < 0)}{money(abs(cost), plan['currency'])} a year"
        is_short = plan["objective"] == "standard" and not plan["meets_standard"]
        if plan["status"] in ("out_of_reach", "nothing_helps"):
            figure, caveats = "No mix is enough", []
        elif not _rows(results, "expansion", "built_mw > 0"):
            figure = "Nothing"
        elif plan["status"] == "near_optimal":
            caveats = ["At assumed costs, and not proved to be the cheapest."]
        if _rows(results, "notes", "analysis = 'expansion' AND code = 'water_conserved'"):
            caveats.append("If water is conserved.")
        text = _first_sentence(results, "expansion")
        yield Answer("expansion", "What to build", figure, text, caveats, is_bad=is_short)


def _rows(results: Results, table: str, where: str = "true", order: str = "ALL") -> list[Row]:
    sql = f"FROM results.{table} WHERE scenario = $scenario AND {where} ORDER BY {order}"
    return results.frame(sql).to_dicts()


def _first_sentence(results: Results, analysis: str) -> str:
    sql = "FROM results.findings WHERE scenario = $scenario AND analysis = $name ORDER BY position"
    return "".join(results.frame(sql, name=analysis)["sentence"].head(1))


def _caveat(row: Row) -> list[str]:
    return [f"Caution: {row['caveat'].removeprefix('with ')}."] if row["caveat"] else []


def _amount(value: float) -> str:
    return f"{value:,.0f}" if value == round(value) else f"{value:,.{decimals_for(value)}f}"


def _gwh(mwh: float) -> str:
    return f"{_amount(mwh / 1000)} GWh" if abs(mwh) >= 10_000 else f"{_amount(mwh)} MWh"


def _chance_empty(share: float) -> str:
    """To two digits, since even a rare empty lake matters."""
    return "over 99%" if share > 0.99 else f"{100 * share:.2g}%"
