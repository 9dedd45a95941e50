"""The forward curve, month by month."""

from warehouse.tables.columns import MONEY_PER_MWH, month_start_key
from warehouse.tables.declare import NUMBER, TEXT, column, key, result_table

forward_curves = result_table(
    "forward_curves",
    "The baseload price around which each coming month is simulated, and where it came from.",
    key("price_id", TEXT, "The price series."),
    month_start_key(),
    column("price_per_mwh", NUMBER, "The mean over the month from as_of on.", MONEY_PER_MWH),
    column(
        "source",
        TEXT,
        "quote, the month's own; filled, from a longer quote by the seasons; series; or "
        "recent_prices, which stand in for a missing curve.",
    ),
    column("taken_from", TEXT, "The quote's period, or the series."),
    column("currency", TEXT, "A code such as EUR; currency, if the study names none."),
)

TABLES = (forward_curves,)
