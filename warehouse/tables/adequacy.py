"""Adequacy, capacity credit, and the hydro dispatch behind them."""

from warehouse.tables import adequacy_detail, required_capacity, sequential, simulation
from warehouse.tables.columns import subject_key
from warehouse.tables.credit_surface import credit_surface
from warehouse.tables.declare import (
    BOOLEAN,
    INTEGER,
    NUMBER,
    TEXT,
    column,
    estimate,
    key,
    result_table,
)
from warehouse.tables.roles import OF_THE_SYSTEM, KeyFigures, Roles, Score, first_by

_METHOD = (
    "How the risk was computed: exact convolves the units' outage distributions, with stores and "
    "hydro on a schedule that is fixed beforehand; sequential simulates outages that last, and the "
    "stores, reservoirs and links that answer them."
)
_LEADING = (
    "Whether it is by the method to quote: sequential where the system has a reservoir, a store or "
    "several regions, and exact elsewhere."
)
_SIMULATED = {
    "loss_hours_per_year": "h/yr",
    "loss_days_per_year": "d/yr",
    "unserved_mwh_per_year": "MWh/yr",
    "firm_margin_mw": "MW",
}
_AS_IT_IS = "with_hydro = bool_or(with_hydro) OVER (PARTITION BY scenario, run_id)"
"""A system that has no hydro is compared with one that has it, not with that one's what-if."""
_MAIN_CREDIT = " AND ".join(
    [
        "season = 'all'",
        first_by("NOT is_leading, measure <> 'elcc', NOT with_hydro"),
        first_by("basis <> 'last_in'", within="subject_id"),
    ]
)
"""Last-in ELCC in the system as it is. Without a unit list, displaced capacity stands in for it,
and for a site that is not built, the marginal credit."""

adequacy = result_table(
    "adequacy",
    "The expected loss of load of the system as built, as a mean over whole weather years.",
    key("method", TEXT, _METHOD),
    column("loss_hours_per_year", NUMBER, "LOLH: expected time in which load is lost.", "h/yr"),
    column(
        "loss_days_per_year",
        NUMBER,
        "LOLE: expected days with a loss. exact sums each day's highest LOLP; sequential counts "
        "days with a loss at any step.",
        "d/yr",
    ),
    column("unserved_mwh_per_year", NUMBER, "EUE: expected energy not served.", "MWh/yr"),
    column("standard_metric", TEXT, "The column that the reliability standard limits."),
    column("standard_value", NUMBER, "The standard's limit, in the unit of standard_metric."),
    column("meets_standard", BOOLEAN, "Whether the system is within that limit."),
    column(
        "firm_margin_mw",
        NUMBER,
        "Flat load that can be added until the standard is just met, shared among regions as their "
        "mean demand is. Negative: that much firm capacity is missing.",
        "MW",
    ),
    column("years_used", INTEGER, "Weather years that every input covers to 98% or more."),
    column("worst_year", INTEGER, "Start year of the riskiest weather year at the standard."),
    column(
        "worst_year_share",
        NUMBER,
        "That year's share of standard_metric over all years, with firm_margin_mw added to the "
        "load. NULL where no risk remains.",
        "0..1",
    ),
    column("is_leading", BOOLEAN, _LEADING),
    *(
        column(
            f"{name}_se",
            NUMBER,
            f"Standard error of {name}, over the passes. NULL for exact.",
            unit,
        )
        for name, unit in _SIMULATED.items()
    ),
    roles=Roles(
        leads="is_leading",
        figures=KeyFigures(
            ["loss_hours_per_year", "firm_margin_mw"],
            ["loss_days_per_year", "unserved_mwh_per_year"],
            qualifier="{method}",
            subject=OF_THE_SYSTEM,
            titles={"loss_hours_per_year": "loss of load (LOLH)"},
            telling={"loss_hours_per_year": 10, "firm_margin_mw": 15},
        ),
        in_bi=True,
    ),
)

