"""The ELCC of wind, solar and storage together, over a grid of their totals."""

from collections.abc import Iterator

from warehouse.tables.declare import (
    BOOLEAN,
    NUMBER,
    TEXT,
    Column,
    column,
    estimate,
    key,
    result_table,
)
from warehouse.tables.roles import Roles


def _more_of(name: str) -> Iterator[Column]:
    yield from estimate(
        f"{name}_marginal_share",
        f"The marginal ELCC of {name}: what marginal_mw more of it adds, per MW. It is a rate, and "
        "does not hold for a large step. NULL, with a note, where there is none to add.",
        "MW/MW",
    )
    yield column(
        f"next_{name}_mw", NUMBER, f"The step to the grid's next total of {name}, if any.", "MW"
    )
    yield from estimate(
        f"next_{name}_credit_mw", f"The ELCC that the whole of next_{name}_mw adds.", "MW"
    )


credit_surface = result_table(
    "credit_surface",
    "The total and marginal ELCC over a grid of wind, solar and storage, with the real fleet.",
    key("wind_mw", NUMBER, "All wind: the built sites scaled, or else the unbuilt ones.", "MW"),
    key("solar_mw", NUMBER, "All solar: the built sites scaled, or else the unbuilt ones.", "MW"),
    key("storage_mw", NUMBER, "All stores: the built ones scaled, or else an assumed one.", "MW"),
    *estimate(
        "credit_mw",
        "The ELCC of the three together: the firm margin with them, less that with none of them.",
        "MW",
    ),
    column("is_as_built", BOOLEAN, "Whether the point is the system as built."),
    column("firm_margin_mw", NUMBER, "The system's firm margin at the point.", "MW"),
    column("marginal_mw", NUMBER, "The capacity that each marginal credit adds.", "MW"),
    *_more_of("wind"),
    *_more_of("solar"),
    *_more_of("storage"),
    column("storage_hours", NUMBER, "The energy of the stores over their power.", "h"),
    column("storage_region_id", TEXT, "The stores' region, where they are all in one of several."),
    column(
        "method",
        TEXT,
        "exact or sequential. Where the exact method leads, what an assumed store adds to it is "
        "simulated, as are storage's credits in the exact rows.",
    ),
    column(
        "is_leading",
        BOOLEAN,
        "Whether that is the method that leads in capacity_credit. False at the points whose "
        "assumed store calls for the simulation.",
    ),
    roles=Roles(leads="is_as_built", in_bi=True),
)
