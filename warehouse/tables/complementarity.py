"""How well sources make up for each other."""

from warehouse.tables.columns import subject_key, weather_year_key
from warehouse.tables.declare import (
    INTEGER,
    NUMBER,
    TEXT,
    Column,
    column,
    estimate,
    key,
    result_table,
)
from warehouse.tables.roles import KeyFigures, Roles, Score, first_by

_TIMESCALE = "hour, day, week, month or year: the periods whose means are correlated."
_METHOD = "pearson (of the values) or spearman (of their ranks)."
_KAPPA = "From 0 (the sources move as one) to 1. Compare it only between groups of one size."
_CORRELATION = "From -1 (one is high when the other is low) to 1 (they move as one)."
_READING = "The correlation in words, from very strong similarity to very strong complementarity."


def _group() -> Column:
    return key("group_id", TEXT, "The group of sources; default where the study names none.")


def _scale_and_method() -> tuple[Column, Column]:
    return key("timescale", TEXT, _TIMESCALE), key("method", TEXT, _METHOD)


def _periods() -> Column:
    return column("periods", INTEGER, "The whole periods that were correlated.")


_NEAREST_A_MONTH = "list_position(['month', 'week', 'day', 'hour', 'year'], timescale)"

complementarity = result_table(
    "complementarity",
    "How well the sources of a group make up for each other, at each timescale.",
    _group(),
    *_scale_and_method(),
    column("sources", INTEGER, "The number of sources in the group."),
    _periods(),
    *estimate("distance", "The sum of (1 + correlation) / 2 over the pairs. Lower is better."),
    *estimate("kappa", _KAPPA, "0..1"),
    roles=Roles(
        leads="method = 'pearson' AND " + first_by(_NEAREST_A_MONTH, within="group_id, method"),
        figures=KeyFigures(["kappa"], qualifier="by {timescale}, {method}", subject="group_id"),
    ),
)

complementarity_pairs = result_table(
    "complementarity_pairs",
    "The correlation of each pair of sources in a group.",
    _group(),
    *_scale_and_method(),
    key("first_id", TEXT, "The series or subject that the group lists first."),
    key("second_id", TEXT, "The other one."),
    *estimate("correlation", _CORRELATION),
    *estimate("contribution", "The pair's share of kappa. NULL where all move as one.", "0..1"),
    column("interpretation", TEXT, _READING),
)

complementarity_by_year = result_table(
    "complementarity_by_year",
    "Kappa within each whole weather year, to show whether it is stable.",
    _group(),
    *_scale_and_method(),
    weather_year_key(),
    _periods(),
    column("kappa", NUMBER, _KAPPA, "0..1"),
)

demand_correlations = result_table(
    "demand_correlations",
    "Each source against demand. Here a high correlation is good: it comes when it is needed.",
    key("source_id", TEXT, "An asset, or a series or subject of a group."),
    *_scale_and_method(),
    _periods(),
    *estimate("correlation", "From -1 (it is low when demand is high) to 1 (it follows demand)."),
)

complementarity_ranking = result_table(
    "complementarity_ranking",
    "The most complementary pairs and triples of assets.",
    key("sources", INTEGER, "2 for pairs and 3 for triples, which are ranked apart."),
    *_scale_and_method(),
    key("rank", INTEGER, "1 is the most complementary."),
    column("first_id", TEXT, "The first asset, in the study's order."),
    column("second_id", TEXT, "The second asset."),
    column("third_id", TEXT, "The third asset. NULL in a pair."),
    _periods(),
    *estimate("kappa", _KAPPA, "0..1"),
    roles=Roles(
        leads="rank = 1 AND method = 'pearson' AND "
        + first_by(f"sources, {_NEAREST_A_MONTH}", within="method")
    ),
)

portfolio_complementarity = result_table(
    "portfolio_complementarity",
    "The kappa of each portfolio's wind, its solar and the hydro inflow.",
    subject_key(),
    column("timescale", TEXT, _TIMESCALE),
    column("method", TEXT, _METHOD),
    _periods(),
    *estimate("kappa", _KAPPA, "0..1"),
    roles=Roles(
        scores=[
            Score(
                "kappa",
                source="kappa",
                comment="Of its wind, its solar and the inflow: see portfolio_complementarity.",
                title="Complementarity",
                shown_in="0 to 1",
                better=None,
                place=90,
            )
        ]
    ),
)

TABLES = (
    complementarity,
    complementarity_pairs,
    complementarity_by_year,
    demand_correlations,
    complementarity_ranking,
    portfolio_complementarity,
)
