"""The future of the book: its cash flow at risk, its values and its open position."""

from warehouse.tables.columns import MONEY_PER_MWH, month_start_key, subject_key
from warehouse.tables.declare import BOOLEAN, DATE, NUMBER, TEXT, Column, column, key, result_table
from warehouse.tables.roles import KeyFigures, Roles, Score
from warehouse.wording import MONEY


def future_labels() -> tuple[Column, ...]:
    return (
        column("as_of", DATE, "The first day that is simulated."),
        column("currency", TEXT, "A code such as EUR; currency, if the study names none."),
        column("caveat", TEXT, "What weakens the figures, such as a missing forward curve."),
    )


def _position() -> Column:
    return key("position", TEXT, "unhedged; book, with the contracts; or recommended.")


cash_flow_risk = result_table(
    "cash_flow_risk",
    "The cash flow of each coming month, quarter and year: what is settled, plus the simulated "
    "rest. A quarter or year that ends after the horizon is left out.",
    _position(),
    key("span", TEXT, "month, quarter, year, or horizon for all the months together."),
    key("period_start", DATE, "The period's first day on the study's clock."),
    column("period_end", DATE, "Its last day."),
    column("mean_cash_flow", NUMBER, "The mean over the paths.", MONEY),
    column("p10_cash_flow", NUMBER, "Exceeded one time in ten.", MONEY),
    column("p50_cash_flow", NUMBER, "Exceeded one time in two.", MONEY),
    column("p90_cash_flow", NUMBER, "Exceeded nine times in ten: the low one.", MONEY),
    column("cash_flow_at_risk", NUMBER, "The mean less the P90.", MONEY),
    column("expected_shortfall", NUMBER, "CVaR: the mean cash flow of the worst tenth.", MONEY),
    column("settled_cash_flow", NUMBER, "The part before as_of, which all paths share.", MONEY),
    column("missing_hours", NUMBER, "Before as_of, the time that is not fully settled.", "h"),
    *future_labels(),
    roles=Roles(
        leads="span = 'horizon'",
        figures=KeyFigures(
            ["mean_cash_flow", "p90_cash_flow", "cash_flow_at_risk"],
            qualifier="{position}, {span} from {period_start}",
            subject="'as_built'",
            titles={"p90_cash_flow": "P90 cash flow"},
            caveats=dict.fromkeys(
                ["mean_cash_flow", "p90_cash_flow", "cash_flow_at_risk"], "caveat"
            ),
        ),
        in_bi=True,
    ),
)

cash_flow_risk_split = result_table(
    "cash_flow_risk_split",
    "How much of the risk in the horizon's cash flow is price, volume and shape.",
    _position(),
    key("source", TEXT, "price, the monthly level; volume, the monthly energy; or shape."),
    column(
        "risk_share",
        NUMBER,
        "Its share of the variance. The three add up to 1, and one that offsets the others is "
        "negative. NULL where there is no risk.",
    ),
    column("standard_deviation", NUMBER, "Of its part of the cash flow alone.", MONEY),
    *future_labels(),
    roles=Roles(leads="position = 'book'", in_bi=True),
)

contract_values = result_table(
    "contract_values",
    "What each contract that has not ended will pay from as_of to valued_to, undiscounted.",
    key("part_id", TEXT, "The contract."),
    column("kind", TEXT, "Its kind."),
    column("value_at_curve", NUMBER, "The mean. NULL if it starts after the horizon.", MONEY),
    column("p10_cash_flow", NUMBER, "Exceeded one time in ten.", MONEY),
    column("p90_cash_flow", NUMBER, "Exceeded nine times in ten.", MONEY),
    column("valued_to", DATE, "Its last day, or the horizon's if that is earlier."),
    column("runs_past_horizon", BOOLEAN, "Whether it has later days, which are not valued."),
    *future_labels(),
    roles=Roles(in_bi=True),
)

open_positions = result_table(
    "open_positions",
    "The energy that is still exposed to each price, by month from as_of on.",
    key("price_id", TEXT, "The price series."),
    month_start_key(),
    column("output_mwh", NUMBER, "The mean output that sells at it.", "MWh"),
    column("fixed_mwh", NUMBER, "Sold by forwards and fixed-price PPAs, less purchases.", "MWh"),
    column("open_mwh", NUMBER, "The output less fixed_mwh. Negative is short.", "MWh"),
    column("bounded_mwh", NUMBER, "Under a floor or a cap, which counts as open.", "MWh"),
    *future_labels(),
    roles=Roles(in_bi=True),
)

subject_cash_flow = result_table(
    "subject_cash_flow",
    "Each subject's output sold at the spot price with no contract, from as_of to the end of the "
    "horizon, and the fair fixed price of a PPA on it for that time.",
    subject_key(),
    column("energy_mwh", NUMBER, "The mean energy.", "MWh"),
    column("fair_price_per_mwh", NUMBER, "At which a PPA has a mean value of 0.", MONEY_PER_MWH),
    column("baseload_price_per_mwh", NUMBER, "The curve's mean over all hours.", MONEY_PER_MWH),
    column("capture_rate", NUMBER, "The fair price over the baseload price, if that is above 0."),
    column("mean_cash_flow", NUMBER, "The mean over the paths.", MONEY),
    column("cash_flow_at_risk", NUMBER, "The mean less the P90.", MONEY),
    *future_labels(),
    roles=Roles(
        figures=KeyFigures(
            others=["fair_price_per_mwh", "capture_rate"],
            titles={"fair_price_per_mwh": "Fair PPA price"},
            caveats={"fair_price_per_mwh": "caveat"},
        ),
        scores=[
            Score(
                "cash_flow_at_risk",
                source="cash_flow_at_risk",
                comment="Of the coming months' sales at the spot price, with no contract. "
                "subject_cash_flow has its currency and any caveat.",
                title="Cash flow at risk, unhedged",
                shown_in="currency",
                better=None,
                place=110,
            )
        ],
        in_bi=True,
    ),
)

floor_prices = result_table(
    "floor_prices",
    "The fair price of a floor under each hour's price, on all of a subject's output from as_of to "
    "the end of the horizon.",
    subject_key(),
    key("floor_per_mwh", NUMBER, "The least that each MWh earns.", MONEY_PER_MWH),
    column("premium_per_mwh", NUMBER, "Its mean payment over the mean energy.", MONEY_PER_MWH),
    *future_labels(),
    roles=Roles(in_bi=True),
)

TABLES = (
    cash_flow_risk,
    cash_flow_risk_split,
    contract_values,
    open_positions,
    subject_cash_flow,
    floor_prices,
)
