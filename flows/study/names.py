"""Checks of the names in a study: each is used once, and each that is referred to exists."""

from collections.abc import Callable, Collection, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from analytics.core.names import fitting_names
from analytics.portfolios.given import given_capacities_mw
from flows.messages.wording import suggestion
from flows.scenarios.assets import Asset, shape_of
from flows.scenarios.reserved import FRONTIER_PREFIXES
from flows.study.document import Document, KeyPath
from flows.study.model import StudyFile
from warehouse.sources.disk.files import expand_variables
from warehouse.sources.entries.captures import capture_names, match

RESERVED = ("as_built", "wind", "solar", "hydro", "net_load", "min_variance", "all")
_TEST_PREFIXES = ("refit_", "equal_shares_")
"""Of the mixes that the out-of-sample test lists beside the given portfolios."""
_EXTENDING = ("capacity_factor", "wind_speed", "irradiance", "inflow", "discharge")


@dataclass(frozen=True)
class Reference:
    """A place in the study that names a series."""

    series_id: str
    quantities: tuple[str, ...]
    describe: Callable[[str], str]
    """Puts the file, the line and the key before a problem."""
    cures: Mapping[str, str] = field(default_factory=dict)
    """What to do about a series of a wrong quantity, by that quantity."""
    is_summed: bool = False
    """Whether all the series that fit its captures are added up."""


def name_problem(name: str) -> str | None:
    """Why a series, an asset or a portfolio cannot have this name, if it cannot."""
    if name in RESERVED:
        return f"{name} is a reserved name ({', '.join(RESERVED)}). Rename it, say to {name}_1."
    for prefix in filter(name.startswith, FRONTIER_PREFIXES):
        return f"names that start with {prefix} are kept for frontier points. Rename it."
    if not name.strip() or not name.isprintable():
        return f"{name!r} cannot be shown as a name. Rename it."
    return None


def series_problems(study: StudyFile, document: Document) -> Iterator[str]:
    seen: dict[str, tuple[KeyPath, str]] = {}
    for index, source in enumerate(study.sources):
        key = next(key for key in ("database", "file", "url") if hasattr(source, key))
        try:
            expand_variables(getattr(source, key) or "")
        except ValueError as error:
            yield document.describe(("sources", index, key), str(error))
        for name, spec in source.series.items():
            keys = ("sources", index, "series", name)
            if problem := name_problem(name):
                yield document.describe(keys, problem)
            first, quantity = seen.setdefault(name, (keys, spec.quantity))
            # Two files may fill the same captures with different names.
            if first != keys and not (capture_names(name) and quantity == spec.quantity):
                yield document.describe(
                    keys,
                    f"line {document.lines[first]} already has a series {name}. Rename one, or "
                    "join the files in one source with *.",
                )


def clash(asset_id: str, series_ids: Container[str]) -> str | None:
    if asset_id in series_ids:
        return f"{asset_id} is also a series, and they share one name space. Rename one of them."
    return name_problem(asset_id)


def asset_problem(name: str, asset: Asset, quantities: Mapping[str, str]) -> str | None:
    named = {key: set(capture_names(series)) for key, (series, _) in asset.named_series().items()}
    captures = set(capture_names(name))
    if not all(used <= captures for used in named.values()):
        return "a capture in its series must be in the asset's name too, as in site_{site}."
    if captures and captures not in named.values():
        return "nothing fills the capture in this name: use the same one in the name of its series."
    return clash(name, quantities)


def extension_problem(
    name: str, asset: Asset, asset_ids: Collection[str], quantities: Mapping[str, str]
) -> str | None:
    """Why `extend_from` names nothing that could extend the asset."""
    wanted = asset.extend_from
    if wanted is None:
        return None
    if not set(capture_names(wanted)) <= set(capture_names(name)):
        return "a capture here must be in the asset's name too, as in site_{site}."
    if wanted == name:
        return f"{name} cannot extend itself. Name a longer asset or series."
    fitting = [
        known
        for known in (*asset_ids, *quantities)
        if shape_of(known) == shape_of(wanted) or _may_be_the_same(known, wanted)
    ]
    if not fitting:
        others = [known for known in (*asset_ids, *quantities) if known != name]
        return f"there is no asset or series {wanted}. {suggestion(wanted, others)}"
    if any(known in asset_ids or quantities[known] in _EXTENDING for known in fitting):
        return None
    return (
        f"{wanted} is a series of {quantities[fitting[0]]}, and this key takes an asset, or a "
        f"series of {', '.join(_EXTENDING)}. For a meter, name its asset."
    )


