"""Where the month, the quarter and the year will land."""

from warehouse.tables.columns import subject_key
from warehouse.tables.declare import DATE, INTEGER, NUMBER, TEXT, column, key, result_table
from warehouse.tables.roles import KeyFigures, Roles

energy_outlook = result_table(
    "energy_outlook",
    "The energy of each month, quarter and year that the outlook touches: what has passed, plus "
    "the rest as earlier years gave it. The subject hydro is the inflow.",
    subject_key(),
    key("span", TEXT, "month, quarter or year."),
    key("period_start", DATE, "The period's first day on the study's clock."),
    column("as_of", DATE, "The first day that is not yet known."),
    column("actual_mwh", NUMBER, "The energy before as_of, with estimated_mwh.", "MWh"),
    column("estimated_mwh", NUMBER, "The part of actual_mwh that stands in for gaps.", "MWh"),
    column("p10_energy_mwh", NUMBER, "The whole period's, exceeded one time in ten.", "MWh"),
    column("p50_energy_mwh", NUMBER, "Exceeded one time in two.", "MWh"),
    column("p90_energy_mwh", NUMBER, "Exceeded nine times in ten: the low one.", "MWh"),
    column("budget_mwh", NUMBER, "The period's budget, or the sum of its parts' budgets.", "MWh"),
    column("chance_below_budget", NUMBER, "NULL where there is no budget.", "0..1"),
    column("years_used", INTEGER, "The earlier years behind the spread."),
    roles=Roles(
        leads="period_start <= as_of",
        figures=KeyFigures(
            ["p50_energy_mwh", "p90_energy_mwh", "chance_below_budget"],
            qualifier="{span} from {period_start}",
            titles={"p50_energy_mwh": "P50 energy", "p90_energy_mwh": "P90 energy"},
        ),
        in_bi=True,
    ),
)

TABLES = (energy_outlook,)
