"""From series and subjects to the tables of complementarity, a timescale at a time."""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from analytics.complementarity.correlation import Bootstrap
from analytics.complementarity.groups import DEMAND, assess_group, correlate_with_demand
from analytics.complementarity.means import Means, period_means
from analytics.complementarity.portfolios import assess_portfolios
from analytics.complementarity.ranking import rank_assets
from analytics.complementarity.sample import Sources, note_reason, shared_sample
from analytics.complementarity.settings import TIMESCALES, ComplementaritySettings
from analytics.complementarity.tables import Tables
from analytics.core.calendar import Calendar
from analytics.core.coverage import note_short_records
from analytics.core.findings import ALL, Findings, NoAnswerError
from analytics.core.panel import Panel
from analytics.core.series import SeriesById
from analytics.core.subjects import AS_BUILT, HYDRO, TECHNOLOGIES, built_hydro_assets

DEFAULT_GROUP = "default"

_DEFAULT_SOURCES = (*TECHNOLOGIES, HYDRO)


def analyse_complementarity(
    assets: pl.DataFrame,
    subjects: pl.DataFrame,
    series: SeriesById,
    settings: ComplementaritySettings,
    calendar: Calendar,
    seed: int,
    demand_mw: pl.DataFrame | None = None,
) -> Findings:
    """`series` has each asset's capacity factors, the groups' series, and any inflow as `hydro`."""
    tables = Tables(Bootstrap(seed, settings.resamples))
    known = {name: {name: 1.0} for name in series} | _members(subjects)
    water = [HYDRO] if HYDRO in known else built_hydro_assets(assets)[:1]
    groups = _groups(settings.groups, known, [*TECHNOLOGIES, *water], tables.findings)
    asset_ids = assets["asset_id"].to_list()
    grouped = [name for group in groups.values() for name in group]
    suppliers = [AS_BUILT, *_DEFAULT_SOURCES, *grouped, *asset_ids]
    if demand_mw is not None:
        series = {**series, DEMAND: demand_mw}

    wanted = {*settings.timescales, *settings.ranking_timescales, settings.portfolio_timescale}
    covered: set[str] = set()
    for timescale in (scale for scale in TIMESCALES if scale in wanted):
        means = period_means(series, timescale, calendar, settings.min_coverage)
        if timescale in settings.timescales:
            _assess_groups(groups, means, covered, tables)
            if demand_mw is not None:
                sources = {name: known[name] for name in suppliers if name in known}
                correlate_with_demand(sources, means, tables)
        if timescale in settings.ranking_timescales and len(asset_ids) > 1:
            rank_assets(asset_ids, means, settings.ranking_length, tables)
        if timescale == settings.portfolio_timescale:
            assess_portfolios(assets, subjects, means, settings.portfolio_method, tables)
    return tables.finish()


def _members(subjects: pl.DataFrame) -> dict[str, dict[str, float]]:
    members: dict[str, dict[str, float]] = {}
    for subject_id, asset_id, share in subjects.select("subject_id", "asset_id", "share").rows():
        members.setdefault(subject_id, {})[asset_id] = share
    return members


def _groups(
    named: Mapping[str, Sequence[str]], known: Sources, usual: list[str], findings: Findings
) -> dict[str, Sources]:
    if not named:
        default = {name: known[name] for name in usual if name in known}
        if len(default) > 1:
            return {DEFAULT_GROUP: default}
        message = "Two of built wind, built solar and inflow are needed. Or name `groups`."
        findings.note(ALL, "no_group", message, "info")
    groups: dict[str, Sources] = {}
    for group_id, names in named.items():
        if absent := [name for name in names if name not in known]:
            typed = ", ".join(f"`{name}`" for name in absent)
            message = (
                f"{group_id} has no answer, as the study has no {typed}. Add it, or "
                "take it out of the group; results.portfolios lists the portfolios."
            )
            findings.note(group_id, "absent_source", message)
        else:
            groups[group_id] = {name: known[name] for name in names}
    return groups


def _assess_groups(
    groups: Mapping[str, Sources], means: Means, covered: set[str], tables: Tables
) -> None:
    """A group's coverage is that of its finest timescale; `covered` has those already recorded."""
    findings, edges = tables.findings, means.panel.edges
    for group_id, sources in groups.items():
        try:
            sample = shared_sample(means, sources)
        except NoAnswerError as reason:
            note_reason(group_id, reason, findings)
            continue
        assess_group(group_id, sample, tables)
        if group_id not in covered:
            covered.add(group_id)
            findings.cover(group_id, edges, sample.used)
            whole = np.array([means.of(members) for members in sources.values()])
            note_short_records(Panel(sample.ids, edges, whole), findings)
