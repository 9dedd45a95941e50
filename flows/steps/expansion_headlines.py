"""What the expansion step says: what to build and its cost first, and then why."""

from collections.abc import Iterator

import polars as pl

from analytics.core.findings import NOTES_SCHEMA
from analytics.expansion.exact_check import EXACT_MISSES, HELD_TO_EXACT
from analytics.expansion.plan import NOTHING_HELPS, OUT_OF_REACH
from analytics.expansion.planes import EUE
from flows.messages.figures import figure, three_digits, with_error
from flows.messages.wording import all_of
from flows.steps.capacity_credit_headlines import Row
from flows.steps.contract import Frames
from warehouse.tables.expansion import expansion, expansion_curve, expansion_plan
from warehouse.wording import MONEY, money, risk_a_year

WATER_CONSERVED = "water_conserved"
_CAVEATS = {
    WATER_CONSERVED: "This assumes that all thermal plant runs before stored water is used.",
    "fixed_schedule_leads": "Stores and hydro follow a fixed schedule, which answers no outage.",
    HELD_TO_EXACT: "It is sized so that the exact method, too, finds the standard met.",
    EXACT_MISSES: "The exact method, which leads without a store, would find the standard missed.",
}
"""What must be said with the plan, by the code of the note that tells of it."""
_MOST_NAMED = 6
_NEGLIGIBLE = 0.005
"""Of a cost: less than this does not show in three digits."""


def expansion_headlines(tables: Frames) -> list[str]:
    plan, candidates = tables[expansion_plan.name].row(0, named=True), tables[expansion.name]
    notes = tables.get("notes", NOTES_SCHEMA.to_frame())
    is_endless = pl.col("candidate_id").is_in(notes.filter(code="no_limit")["subject_id"].to_list())
    built = (
        candidates.filter(pl.col("built_mw") > 0)
        .with_columns(is_endless=is_endless)
        .sort(-pl.col("built_mw"), "candidate_id")
        .to_dicts()
    )
    caveats = [sentence for code, sentence in _CAVEATS.items() if code in notes["code"]]
    if plan["status"] in (OUT_OF_REACH, NOTHING_HELPS):
        return [*_miss(plan, built), *caveats]
    if plan["objective"] == "value_of_lost_load":
        verdict = [*_least_total_cost(plan, built)]
    elif HELD_TO_EXACT in notes["code"] and built:
        verdict = [*_least_cost(plan, built)]
    elif plan[f"before_{plan['standard_metric']}"] <= plan["standard_value"] or not built:
        verdict = [*_already_met(plan, built)]
    else:
        verdict = [*_least_cost(plan, built)]
    return [
        *verdict,
        *caveats,
        *_saving(plan),
        *_nearest_to_entering(candidates),
        *_tighter_standard(plan, tables[expansion_curve.name]),
    ]


def _standard(plan: Row) -> str:
    return f"the standard of {_per_year(_limit(plan), plan)}"


def _limit(row: Row) -> str:
    return f"{row['standard_value']:,.10g}"


def _per_year(amount: str, plan: Row) -> str:
    return risk_a_year(amount, plan["standard_metric"])


def _risk(plan: Row, prefix: str = "") -> str:
    column = prefix + plan["standard_metric"]
    risk, error = plan[column], plan[f"{column}_se"]
    return with_error(risk, error) if error else three_digits(risk)


def _change(plan: Row) -> str:
    return f"from {_risk(plan, 'before_')} to {_per_year(_risk(plan), plan)}"


def _mix(built: list[Row]) -> str:
    parts = [
        f"{figure(row['built_mw'])} MW of {row['candidate_id']}"
        + " (its limit)" * row["is_at_limit"]
        + " (where the search stopped)" * row["is_endless"]
        for row in built[:_MOST_NAMED]
    ]
    if rest := built[_MOST_NAMED:]:
        parts.append(f"{figure(sum(row['built_mw'] for row in rest))} MW of {len(rest)} more")
    return all_of(parts)


def _cost(plan: Row) -> str:
    cost, currency = plan["cost_per_year"], plan["currency"]
    amount = f"{'earns' if cost < 0 else 'comes to'} {money(abs(cost), currency)} a year"
    unnamed = " (it names no currency)" * (currency == MONEY)
    return f"{amount} at the net costs that the study assumes{unnamed}"


def _least_cost(plan: Row, built: list[Row]) -> Iterator[str]:
    aim = "To meet" if plan["meets_standard"] else "To come near"
    yield f"{aim} {_standard(plan)}, build {_mix(built)}. That {_cost(plan)}."
    if plan["status"] == "near_optimal":
        yield "This is near the least cost, but not proved to be the least."
    yield f"The plan takes the system {_change(plan)}, by the {plan['method']} method."
    yield from _fresh_draws(plan)