def reference_problem(reference: Reference, quantities: Mapping[str, str]) -> str | None:
    """Why no series in `quantities`, whose names may hold captures, is the one referred to."""
    name = reference.series_id
    fitting = [
        quantity
        for declared, quantity in quantities.items()
        if shape_of(declared) == shape_of(name)
        or (name not in quantities and _may_be_the_same(declared, name))
    ]
    if not fitting:
        return reference.describe(f"no source has a series {name}. {suggestion(name, quantities)}")
    if not set(fitting) & set(reference.quantities):
        cure = reference.cures.get(fitting[0], "Name another series, or correct its quantity.")
        return reference.describe(
            f"{name} is a series of {fitting[0]}, and this key takes {reference.quantities[0]}. "
            f"{cure}"
        )
    return _mixed_sum(reference, quantities) if reference.is_summed else None


def _mixed_sum(reference: Reference, quantities: Mapping[str, str]) -> str | None:
    name = reference.series_id
    examples = {
        kind: series_id
        for series_id, kind in quantities.items()
        if match(name, series_id) is not None
    }
    if len(examples) < 2:
        return None
    found = " and ".join(f"{series_id} ({kind})" for kind, series_id in examples.items())
    return reference.describe(
        f"{name} fits {found}, which must not be added up. Give the series that you mean a "
        "prefix or a suffix of their own."
    )


def price_references(study: StudyFile, document: Document) -> Iterator[Reference]:
    hedging = study.analyses.hedging if study.analyses else None
    if hedging and hedging.price_series:
        describe = partial(document.describe, ("analyses", "hedging", "price_series"))
        yield Reference(hedging.price_series, ("price",), describe)


def index_references(study: StudyFile, document: Document) -> Iterator[Reference]:
    hedging = study.analyses.hedging if study.analyses else None
    if hedging and hedging.index_series is not None:
        describe = partial(document.describe, ("analyses", "hedging", "index_series"))
        yield Reference(hedging.index_series, ("capacity_factor",), describe)


def unknown_assets(study: StudyFile, document: Document, known: Collection[str]) -> Iterator[str]:
    """Assets that an analysis names and that are not among `known`, which may hold captures."""
    for analysis, settings in (study.analyses.listed() if study.analyses else {}).items():
        for key, asset_ids in settings.named_assets().items():
            if (analysis, key.split(".")[0]) == ("portfolios", "given"):
                continue  # `given_problems` knows their patterns and their lines.
            for name in asset_ids:
                if name not in known and all(match(template, name) is None for template in known):
                    problem = f"there is no asset {name}. {suggestion(name, known)}"
                    yield document.describe(("analyses", analysis, key, name), problem)


def given_problems(
    study: StudyFile, document: Document, asset_ids: Sequence[str], series_ids: Container[str]
) -> Iterator[str]:
    """Mistakes in the user's own portfolios. What depends on an unfilled capture is let pass."""
    settings = study.analyses.portfolios if study.analyses else None
    templates = [asset_id for asset_id in asset_ids if capture_names(asset_id)]
    for name, entries in (settings.given if settings else {}).items():
        keys = ("analyses", "portfolios", "given", name)
        if problem := subject_name_problem(name, asset_ids, series_ids):
            yield document.describe(keys, problem)
        unknown = [entry for entry in entries if not may_fit(entry, asset_ids, templates)]
        for entry in unknown:
            lack = f"no asset fits {entry}" if "*" in entry else f"there is no asset {entry}"
            yield document.describe((*keys, entry), f"{lack}. {suggestion(entry, asset_ids)}")
        if not (unknown or templates or any(given_capacities_mw(entries, asset_ids).values())):
            yield document.describe(keys, "it leaves every asset at 0 MW. Give one some MW.")


def subject_name_problem(
    name: str, asset_ids: Container[str], series_ids: Container[str]
) -> str | None:
    if name in asset_ids:
        return f"{name} is also an asset, and they share one name space. Rename one of them."
    for prefix in filter(name.startswith, _TEST_PREFIXES):
        return f"names that start with {prefix} are kept for the out-of-sample test. Rename it."
    return clash(name, series_ids)


def may_fit(entry: str, asset_ids: Sequence[str], templates: Sequence[str]) -> bool:
    if fitting_names(entry, asset_ids):
        return True
    return any("*" in entry or match(template, entry) is not None for template in templates)


def _may_be_the_same(first: str, second: str) -> bool:
    return match(first, second) is not None or match(second, first) is not None
