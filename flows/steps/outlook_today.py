"""What is known on the outlook's first day.

A step that starts from today puts `today_of` in its settings and wraps its needs in `with_today`.
`known_today` then gives it `as_of`, and inputs that hold nothing from that day on.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from analytics.core.calendar import Calendar
from analytics.core.findings import Findings
from analytics.core.series import SeriesById
from analytics.core.settings import Settings
from analytics.outlook import OutlookSettings
from analytics.outlook.outputs import series_observed
from analytics.outlook.today import settle_as_of
from analytics.outlook.traces import known_before
from analytics.power.analysis import convert_assets, factors_by_asset
from analytics.power.settings import Plant
from flows.scenarios.scenario import Scenario
from flows.steps.contract import Inputs, Needs, SettingsT
from flows.steps.repeated_inputs import repeated_ids
from flows.steps.system_series import demand_of, hydro_of, series_behind
from warehouse.tables.power import asset_records


class Today(Settings):
    as_of: date | None
    """As the study gives it."""
    plants: dict[str, Plant]
    water: list[str]
    """The series that, with the built assets, say where the data ends."""
    demand: list[str]
    """Those that say so where there are no others. Demand may be a projection."""
    repeated: list[str]
    """The series and assets that are only a shape, and so are not cut."""
    ahead: list[str]
    """The series about the future, such as a forward curve, which are not cut either."""


def today_of(scenario: Scenario, as_of: date | None = None, ahead: Sequence[str] = ()) -> Today:
    """`as_of` defaults to the outlook's."""
    return Today(
        as_of=as_of or scenario.settings("outlook", OutlookSettings).as_of,
        plants=dict(scenario.asset_settings),
        water=series_behind(hydro=hydro_of(scenario)),
        demand=series_behind(demand_of(scenario)),
        repeated=repeated_ids(scenario, scenario.series_ids),
        ahead=list(ahead),
    )


def with_today(needs: Needs[SettingsT], today: Today) -> Needs[SettingsT]:
    """The needs, with the assets' output and all else that `known_today` reads.

    Stored capacity factors and proposed portfolios are fitted to the whole record. So a given
    `as_of` takes the assets' own series, and no proposed portfolio.
    """
    series = [*needs.series, *today.water, *today.demand, *today.ahead]
    if today.as_of is None:
        series += [name for plant in today.plants.values() for name in series_observed(plant)]
        return replace(
            needs,
            series=[*dict.fromkeys(series)],
            capacity_factors=[*today.plants],
            results=[*needs.results, asset_records] if today.plants else needs.results,
        )
    series += [name for plant in today.plants.values() for name in plant.series_read(today.plants)]
    return replace(
        needs,
        series=[*dict.fromkeys(series)],
        capacity_factors=(),
        given_portfolios=bool(today.plants),
        proposed_portfolios=False,
    )


def known_today(
    inputs: Inputs[SettingsT], today: Today, findings: Findings
) -> tuple[date, Inputs[SettingsT]]:
    """Raises `NoAnswerError` where `as_of` lies outside the record."""
    calendar, series, factors = inputs.calendar, inputs.series, inputs.capacity_factors
    if today.as_of:
        series = _cut(series, today.as_of, today, calendar)
        converted = convert_assets(today.plants, series, calendar)
        factors = factors_by_asset(today.plants, series, converted)
        if (records := converted.tables.get(asset_records.name)) is not None:
            inputs = replace(inputs, results={**inputs.results, asset_records.name: records})
        for asset_id, code, _, message in converted.notes.filter(severity="error").rows():
            findings.note(asset_id, code, message)
    as_of = settle_as_of(today.as_of, _leading(today, series, factors).values(), calendar)
    series, factors = (_cut(frames, as_of, today, calendar) for frames in (series, factors))
    return as_of, replace(inputs, series=series, capacity_factors=factors)


def _cut(frames: SeriesById, as_of: date, today: Today, calendar: Calendar) -> SeriesById:
    plants = [plant for name, plant in today.plants.items() if name in today.repeated]
    behind = [name for plant in plants for name in plant.series_read(today.plants)]
    names = (*today.repeated, *behind, *today.ahead)
    uncut = {name: frames[name] for name in names if name in frames}
    return known_before(frames, as_of, calendar) | uncut


def _leading(today: Today, series: SeriesById, factors: SeriesById) -> SeriesById:
    """The records whose end is today: those of built plant or, failing that, any."""
    own = {name: series[name] for name in today.water}
    for name, plant in today.plants.items():
        if plant.capacity_mw:
            own[name] = factors[name]
            # A model's weather comes days after the meter that it is calibrated to.
            if plant.generation and plant.basis != "generation" and name not in today.repeated:
                own[plant.generation] = series[plant.generation]
    others = {**factors, **{name: series[name] for name in today.demand}}
    for records in (own, others):
        if live := {
            name: record
            for name, record in records.items()
            if record.height and name not in today.repeated
        }:
            return live
    return own or others
