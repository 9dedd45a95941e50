"""The scorecard, and the reason for each of its NULLs."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import polars as pl

from analytics.core.findings import ALL, Findings, NoAnswerError
from analytics.core.subjects import subject_totals
from analytics.scorecard.pareto import compare
from analytics.scorecard.verdicts import ScorecardTerms, Verdict, usual_verdicts

_NOTES_QUOTED = 3


def build_scorecard(
    subjects: pl.DataFrame, results: Mapping[str, pl.DataFrame], terms: ScorecardTerms
) -> Findings:
    """`portfolio_scorecard` and `beaten_portfolios`, from the analyses' tables and their `notes`.

    Raises `NoAnswerError` where `subjects` holds no portfolio.
    """
    verdicts = usual_verdicts(results, terms)
    return join_verdicts(subjects, verdicts, results["notes"], terms.obstacles)


def join_verdicts(
    subjects: pl.DataFrame,
    verdicts: Sequence[Verdict],
    notes: pl.DataFrame,
    obstacles: Mapping[str, str],
) -> Findings:
    """`build_scorecard` with any columns."""
    card = subject_totals(subjects).filter(~pl.col("kind").is_in(["asset", "technology"]))
    if card.is_empty():
        raise NoAnswerError(
            "no_portfolio",
            "There is no portfolio to score. Give an asset a capacity_mw, or name a mix under "
            "analyses.portfolios.given.",
        )
    findings = Findings()
    for verdict in verdicts:
        card = card.join(
            verdict.values, on="subject_id", how="left", validate="1:1", maintain_order="left"
        )
        lacking = card.filter(pl.col(verdict.column).is_null())["subject_id"].to_list()
        _explain(verdict, lacking, notes, obstacles.get(verdict.analysis), findings)
    better = {"capacity_mw": "less"} | {
        verdict.column: verdict.better for verdict in verdicts if verdict.better
    }
    titles = {verdict.column: verdict.title for verdict in verdicts if verdict.title}
    is_beaten, beaten = compare(card, better, findings, titles)
    findings.tables["portfolio_scorecard"] = card.with_columns(is_beaten)
    findings.tables["beaten_portfolios"] = beaten
    return findings


def _explain(
    verdict: Verdict,
    subject_ids: list[str],
    notes: pl.DataFrame,
    halted: str | None,
    findings: Findings,
) -> None:
    """Quote what the analysis said: why it did not run, or else of the subject, or else of all."""
    analysis = verdict.analysis
    late, said = [], defaultdict(list)
    for row in notes.filter(analysis=analysis).sort("severity", descending=True).to_dicts():
        if row["code"] == "unsupported":
            halted = f"{analysis} was skipped. {row['message']}"
        elif row["code"] == "stale":
            late.append(f"{analysis} is not up to date. {row['message']}")
        else:
            said[row["subject_id"]].append(row["message"])
    for subject_id in subject_ids:
        found = said[subject_id] or late or said[ALL]
        reason = halted or " ".join(found[:_NOTES_QUOTED]) or f"{analysis} stored none for it."
        lack = f" has no figure for {verdict.title or verdict.column}. "
        message = reason if lack in reason else f"{subject_id}{lack}{reason}"
        findings.note(subject_id, f"no_{verdict.column}", message, "info")
