"""The `complementarity` step: how well sources make up for each other, and follow demand."""

import polars as pl

from analytics.complementarity import ComplementaritySettings, analyse_complementarity
from analytics.complementarity.analysis import DEFAULT_GROUP
from analytics.core.findings import ALL, Findings, NoAnswerError
from analytics.core.names import listed
from analytics.core.series import SERIES_SCHEMA
from analytics.core.settings import Settings
from analytics.core.subjects import HYDRO
from analytics.portfolios.settings import PortfolioSettings
from flows.scenarios.hydro import Hydro
from flows.scenarios.reserved import is_built_in_source
from flows.scenarios.scenario import Scenario
from flows.scenarios.system import Demand
from flows.steps.contract import Frames, Inputs, Needs, Step, UnsupportedError
from flows.steps.system_series import (
    demand_of,
    demand_series,
    hydro_of,
    hydro_series,
    series_behind,
)
from warehouse.tables.complementarity import (
    TABLES,
    complementarity,
    complementarity_pairs,
    complementarity_ranking,
)
from warehouse.wording import subject_label

_MOST_GROUPS_SHOWN = 3


class ComplementarityRequest(Settings):
    complementarity: ComplementaritySettings
    grouped_series: list[str]
    demand: dict[str, Demand]
    hydro: dict[str, Hydro]


def _needs(scenario: Scenario) -> Needs[ComplementarityRequest]:
    settings = scenario.settings("complementarity", ComplementaritySettings)
    demand, hydro = demand_of(scenario), hydro_of(scenario)
    if settings.inflow or not any(plant.inflow for plant in hydro.values()):
        hydro = {}
    sources = len(scenario.asset_ids) + bool(hydro or settings.inflow)
    if not settings.groups and sources + bool(demand) < 2:
        raise UnsupportedError(
            "Complementarity needs two of: assets, a hydro inflow and demand. Add them, or name "
            "series under `analyses.complementarity.groups`."
        )
    grouped = _grouped_series(settings, scenario)
    # Asking for demand or water that has never loaded would fail the other answers too.
    of_system = [
        series_id for series_id in series_behind(demand, hydro) if series_id in scenario.series_ids
    ]
    return Needs(
        ComplementarityRequest(
            complementarity=settings, grouped_series=grouped, demand=demand, hydro=hydro
        ),
        series=[*grouped, *of_system, *filter(None, [settings.inflow])],
        capacity_factors=scenario.asset_ids,
        proposed_portfolios=True,
    )


def _grouped_series(settings: ComplementaritySettings, scenario: Scenario) -> list[str]:
    given = scenario.settings("portfolios", PortfolioSettings).given
    names = {name for group in settings.groups.values() for name in group}
    return sorted(
        name for name in names - {*scenario.asset_ids, *given} if not is_built_in_source(name)
    )


def _run(inputs: Inputs[ComplementarityRequest]) -> Findings:
    request, settings = inputs.settings, inputs.settings.complementarity
    never_loaded = pl.DataFrame(schema=SERIES_SCHEMA)
    loaded = dict.fromkeys(series_behind(request.demand, request.hydro), never_loaded)
    loaded.update(inputs.series)
    series = {
        **inputs.capacity_factors,
        **{series_id: loaded[series_id] for series_id in request.grouped_series},
    }
    if settings.inflow:
        series[HYDRO] = loaded[settings.inflow]
    elif request.hydro:
        series[HYDRO] = hydro_series(request.hydro, loaded)["inflow"]

    demand_mw, lack = None, None
    try:
        if request.demand:
            demand_mw = demand_series(request.demand, loaded, inputs.calendar)
    except NoAnswerError as reason:
        lack = reason
    findings = analyse_complementarity(
        inputs.assets, inputs.subjects, series, settings, inputs.calendar, inputs.seed, demand_mw
    )
    if lack:
        findings.note(ALL, lack.code, f"No source is compared with demand. {lack}")
    return findings


def _headlines(tables: Frames) -> list[str]:
    groups = tables[complementarity.name].filter("is_headline").head(_MOST_GROUPS_SHOWN)
    lines = [_group_line(row, tables) for row in groups.to_dicts()]
    for row in tables[complementarity_ranking.name].filter("is_headline").to_dicts():
        lines.append(
            f"The most complementary pair of assets is {row['first_id']} and {row['second_id']}: "
            f"{_kappa(row)}."
        )
    return lines


def _group_line(row: dict[str, object], tables: Frames) -> str:
    key = {name: row[name] for name in ("group_id", "timescale", "method")}
    pairs = tables[complementarity_pairs.name].filter(**key)
    best = pairs.sort("correlation", "first_id", "second_id").row(0, named=True)
    members = sorted({*pairs["first_id"], *pairs["second_id"]})
    group = "" if row["group_id"] == DEFAULT_GROUP else f" of {row['group_id']}"
    return (
        f"The {row['sources']} sources{group} ({listed(map(subject_label, members))}) have "
        f"{_kappa(row)}, where 0 means that they move as one and 1 that they offset each other "
        f"fully. The least alike are {subject_label(best['first_id'])} and "
        f"{subject_label(best['second_id'])}, with a correlation of "
        f"{best['correlation']:+.2f} ({best['interpretation']})."
    )


def _kappa(row: dict[str, object]) -> str:
    low, high = row["kappa_low"], row["kappa_high"]
    interval = "" if low is None else f" (95% interval {low:.2f} to {high:.2f})"
    return f"a complementarity (kappa) of {row['kappa']:.2f}{interval} by the {row['timescale']}"


STEP = Step(
    name="complementarity",
    title="Complementarity",
    settings=ComplementaritySettings,
    about="How well sources make up for each other, from hours to years.",
    tables=TABLES,
    needs=_needs,
    run=_run,
    headlines=_headlines,
)
