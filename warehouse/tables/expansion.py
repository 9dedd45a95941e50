"""What to build to meet the standard at least cost, and why."""

from warehouse.tables.declare import (
    BOOLEAN,
    INTEGER,
    NUMBER,
    TEXT,
    Column,
    column,
    key,
    result_table,
)
from warehouse.tables.roles import OF_THE_SYSTEM, KeyFigures, Roles

_PER_YEAR, _PER_MW_YEAR = "currency/yr", "currency/MW/yr"
_ASSUMED = "'at assumed costs'"
_INDICES = {
    "loss_hours_per_year": ("LOLH", "h/yr"),
    "loss_days_per_year": ("LOLE", "d/yr"),
    "unserved_mwh_per_year": ("EUE", "MWh/yr"),
}


def _currency() -> Column:
    return column("currency", TEXT, "A code such as EUR; currency, if the study names none.")


def _indices(pattern: str, of_what: str) -> list[Column]:
    """The three indices of risk, each with its standard error."""
    columns = []
    for metric, (short, unit) in _INDICES.items():
        name = pattern.format(metric)
        columns += [
            column(name, NUMBER, f"{short} {of_what}.", unit),
            column(f"{name}_se", NUMBER, f"Standard error of {name}. NULL for exact.", unit),
        ]
    return columns


expansion = result_table(
    "expansion",
    "How much of each candidate the cheapest plan builds. Every cost is the study's assumption.",
    key("candidate_id", TEXT, "The candidate's name in the study."),
    column("kind", TEXT, "asset, store, unit or link."),
    column("region_id", TEXT, "Its region; system where there is only one. NULL for a link."),
    column("built_mw", NUMBER, "The capacity to add.", "MW"),
    column("units", INTEGER, "The whole units that make up built_mw. NULL for other kinds."),
    column("cost_per_mw_year", NUMBER, "The net cost that the study assumes.", _PER_MW_YEAR),
    column("cost_per_year", NUMBER, "built_mw times cost_per_mw_year.", _PER_YEAR),
    column(
        "firm_share",
        NUMBER,
        "The capacity that never fails which its next MW is worth, once the plan is built. That "
        "capacity is spread over the regions by demand, so a MW in a short region can pass 1.",
        "MW/MW",
    ),
    column(
        "cost_per_firm_mw_year",
        NUMBER,
        "cost_per_mw_year over firm_share. NULL where its next MW does not help.",
        _PER_MW_YEAR,
    ),
    column(
        "cost_cut_to_enter_per_mw_year",
        NUMBER,
        "How much cheaper it must become to enter the plan. NULL where it is built.",
        _PER_MW_YEAR,
    ),
    column("is_at_limit", BOOLEAN, "Whether the plan builds all that it may of it."),
    _currency(),
    roles=Roles(
        figures=KeyFigures(
            ["built_mw"],
            ["cost_per_year"],
            subject="candidate_id",
            titles={"built_mw": "capacity to build", "cost_per_year": "yearly cost"},
            caveats={"built_mw": _ASSUMED, "cost_per_year": _ASSUMED},
        ),
        in_bi=True,
    ),
)

expansion_plan = result_table(
    "expansion_plan",
    "The cheapest plan as a whole, in one row. Every cost is the study's assumption.",
    column(
        "status",
        TEXT,
        "optimal: the least cost. near_optimal: near it, but not proved. already_met: the system "
        "needs nothing. out_of_reach: no mix meets the standard, and this is the nearest. "
        "nothing_helps: no candidate lowers the risk.",
    ),
    column(
        "objective",
        TEXT,
        "standard: the least cost that meets it. value_of_lost_load: the least sum of cost and "
        "the value of the energy unserved.",
    ),
    column("method", TEXT, "The leading adequacy method: exact or sequential."),
    column("standard_metric", TEXT, "The index that the reliability standard limits."),
    column("standard_value", NUMBER, "The standard's limit, in the unit of standard_metric."),
    column("value_of_lost_load", NUMBER, "As the study gives it, if it does.", "currency/MWh"),
    column("cost_per_year", NUMBER, "The net cost of all that the plan builds.", _PER_YEAR),
    column(
        "lower_bound_per_year",
        NUMBER,
        "What the search shows that no mix can undercut, on its own draws. It includes any value "
        "of lost load. NULL for a standard in hours or days.",
        _PER_YEAR,
    ),
    column("lost_load_cost_per_year", NUMBER, "EUE times value_of_lost_load.", _PER_YEAR),
    *_indices("before_{}", "of the system as built"),
    *_indices("{}", "with the plan, on the draws that the search used"),
    *_indices("fresh_{}", "with the plan, on fresh draws. The exact method draws nothing"),
    column("meets_standard", BOOLEAN, "Whether the system with the plan is within the standard."),
    column(
        "firm_only_mw",
        NUMBER,
        "What the cheapest plan of thermal units alone builds. NULL where there is none.",
        "MW",
    ),
    column("firm_only_cost_per_year", NUMBER, "The cost of that plan.", _PER_YEAR),
    column(
        "saving_per_year",
        NUMBER,
        "firm_only_cost_per_year less cost_per_year. With a value of lost load, each plan's "
        "lost load counts too.",
        _PER_YEAR,
    ),
    column("evaluations", INTEGER, "The trial mixes whose risk was computed."),
    _currency(),
    roles=Roles(
        figures=KeyFigures(
            ["cost_per_year"],
            ["saving_per_year"],
            subject=OF_THE_SYSTEM,
            titles={
                "cost_per_year": "yearly cost of the plan",
                "saving_per_year": "saving against firm capacity alone",
            },
            caveats={"cost_per_year": _ASSUMED, "saving_per_year": _ASSUMED},
        ),
        in_bi=True,
    ),
)

expansion_curve = result_table(
    "expansion_curve",
    "The least cost at looser and tighter standards. Every cost is the study's assumption.",
    key("standard_value", NUMBER, "The limit, in the unit of standard_metric."),
    column("standard_metric", TEXT, "The index that it limits."),
    column(
        "cost_per_year",
        NUMBER,
        "The least cost found: a rougher search than the plan's. NULL where it is out of reach.",
        _PER_YEAR,
    ),
    _currency(),
    roles=Roles(in_bi=True),
)

TABLES = (expansion, expansion_plan, expansion_curve)
