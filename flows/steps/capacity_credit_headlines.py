"""What the capacity_credit step says: the leading method's verdict first, and then its reasons."""

from collections.abc import Callable, Iterator
from typing import Any

import polars as pl

from analytics.adequacy.credit.comparisons import MARGINAL, STORE
from analytics.adequacy.methods.model import EXACT, SEQUENTIAL
from analytics.core.subjects import HYDRO, TECHNOLOGIES
from flows.messages.figures import figure, percent, three_digits, with_error
from flows.steps.capacity_credit_surface import surface_headlines
from flows.steps.contract import Frames
from warehouse.tables.adequacy import adequacy, capacity_credit, system_plant
from warehouse.tables.sequential import sequential_risk
from warehouse.tables.simulation import (
    link_congestion,
    loss_causes,
    regional_adequacy,
    reservoir_operation,
)
from warehouse.wording import chance_in_words, risk_a_year

Row = dict[str, Any]

_MOST_NAMED = 3
"""Of regions, links, reservoirs or stores."""
_TIMES_APART = 2
_NEGLIGIBLE = 0.01
"""Of the standard, or of a subject's capacity."""


def credit_headlines(tables: Frames) -> list[str]:
    leading = tables[adequacy.name].filter("is_leading").to_dicts()
    if not leading:
        return [*_credits(tables)]
    [verdict] = leading
    if verdict["method"] == EXACT:
        return [
            _exact_verdict(verdict, tables),
            *_events(tables),
            *_credits(tables),
            *surface_headlines(tables),
        ]
    return [
        _simulated_verdict(verdict, tables),
        *_regions(tables),
        *_links(tables),
        *_causes(tables),
        *_lakes(tables),
        *_credits(tables),
        *surface_headlines(tables),
        *_fixed_schedule(verdict, tables),
    ]


def _standard(row: Row) -> str:
    standard = risk_a_year(f"{row['standard_value']:,.10g}", row["standard_metric"])
    return f"The system {'meets' if row['meets_standard'] else 'misses'} its standard of {standard}"


def _risk(row: Row) -> str:
    return three_digits(row[row["standard_metric"]])


def _estimate(row: Row, column: str, sign: str = "") -> str:
    return with_error(row[column], row[f"{column}_se"], sign)


def _interval(row: Row, column: str, write: Callable[[float], str]) -> str:
    low, high = row[f"{column}_low"], row[f"{column}_high"]
    if low is None or write(low) == write(high):
        return ""
    return f" (95% interval {write(low)} to {write(high)})"


def _exact_verdict(row: Row, tables: Frames) -> str:
    stores_energy = tables[system_plant.name]["energy_mwh"].sum()
    schedule = " on the paper's fixed schedule, which answers no outage" if stores_energy else ""
    return (
        f"{_standard(row)}{schedule}, with {_risk(row)}; its firm margin is "
        f"{figure(row['firm_margin_mw'], '+')} MW."
    )


def _simulated_verdict(row: Row, tables: Frames) -> str:
    metric, simulation = row["standard_metric"], tables[sequential_risk.name].row(0, named=True)
    water, error = "", row[f"{metric}_se"]
    if _is_conserved(tables):
        water = f" {'if' if row['meets_standard'] else 'even if'} water is conserved"
    risk = _risk(row)
    if error:
        risk = f"a mean of {_estimate(row, metric)} (standard error)"
    if simulation["passes"] > 1:
        risk = f"{risk if row[metric] else 'none'} in {simulation['trials']:,} simulated years"
    if abs(row[metric] - row["standard_value"]) < 2 * (error or 0):
        risk += ", which is too close to call"
    margin = _estimate(row, "firm_margin_mw", "+") + " MW"
    if tables[regional_adequacy.name].height > 1:
        margin += ", shared among the regions by their demand; one region's own may be nearer 0"
    return f"{_standard(row)}{water}, with {risk}; its firm margin is {margin}."


def _is_conserved(tables: Frames) -> bool:
    return tables[system_plant.name]["conserves_water"].any()


def _events(tables: Frames) -> Iterator[str]:
    """What the simulation adds where the exact method leads."""
    for row in tables[sequential_risk.name].to_dicts():
        found = "no loss of load"
        if row["events_seen"]:
            found = (
                f"{_estimate(row, 'loss_hours_per_year')} loss hours a year, in events of "
                f"{row['mean_length_hours']:,.1f} h and {figure(row['mean_depth_mw'])} MW "
                "on average"
            )
        yield (
            f"With outages that last, {row['trials']:,} simulated years give {found}; the firm "
            f"margin is {_estimate(row, 'firm_margin_mw', '+')} MW."
        )


def _regions(tables: Frames) -> Iterator[str]:
    regions = _largest(tables[regional_adequacy.name], "loss_hours_per_year", "region_id")
    short = [row for row in regions if row["loss_hours_per_year"]]
    if len(regions) < 2 or not short:
        return
    named = ", ".join(
        f"{row['region_id']} {_estimate(row, 'loss_hours_per_year')}" for row in short[:_MOST_NAMED]
    )
    if len(short) > _MOST_NAMED:
        named += f", and fewer in {len(short) - _MOST_NAMED} more"
    rest = ""
    if spared := [row["region_id"] for row in regions[len(short) :]]:
        rest = f"; none in {spared[0] if len(spared) == 1 else f'the other {len(spared)}'}"
    yield f"Loss hours a year by region: {named}{rest}."


