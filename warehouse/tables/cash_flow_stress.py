"""The book under the study's stress cases."""

from warehouse.tables.declare import DATE, NUMBER, TEXT, column, key, result_table
from warehouse.wording import MONEY

cash_flow_stress = result_table(
    "cash_flow_stress",
    "The cash flow of the coming months in each stress case, without what is already settled.",
    key("stress_id", TEXT, "The case, as the study names it."),
    key("position", TEXT, "unhedged, all sold at spot; or book, with the contracts."),
    column("description", TEXT, "What the case changes."),
    column("as_of", DATE, "The first day that is counted."),
    column("last_day", DATE, "The last day that is counted."),
    column("cash_flow", NUMBER, "In the year replayed, or else the mean of the futures.", MONEY),
    column("change", NUMBER, "Less the mean with no stress. NULL with no simulation.", MONEY),
    column("currency", TEXT, "A code such as EUR; currency, if the study names none."),
)

TABLES = (cash_flow_stress,)
