"""The `scorecard` step. It computes no verdict, and only joins those that are stored."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import polars as pl

from analytics.core.findings import Findings
from analytics.core.settings import Settings
from analytics.core.subjects import AS_BUILT, CHEAPEST
from analytics.scorecard.analysis import join_verdicts
from analytics.scorecard.verdicts import Verdict, mean_by_subject
from flows.scenarios.scenario import Scenario
from flows.steps.contract import Frames, Inputs, Needs, Step, UnsupportedError
from warehouse.tables import Added, all_scores
from warehouse.tables.roles import Score, roles_of
from warehouse.tables.scorecard import beaten_portfolios, portfolio_scorecard, scorecard_table
from warehouse.wording import subject_label


class ScorecardRequest(Settings):
    owners: dict[str, str]
    """The analysis that writes each table that is joined."""
    obstacles: dict[str, str]
    """Why an analysis gives no portfolio a verdict, where the study's settings tell."""


def scorecard_of(steps: Sequence[Step[Any]], added: Added = ()) -> Step[ScorecardRequest]:
    """The step that joins the scores which those steps' tables declare. `added` are plug-ins'."""
    scoring = [step for step in steps if any(roles_of(table).scores for table in step.tables)]
    return Step(
        name="scorecard",
        title="Scorecard",
        tables=[scorecard_table(added) if added else portfolio_scorecard, beaten_portfolios],
        needs=partial(_needs, scoring),
        run=partial(_run, added),
        headlines=partial(_headlines, added),
        wanted=lambda scenario: scenario.asks_for("energy_yield") or scenario.judges_assets,
        joins=True,
    )


def _needs(steps: Sequence[Step[Any]], scenario: Scenario) -> Needs[ScorecardRequest]:
    if not scenario.asset_ids:
        raise UnsupportedError("The scorecard needs assets. Add some under `assets`.")
    owners = {table: step.name for step in steps for table in step.tables if roles_of(table).scores}
    request = ScorecardRequest(
        owners={table.name: name for table, name in owners.items()},
        obstacles={step.name: why for step in steps if (why := _obstacle(step, scenario))},
    )
    names = [step.name for step in steps]
    return Needs(request, proposed_portfolios=True, results=list(owners), notes_of=names)


def _obstacle(step: Step[Any], scenario: Scenario) -> str | None:
    reasons = [step.unscored(scenario)]
    if step.settings and not step.is_wanted(scenario):
        reasons.insert(0, f"The study does not ask for it: add `{step.name}: {{}}` to `analyses`.")
    return " ".join(filter(None, reasons))


def _run(added: Added, inputs: Inputs[ScorecardRequest]) -> Findings:
    verdicts = []
    for table, score in all_scores(added):
        rows = inputs.results[table.name].filter("is_headline", pl.sql_expr(score.where))
        values = mean_by_subject(rows, score.source, score.name)
        verdicts.append(
            Verdict(
                score.name, inputs.settings.owners[table.name], values, score.better, _words(score)
            )
        )
    notes = inputs.results["notes"]
    return join_verdicts(inputs.subjects, verdicts, notes, inputs.settings.obstacles)


def _words(score: Score) -> str:
    """Its title within a sentence, where P50 keeps its capital."""
    return score.title[0].lower() + score.title[1:] if score.title[1:2].islower() else score.title


def _headlines(added: Added, tables: Frames) -> list[str]:
    card, beaten = tables[portfolio_scorecard.name], tables[beaten_portfolios.name]
    compared, lines = card["is_beaten"].drop_nulls(), []
    if len(compared) > 1:
        lines.append(
            f"Of {len(compared)} portfolios, {compared.sum() or 'none'} can be beaten by another "
            "on every count at once (complementarity and market figures aside)."
        )
    own = card.filter(card["kind"].is_in([AS_BUILT, "given", CHEAPEST]))
    cheapest = card.filter(kind=CHEAPEST)["subject_id"]
    for row in beaten.join(own, on="subject_id", how="semi").sort("subject_id").head(3).to_dicts():
        cost = ", cost aside" if row["subject_id"] in cheapest else ""
        rival = subject_label(row["beaten_by"], capital=True)
        lines.append(f"{rival} beats {subject_label(row['subject_id'])}{cost}.")
    lacking = [_words(score) for _, score in all_scores(added) if not card[score.name].count()]
    if lacking:
        lines.append(
            f"No portfolio has a figure for {', '.join(lacking)}. The scorecard's notes say why."
        )
    return lines