def _links(tables: Frames) -> Iterator[str]:
    marginal = tables[capacity_credit.name].filter(
        pl.col("with_hydro") == pl.col("with_hydro").any(),
        is_leading=True,
        basis=MARGINAL,
        season="all",
    )
    links = tables[link_congestion.name].join(
        marginal, left_on="link_id", right_on="subject_id", how="left"
    )
    binding = links.filter((pl.col("full_share") > 0) | (pl.col("credit_share") > _NEGLIGIBLE))
    binding = binding.sort("full_hours_per_year", "credit_share", "link_id", descending=True)
    for row in binding.head(_MOST_NAMED).to_dicts():
        facts = []
        if row["full_share"]:
            share = percent(row["full_share"], row["full_share_se"])
            facts.append(f"is full or out in {share} of the loss hours")
        if row["credit_share"] is not None:
            interval = _interval(row, "credit_share", "{:z.2f}".format)
            facts.append(
                f"adds {row['credit_share']:z.2f} MW{interval} to the firm margin with its next MW"
            )
        yield f"The link {row['link_id']} {', and '.join(facts)}."


def _causes(tables: Frames) -> Iterator[str]:
    unserved_mwh = dict(tables[loss_causes.name]["cause", "unserved_mwh_per_year"].rows())
    kinds = tables[system_plant.name].filter(pl.col("energy_mwh") > 0)["kind"]
    held = " or ".join(sorted({"charge" if kind == STORE else "water" for kind in kinds})[::-1])
    if not held or not (total_mwh := sum(unserved_mwh.values())):
        return
    power, energy = (unserved_mwh[cause] / total_mwh for cause in ("power", "energy"))
    yield (
        f"Of the unserved energy, {_part(power)} is for want of power and {_part(energy)} for want "
        f"of {held}."
    )


def _part(share: float) -> str:
    if share < 1e-9 or share > 1 - 1e-9:
        return "none" if share < 0.5 else "all"
    return chance_in_words(share)


def _lakes(tables: Frames) -> Iterator[str]:
    conserved = tables[system_plant.name].filter("conserves_water")["subject_id"]
    lakes = tables[reservoir_operation.name].sort(
        -pl.col("dry_year_share"), pl.col("lowest_fill") - pl.col("min_fill"), "reservoir_id"
    )
    for row in lakes.head(_MOST_NAMED).to_dicts():
        name = row["reservoir_id"]
        floor = "never reaches its floor"
        if row["dry_year_share"]:
            years = percent(row["dry_year_share"], row["dry_year_share_se"])
            floor = f"reaches its floor in {years} of years"
        yield (
            f"{'With water conserved' if name in conserved else 'On its rule curve'}, the "
            f"reservoir{f' {name}' * (name != HYDRO)} is {row['lowest_fill']:.0%} full at the "
            f"end of its lowest day, on average over simulated runs that start "
            f"{row['initial_fill']:.0%} full, and {floor}."
        )


def _credits(tables: Frames) -> Iterator[str]:
    credits = tables[capacity_credit.name].filter("is_headline")
    stores = _largest(tables[system_plant.name].filter(kind=STORE), "capacity_mw", "subject_id")
    names = {name: name.capitalize() for name in (*TECHNOLOGIES, HYDRO)} | {
        row["subject_id"]: f"The store {row['subject_id']}" for row in stores[:_MOST_NAMED]
    }
    for subject_id, name in names.items():
        for row in credits.filter(subject_id=subject_id).to_dicts():
            verb = "has an ELCC of" if row["measure"] == "elcc" else "displaces thermal units of"
            interval = _interval(row, "credit_mw", figure)
            is_conserved = row["method"] == SEQUENTIAL and _is_conserved(tables)
            remarks = ", if water is conserved" * is_conserved
            if row["credit_share"] > 1 + _NEGLIGIBLE and len(tables[regional_adequacy.name]) > 1:
                remarks += "; that passes 100% because the added load is spread over all regions"
            yield (
                f"{name} {verb} {figure(row['credit_mw'])} MW{interval}, {row['credit_share']:.1%} "
                f"of its {figure(row['capacity_mw'])} MW{remarks}."
            )


def _fixed_schedule(verdict: Row, tables: Frames) -> Iterator[str]:
    """The exact figure, where a reader who met it in a table might take it for the answer."""
    metric = verdict["standard_metric"]
    for row in tables[adequacy.name].filter(method=EXACT).to_dicts():
        less, more = sorted([row[metric], verdict[metric]])
        is_far = more > max(_TIMES_APART * less, _NEGLIGIBLE * row["standard_value"])
        if is_far or row["meets_standard"] != verdict["meets_standard"]:
            yield (
                "For comparison only: the paper's fixed schedule, which answers no outage, would "
                f"give {risk_a_year(_risk(row), metric)}."
            )


def _largest(rows: pl.DataFrame, column: str, name: str) -> list[Row]:
    return rows.sort(-pl.col(column), name).to_dicts()
