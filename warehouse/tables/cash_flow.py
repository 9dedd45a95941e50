"""The past of the book, settled."""

from warehouse.tables.columns import month_start_key
from warehouse.tables.declare import BOOLEAN, DATE, NUMBER, TEXT, column, key, result_table
from warehouse.tables.roles import Roles, first_by
from warehouse.wording import MONEY

settlements = result_table(
    "settlements",
    "What the spot sales and each contract paid in each month, settled hour by hour or finer. A "
    "month's parts add up to its revenue.",
    key("part_id", TEXT, "spot, for all output sold at its price, or a contract."),
    month_start_key(),
    column("kind", TEXT, "spot, or the kind of contract."),
    column("energy_mwh", NUMBER, "The energy sold; negative if bought. 0 for an index.", "MWh"),
    column("cash_flow", NUMBER, "Paid to the producer. NULL where no hour has data.", MONEY),
    column("hours", NUMBER, "The time in which the part delivered, up to as_of.", "h"),
    column(
        "missing_hours",
        NUMBER,
        "The part of hours in which an output or a price is missing. What is missing is left out "
        "of energy_mwh and cash_flow.",
        "h",
    ),
    column("is_month_to_date", BOOLEAN, "Whether the month is still running."),
    column("as_of", DATE, "The first day that is not settled."),
    column("currency", TEXT, "A code such as EUR; currency, if the study names none."),
    roles=Roles(leads=first_by("month_start DESC")),
)

TABLES = (settlements,)
