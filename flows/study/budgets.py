"""The check that each budget of the outlook belongs to a subject."""

from collections.abc import Collection, Iterator

from flows.messages.wording import suggestion
from flows.scenarios.reserved import BUILT_IN, is_frontier_name
from flows.study.document import Document
from flows.study.model import StudyFile
from warehouse.sources.entries.captures import match


def budget_problems(study: StudyFile, document: Document, assets: Collection[str]) -> Iterator[str]:
    """`assets` may hold captures. Proposed portfolios are known only once they are solved."""
    analyses = study.analyses
    if not (analyses and analyses.outlook):
        return
    given = analyses.portfolios.given if analyses.portfolios else {}
    known = list(dict.fromkeys([*BUILT_IN, *given, *assets]))
    for name in analyses.outlook.budget_mwh:
        is_known = name in known or any(match(asset, name) is not None for asset in assets)
        if not (is_known or is_frontier_name(name)):
            yield document.describe(
                ("analyses", "outlook", "budget_mwh", name),
                f"there is no asset or portfolio {name}. {suggestion(name, known)}",
            )
