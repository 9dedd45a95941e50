"""How the outlook would have done in the past."""

from warehouse.tables.declare import BOOLEAN, INTEGER, NUMBER, TEXT, column, key, result_table
from warehouse.tables.roles import KeyFigures, Roles

outlook_hindcast = result_table(
    "outlook_hindcast",
    "The outlook's own record: it is made again on the first of each past month, from the data "
    "before that day, and set against what followed.",
    key("subject_id", TEXT, "The asset or portfolio; hydro is the inflow of all reservoirs."),
    key(
        "lead_months",
        INTEGER,
        "The energy tested is the total of this many months from that day: 1 is the month that "
        "starts then.",
        "months",
    ),
    column("cases", INTEGER, "The past outlooks tested. Beyond a lead of 1, they overlap."),
    column("breaches", INTEGER, "Those whose energy fell below the P90."),
    column("expected_breaches", NUMBER, "The count for a true P90: a tenth of the cases."),
    column(
        "skill",
        NUMBER,
        "1 - the CRPS of the traces / that of the earlier years as they were: the share of the "
        "error that remembering the present flow removes. It is 0 for wind and solar, whose "
        "traces are those years.",
        "share",
    ),
    column(
        "is_overconfident",
        BOOLEAN,
        "Whether breaches exceed 14% of the cases, and chance would give so many less than one "
        "time in a hundred.",
    ),
    roles=Roles(
        leads="lead_months = 1",
        figures=KeyFigures(
            others=["skill", "breaches", "expected_breaches"],
            qualifier="{lead_months}-month total",
        ),
        in_bi=True,
    ),
)

TABLES = (outlook_hindcast,)