def _fresh_draws(plan: Row) -> Iterator[str]:
    fresh = f"fresh_{plan['standard_metric']}"
    if plan[fresh] is None:
        return
    verdict = "confirms that the standard is met"
    if not plan["meets_standard"]:
        verdict = "misses the standard: raise sequential.trials"
    elif plan[fresh] + 2 * (plan[f"{fresh}_se"] or 0) > plan["standard_value"]:
        verdict = "is within two standard errors of the standard"
    unit = " (standard error)" if plan[f"{fresh}_se"] else ""
    yield f"Fresh outage draws give {_risk(plan, 'fresh_')}{unit}, which {verdict}."


def _already_met(plan: Row, built: list[Row]) -> Iterator[str]:
    met = f"The system already meets {_standard(plan)}, with {_risk(plan, 'before_')}"
    if not plan["meets_standard"]:
        met += " on the search's draws"
    if built:
        yield (
            f"{met}. The plan builds {_mix(built)} only because a limit asks for it, or it pays "
            f"for itself. That {_cost(plan)}."
        )
    else:
        yield f"{met}: build nothing." if plan["meets_standard"] else f"{met}."
    yield from _fresh_draws(plan)


def _miss(plan: Row, built: list[Row]) -> Iterator[str]:
    before = _risk(plan, "before_")
    if plan["status"] == NOTHING_HELPS:
        yield (
            f"No candidate lowers the risk: the system misses {_standard(plan)}, with {before}. "
            "Add candidates that deliver where and when load is lost."
        )
        if built:
            yield f"For other reasons the plan builds {_mix(built)}. That {_cost(plan)}."
        return
    yield (
        f"No mix of the candidates, within their limits, meets {_standard(plan)}. Raise a limit, "
        "or add a candidate."
    )
    if built:
        # It is nearest in energy, and may leave the loss hours as they were.
        change = _change(plan | {"standard_metric": EUE})
        if plan["standard_metric"] != EUE:
            change += f", and leaves {_per_year(_risk(plan), plan)}"
        yield f"The nearest is {_mix(built)}, which takes the system {change}. That {_cost(plan)}."


def _least_total_cost(plan: Row, built: list[Row]) -> Iterator[str]:
    currency = plan["currency"]
    value = f"With lost load valued at {money(plan['value_of_lost_load'], currency)} per MWh"
    if built:
        yield f"{value}, the least total cost is to build {_mix(built)}. That {_cost(plan)}."
    else:
        yield f"{value}, no candidate pays for itself at the costs that the study assumes."
    unserved = with_error(plan["unserved_mwh_per_year"], plan["unserved_mwh_per_year_se"])
    fresh = ""
    if plan["fresh_unserved_mwh_per_year"] is not None:
        mwh = with_error(
            plan["fresh_unserved_mwh_per_year"], plan["fresh_unserved_mwh_per_year_se"]
        )
        fresh = f" ({mwh} on fresh outage draws)"
    yield (
        f"That leaves {unserved} MWh a year unserved{fresh}, valued at "
        f"{money(plan['lost_load_cost_per_year'], currency)}, and "
        f"{'meets' if plan['meets_standard'] else 'misses'} {_standard(plan)}, with {_risk(plan)}."
    )


def _saving(plan: Row) -> Iterator[str]:
    saving, alone = plan["saving_per_year"], plan["firm_only_cost_per_year"]
    if saving is None or not alone or abs(saving) < _NEGLIGIBLE * abs(alone):
        return
    counted = ", lost load included" if plan["value_of_lost_load"] else ""
    yield (
        f"Firm capacity alone would take {figure(plan['firm_only_mw'])} MW and "
        f"{money(alone, plan['currency'])} a year, so at the assumed costs the plan "
        f"{'saves' if saving > 0 else 'adds'} {money(abs(saving), plan['currency'])} a year"
        f"{counted}."
    )


def _nearest_to_entering(candidates: pl.DataFrame) -> Iterator[str]:
    cut, cost = pl.col("cost_cut_to_enter_per_mw_year"), pl.col("cost_per_mw_year")
    # One that would have to be free is no near miss.
    unbuilt = candidates.filter(pl.col("built_mw") == 0, cut > 0, cut < (1 - _NEGLIGIBLE) * cost)
    for row in unbuilt.sort(cut / cost, "candidate_id").head(1).to_dicts():
        less, assumed = row["cost_cut_to_enter_per_mw_year"], row["cost_per_mw_year"]
        yield (
            f"Of what is not built, {row['candidate_id']} is nearest to entering: its assumed "
            f"{money(assumed, row['currency'])} a MW-year would have to fall by about "
            f"{money(less, row['currency'])} ({less / assumed:.0%})."
        )


def _tighter_standard(plan: Row, curve: pl.DataFrame) -> Iterator[str]:
    if plan["objective"] != "standard":
        return
    tighter = curve.filter(pl.col("standard_value") < plan["standard_value"] * (1 - 1e-6))
    for row in tighter.sort("standard_value").tail(1).to_dicts():
        limit = f"A tighter standard of {_per_year(_limit(row), plan)}"
        if row["cost_per_year"] is None:
            yield f"{limit} is out of the candidates' reach."
        elif (more := row["cost_per_year"] - plan["cost_per_year"]) > 0:
            yield f"{limit} would cost about {money(more, plan['currency'])} a year more."
