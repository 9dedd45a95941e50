"""Pareto dominance: which portfolios another beats on every count."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from analytics.core.arrays import Booleans, Floats
from analytics.core.findings import ALL, Findings

_TIE = 1e-6
"""Figures within this share of each other are equal: solvers are no more exact."""

_SCHEMA = pl.Schema({"subject_id": pl.String(), "beaten_by": pl.String(), "rivals": pl.Int64()})


def beats(scores: Floats) -> Booleans:
    """`[i, j]`: whether row i is as high as row j in every column, and higher in one."""
    is_higher = np.zeros((len(scores), len(scores)), dtype=bool)
    for column in scores.T:
        is_higher |= column[:, None] - column > _TIE * np.maximum.outer(abs(column), abs(column))
    return is_higher & ~is_higher.T


def compare(
    card: pl.DataFrame,
    better: Mapping[str, str],
    findings: Findings,
    titles: Mapping[str, str] | None = None,
) -> tuple[pl.Series, pl.DataFrame]:
    """`is_beaten` for each row of the card, and the rows of `beaten_portfolios`.

    `better` says, for each column that counts, whether "more" or "less" of it is. `titles` has
    what a note calls it.
    """

    def in_words(columns: list[str]) -> str:
        return ", ".join((titles or {}).get(column, column) for column in columns)

    every = sorted(better, key=lambda column: better[column] != "more")
    counts = [column for column in every if card[column].is_not_null().any()]
    # Without energy, the smallest portfolio would win for being small.
    judged = card.drop_nulls([*counts, "p50_energy_mwh"])
    if judged.height and (left_out := [column for column in every if column not in counts]):
        message = f"The comparison leaves out {in_words(left_out)}, which no portfolio has."
        findings.note(ALL, "counts_left_out", message, "info")
    for row in card.join(judged, on="subject_id", how="anti").iter_rows(named=True):
        lacking = [
            column for column in dict.fromkeys(["p50_energy_mwh", *counts]) if row[column] is None
        ]
        message = f"{row['subject_id']} is compared with no other: it lacks {in_words(lacking)}."
        findings.note(row["subject_id"], "no_is_beaten", message, "info")

    signs = np.array([1.0 if better[column] == "more" else -1.0 for column in counts])
    beaten = _beaten(judged["subject_id"].to_list(), beats(judged[counts].to_numpy() * signs))
    subject_id = pl.col("subject_id")
    is_beaten = pl.when(subject_id.is_in(judged["subject_id"].implode())).then(
        subject_id.is_in(beaten["subject_id"].implode())
    )
    return card.select(is_beaten=is_beaten).to_series(), beaten


def _beaten(subject_ids: list[str], wins: Booleans) -> pl.DataFrame:
    """The rival named is the least beaten, so one that nothing beats."""
    defeats = wins.sum(axis=0)
    rows = []
    for loser in np.flatnonzero(defeats):
        winners = np.flatnonzero(wins[:, loser])
        rows.append(
            (subject_ids[loser], subject_ids[winners[defeats[winners].argmin()]], len(winners))
        )
    return pl.DataFrame(rows, schema=_SCHEMA, orient="row")
