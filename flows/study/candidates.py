"""Checks that each candidate, and the credit surface's store, has a place in the system."""

from collections.abc import Iterator, Mapping

from analytics.core.findings import ALL
from analytics.expansion.settings import Candidate
from flows.messages.wording import suggestion
from flows.scenarios.assets import Asset
from flows.scenarios.system import System
from flows.study.document import Document
from flows.study.model import StudyFile
from warehouse.sources.entries.captures import match

_KEYS = ("analyses", "expansion", "candidates")


def candidate_problems(
    study: StudyFile, document: Document, assets: Mapping[str, Asset]
) -> Iterator[str]:
    """The names of assets may still hold captures. What depends on one is let pass."""
    settings = study.analyses.expansion if study.analyses else None
    for name, candidate in (settings.candidates if settings else {}).items():
        if name == ALL or not name.strip() or not name.isprintable():
            yield document.describe((*_KEYS, name), f"{name!r} cannot name a candidate. Rename it.")
        problems = {
            "asset": _asset_problem(name, candidate, assets, bool(document.section)),
            "link": _link_problem(candidate, study.system),
            "region": _region_problem(name, candidate, assets, study.system),
        }
        for key, problem in problems.items():
            if problem:
                yield document.describe((*_KEYS, name, key), problem)


def surface_problems(study: StudyFile, document: Document) -> Iterator[str]:
    credit = study.analyses.capacity_credit if study.analyses else None
    region, regions = credit and credit.surface.storage_region, study.system.regions
    if region and region not in regions:
        cure = suggestion(region, regions) if regions else "The system has none: take it out."
        keys = ("analyses", "capacity_credit", "surface", "storage_region")
        yield document.describe(keys, f"{region} is not among system.regions. {cure}")


def _asset_problem(
    name: str, candidate: Candidate, assets: Mapping[str, Asset], is_scenario: bool
) -> str | None:
    asset_id = candidate.asset
    if asset_id is None or any(match(known, asset_id) is not None for known in assets):
        return None
    problem = f"there is no asset {asset_id}. {suggestion(asset_id, assets)}"
    if is_scenario:
        problem += f" If the scenario drops it, drop its candidate too, with {name}: null."
    return problem


def _link_problem(candidate: Candidate, system: System) -> str | None:
    if candidate.link is None or candidate.link in system.links:
        return None
    nearest = f" {suggestion(candidate.link, system.links)}" if system.links else ""
    return (
        f"there is no link {candidate.link}.{nearest} For a new route, add it to system.links "
        "with capacity_mw: 0."
    )


def _region_problem(
    name: str, candidate: Candidate, assets: Mapping[str, Asset], system: System
) -> str | None:
    """Without `regions`, a candidate's region is a mere label, as an asset's is."""
    region, regions = candidate.region, system.regions
    if region is None:
        needs_one = candidate.kind in ("store", "unit") and len(regions) > 1
        cure = f"Add region, with one of {', '.join(regions)}."
        return f"{name} has no region. {cure}" if needs_one else None
    if regions and region not in regions:
        return (
            f"{name} is in {region}, which is not among system.regions. "
            f"{suggestion(region, regions)}"
        )
    asset = assets.get(candidate.asset or "")
    if asset and asset.region not in (None, region):
        return (
            f"{name} is in {region}, but its asset {candidate.asset} is in {asset.region}. "
            "Remove region, or name another asset."
        )
    return None
