"""A plug-in: the output that each asset and portfolio reached in a given share of its hours."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
import polars as pl
from pydantic import Field

from flows import plugins as tr

NAME = "duration_curve"


class CurveSettings(tr.Settings):
    firm_share: Annotated[float, Field(gt=0, lt=1)] = 0.9
    """The share of the hours whose output is quoted."""


CURVE = tr.result_table(
    "duration_curve",
    "The hourly output that each subject reached or passed in a share of the recorded hours.",
    tr.subject_key(),
    tr.key("share_of_hours", tr.FRACTION, "The share of the hours.", "0..1"),
    tr.column("output_mw", tr.NUMBER, "The output reached in that share.", "MW"),
    tr.column("is_firm", tr.BOOLEAN, "Whether the share is the study's firm_share."),
    roles=tr.Roles(
        leads="is_firm",
        figures=tr.KeyFigures(["output_mw"], qualifier="at {share_of_hours}", where="is_firm"),
        in_bi=True,
    ),
)


def needs(scenario: tr.Scenario) -> tr.Needs[CurveSettings]:
    if not scenario.asset_ids:
        raise tr.UnsupportedError("A duration curve needs an asset. Add one under `assets`.")
    settings = scenario.settings(NAME, CurveSettings)
    return tr.Needs(settings, capacity_factors=scenario.asset_ids, given_portfolios=True)


def run(inputs: tr.Inputs[CurveSettings]) -> tr.Findings:
    factors, firm = inputs.capacity_factors, round(inputs.settings.firm_share, 6)
    # A daily mean would hide the calm hours, so it is not held over them.
    panel = tr.align(factors, tr.step_edges(factors.values(), 60), hold=False)
    shares = sorted({firm, *(twentieth / 20 for twentieth in range(21))})
    findings, rows = tr.Findings(), []
    for (subject_id,), members in inputs.subjects.group_by("subject_id", maintain_order=True):
        own = panel.select(members["asset_id"].to_list())
        output_mw = members["capacity_mw"].to_numpy() @ own.values
        is_known = ~np.isnan(output_mw)
        if not is_known.any():
            findings.note(subject_id, "no_hours", f"{subject_id} has no hourly output.")
            continue
        findings.cover(subject_id, panel.edges, is_known)
        ranked_mw = np.sort(output_mw[is_known])[::-1]
        for share in shares:
            hours = max(1, int(np.ceil(round(share * len(ranked_mw), 6))))
            rows.append((subject_id, share, float(ranked_mw[hours - 1]), share == firm))
    columns = ["subject_id", "share_of_hours", "output_mw", "is_firm"]
    findings.tables[CURVE.name] = pl.DataFrame(rows, columns, orient="row")
    return findings


def headlines(tables: tr.Frames) -> list[str]:
    rows = tables[CURVE.name].filter("is_headline", subject_id="as_built")
    return [
        f"The built assets gave {row['output_mw']:,.1f} MW or more in "
        f"{100 * row['share_of_hours']:g}% of the recorded hours."
        for row in rows.to_dicts()
    ]


def charts(results: tr.Results) -> Iterator[tr.Chart]:
    rows = results.frame("""
        FROM results.duration_curve WHERE scenario = $scenario AND subject_id = 'as_built'
        ORDER BY share_of_hours""")
    if rows.height:
        yield tr.Chart(
            "Output of the built assets",
            "Each point is the output that was reached or passed in that share of the hours.",
            [{"type": "scatter", "x": rows["share_of_hours"], "y": rows["output_mw"]}],
            {
                "xaxis": {"title": {"text": "Share of the hours"}, "tickformat": ".0%"},
                "yaxis": {"title": {"text": "Output (MW)"}},
                "showlegend": False,
            },
        )


STEP = tr.Step(
    name=NAME,
    title="Duration curve",
    settings=CurveSettings,
    tables=[CURVE],
    needs=needs,
    run=run,
    headlines=headlines,
)
SECTION = tr.Section([NAME], charts)
