"""Portfolios and what they hold."""

from warehouse.tables.columns import subject_key
from warehouse.tables.declare import FRACTION, INTEGER, NUMBER, TEXT, column, key, result_table
from warehouse.tables.roles import KeyFigures, Roles, Score

portfolios = result_table(
    "portfolios",
    "A row a portfolio: what is built, what is named or proposed, and each frontier's points.",
    subject_key(),
    column(
        "kind",
        TEXT,
        "as_built, technology (its wind or solar part), given, cheapest (what is built, with the "
        "assets that expansion adds), ramp_frontier, output_frontier, "
        "net_load_frontier or cvar_frontier.",
    ),
    column(
        "penetration",
        FRACTION,
        "The share of annual demand that the frontier supplies. NULL for built portfolios, and "
        "for the frontier that matches the built assets' energy in a study without demand.",
    ),
    column("point", INTEGER, "Place on the frontier: 1 has least capacity, the last is calmest."),
    column("capacity_mw", NUMBER, "Installed capacity.", "MW"),
    column("mean_capacity_factor", NUMBER, "Mean output per unit of capacity.", "0..1"),
    column("annual_energy_mwh", NUMBER, "Mean output over a year of 8,760 hours.", "MWh"),
    column(
        "ramp_volatility_pu",
        NUMBER,
        "Standard deviation of the one-hour change in output, per unit of capacity.",
        "pu",
    ),
    column(
        "output_volatility_pu",
        NUMBER,
        "Standard deviation of hourly output, per unit of capacity. NULL unless output_variance "
        "is an objective.",
        "pu",
    ),
    column(
        "net_load_volatility_mw",
        NUMBER,
        "Standard deviation of the one-hour change in demand less output. NULL unless "
        "net_load_ramps is an objective.",
        "MW",
    ),
    column(
        "fall_cvar_pu",
        NUMBER,
        "CVaR: the mean of the one-hour falls beyond the quantile cvar_level, per unit of "
        "capacity. NULL unless cvar is an objective.",
        "pu",
    ),
    column(
        "solver_status",
        TEXT,
        "optimal for a frontier point, or optimal_inaccurate where the solver met only its looser "
        "tolerances. NULL for built portfolios.",
    ),
    roles=Roles(
        figures=KeyFigures(
            ["capacity_mw", "ramp_volatility_pu"],
            ["mean_capacity_factor", "annual_energy_mwh"],
            telling={"capacity_mw": 70},
        ),
        scores=[
            Score(
                "ramp_volatility_pu",
                source="ramp_volatility_pu",
                comment="Standard deviation of the one-hour change.",
                title="Ramp volatility",
                shown_in="% of capacity",
                scale=100,
                better="less",
                place=30,
            )
        ],
    ),
)

portfolio_weights = result_table(
    "portfolio_weights",
    "The members of each portfolio. An asset at 0 MW has no row.",
    subject_key(),
    key("asset_id", TEXT, "The member."),
    column("capacity_mw", NUMBER, "The member's capacity in the portfolio.", "MW"),
    column("share", NUMBER, "The member's share of the portfolio's capacity.", "0..1"),
    roles=Roles(in_bi=True),
)

portfolio_risk_shares = result_table(
    "portfolio_risk_shares",
    "Each member's part of a portfolio's risk. The parts add up to the whole.",
    subject_key(),
    key("objective", TEXT, "The risk: ramp_variance, output_variance, net_load_ramps or cvar."),
    key("asset_id", TEXT, "The member. Under net_load_ramps, net_load stands for demand."),
    column("risk_mw", NUMBER, "Its part of the standard deviation or of the CVaR.", "MW"),
    column(
        "risk_share",
        NUMBER,
        "That part over the whole. Negative where it offsets the others; NULL without any risk.",
    ),
)

portfolio_limits = result_table(
    "portfolio_limits",
    "The limits that bind at each frontier point, and what easing each alone by one MW is worth.",
    subject_key(),
    key(
        "kind",
        TEXT,
        "An asset's potential or built, or a group's max_mw, min_mw, max_share or min_share.",
    ),
    key("limit_id", TEXT, "The asset, or the group's name under limits."),
    column("capacity_mw", NUMBER, "What the asset or the group holds, which is its limit.", "MW"),
    column(
        "capacity_saved_mw",
        NUMBER,
        "At point 1, the fall in the least capacity that meets the target. NULL at the others.",
        "MW/MW",
    ),
    column(
        "risk_saved_mw",
        NUMBER,
        "After point 1, the fall in the frontier's own standard deviation or CVaR at the point's "
        "energy and capacity. Over that capacity, it is the fall per unit.",
        "MW/MW",
    ),
)

TABLES = (portfolios, portfolio_weights, portfolio_risk_shares, portfolio_limits)
