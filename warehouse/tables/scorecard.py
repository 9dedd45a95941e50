"""Every method's verdict on the same portfolios. The other tables declare its columns."""

import sqlalchemy as sa

from warehouse.tables import Added, all_scores
from warehouse.tables.columns import subject_key
from warehouse.tables.declare import BOOLEAN, INTEGER, NUMBER, TEXT, column, result_table
from warehouse.tables.roles import KeyFigures, Roles


def scorecard_table(added: Added = ()) -> sa.Table:
    """With a column for each score, those of the added tables too."""
    scores = all_scores(added)
    return result_table(
        "portfolio_scorecard",
        "A row for the as-built mix, each named portfolio and each frontier point. Each NULL has "
        "its reason in results.notes, under the analysis scorecard and the code no_ and the "
        "column's name.",
        subject_key(),
        column(
            "kind", TEXT, "as_built, given, cheapest or the frontier, as in results.portfolios."
        ),
        column("capacity_mw", NUMBER, "Installed capacity.", "MW"),
        *(
            column(
                score.name,
                NUMBER,
                " ".join(score.comment.split()),
                source.columns[score.source].info["unit"],
            )
            for source, score in scores
        ),
        column(
            "is_beaten",
            BOOLEAN,
            "Pareto dominance: whether another portfolio is as good on every count but kappa "
            "and the market figures, and better on one. More energy and credit are better, and "
            "less of the rest. results.beaten_portfolios names one.",
        ),
        roles=Roles(figures=KeyFigures(others=[score.name for _, score in scores]), in_bi=True),
    )


portfolio_scorecard = scorecard_table()

beaten_portfolios = result_table(
    "beaten_portfolios",
    "The portfolios of the scorecard that are Pareto-dominated: another beats them on every "
    "count but kappa and the market figures.",
    subject_key(),
    column("beaten_by", TEXT, "A portfolio that dominates it, and that none dominates."),
    column("rivals", INTEGER, "How many portfolios dominate it."),
)