capacity_credit = result_table(
    "capacity_credit",
    "What a subject is worth as capacity, at the reliability standard.",
    subject_key(),
    key(
        "measure",
        TEXT,
        "elcc: ELCC, the flat load that it lets the real fleet carry. displaced_thermal: the "
        "capacity of generic units that it replaces, by the exact method only.",
    ),
    key(
        "basis",
        TEXT,
        "last_in: taken out of the whole system. first_in: added to the system without wind, "
        "solar or stores. marginal: a little more of it is added to the whole system.",
    ),
    key("with_hydro", BOOLEAN, "False: all hydro is removed, run-of-river included."),
    key("method", TEXT, _METHOD),
    key(
        "season",
        TEXT,
        "The months that count, held to their share of the standard; all is the whole year.",
    ),
    column("capacity_mw", NUMBER, "The subject's capacity; for marginal, that added.", "MW"),
    *estimate(
        "credit_mw",
        "The capacity credit. Its interval covers the weather years and, for sequential, the "
        "outage draws too.",
        "MW",
    ),
    *estimate("credit_share", "credit_mw over capacity_mw.", "MW/MW"),
    *estimate(
        "extra_credit_mw",
        "The extra credit owed to hydro: credit_mw, less that of the same row without hydro. "
        "NULL where there is no such row.",
        "MW",
    ),
    column(
        "fleet_with_mw",
        NUMBER,
        "The fewest whole generic units that meet the standard with the subject. NULL for elcc.",
        "MW",
    ),
    column("fleet_without_mw", NUMBER, "The same fleet without the subject.", "MW"),
    column("is_leading", BOOLEAN, _LEADING),
    roles=Roles(
        leads=_MAIN_CREDIT,
        figures=KeyFigures(
            ["credit_mw", "credit_share"],
            qualifier="{measure}, {replace(basis, '_', ' ')}, {method}"
            "{if(season = 'all', '', ', season ' || season)}"
            f"{{if({_AS_IT_IS}, '', ', without hydro')}}",
            titles={"credit_mw": "capacity credit", "credit_share": "credit as a share"},
            telling={"credit_mw": 20},
        ),
        scores=[
            Score(
                "capacity_credit_share",
                source="credit_share",
                comment="Last-in ELCC over capacity, by the leading method, over the whole year "
                "and with any hydro.",
                title="Capacity credit",
                shown_in="% of capacity",
                scale=100,
                better="more",
                place=50,
                where="measure = 'elcc' AND basis = 'last_in'",
            )
        ],
        in_bi=True,
        resource_mw="if(basis = 'last_in', capacity_mw, NULL)",
    ),
)

hydro_operation = result_table(
    "hydro_operation",
    "How the exact method's fixed schedule runs all the reservoirs as one, over the years that "
    "adequacy uses. reservoir_operation has the simulation's.",
    key("method", TEXT, _METHOD),
    column("horizon", TEXT, "How far the dispatch sees: week, month or year."),
    column("initial_fill", NUMBER, "Fill at the start, and the least at a horizon's end.", "0..1"),
    column("lowest_fill", NUMBER, "The lowest fill reached. NULL without storage.", "0..1"),
    column("highest_fill", NUMBER, "The highest fill reached. NULL without storage.", "0..1"),
    column("generation_mwh_per_year", NUMBER, "Output of the plant that inflow feeds.", "MWh/yr"),
    column("spill_mwh_per_year", NUMBER, "Inflow that was neither used nor stored.", "MWh/yr"),
)

system_plant = result_table(
    "system_plant",
    "The stores, reservoirs and links of the system as built. Each is a subject.",
    subject_key(),
    column("kind", TEXT, "store, reservoir or link."),
    column("region_id", TEXT, "Its region; system where there is only one. NULL for a link."),
    column("capacity_mw", NUMBER, "Its power; for a link, the larger of its limits.", "MW"),
    column("energy_mwh", NUMBER, "What it holds when full. NULL for a link.", "MWh"),
    column(
        "conserves_water",
        BOOLEAN,
        "Whether it is a reservoir with no rule_curve, which the simulation calls only after every "
        "thermal unit.",
    ),
)

TABLES = (
    adequacy,
    capacity_credit,
    system_plant,
    hydro_operation,
    credit_surface,
    *required_capacity.TABLES,
    *adequacy_detail.TABLES,
    *sequential.TABLES,
    *simulation.TABLES,
)
