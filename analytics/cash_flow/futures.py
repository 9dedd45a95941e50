"""Simulated futures of volume and price, and the book settled on them.

A path is one of a few weathers, which gives each month's energy and hours, with price levels of
its own. The paths of one weather share a `Delivery`, so settling them is a matrix product.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import polars as pl

from analytics.cash_flow.book import SPOT, Book
from analytics.cash_flow.curve import monthly_curves
from analytics.cash_flow.delivery import Delivery
from analytics.cash_flow.future_notes import note_falling_capture, note_shapes, note_volumes
from analytics.cash_flow.levels import draw_levels, fit_levels
from analytics.cash_flow.settings import CashFlowSettings
from analytics.cash_flow.settlement import settle
from analytics.cash_flow.shapes import HourlyRecords, MonthShapes, month_shapes
from analytics.cash_flow.volumes import draw_blends, draw_energy, trace_volumes
from analytics.core.arrays import Floats, Integers
from analytics.core.calendar import Calendar, add_months
from analytics.core.findings import Findings
from analytics.core.seeds import random_stream
from analytics.core.series import SERIES_SCHEMA, SeriesById, series_between
from analytics.outlook.outputs import Output
from analytics.outlook.running_total import RunningTotal
from analytics.outlook.traces import known_before

_FEWEST_WEATHERS, _MOST_WEATHERS = 40, 120
_PATHS_FOR_A_WEATHER = 40


@dataclass(frozen=True)
class Futures:
    """Of the first month, only the part from `as_of` on."""

    months: list[date]
    calendar: Calendar
    curves: Mapping[str, Floats]
    """By price series, each month's mean price."""
    levels: Mapping[str, Floats]
    """By price series, paths × months."""
    low_prices: Mapping[str, float]
    """Below this level, the hours' deviations from it no longer shrink."""
    weather_of: Integers
    """Each path's weather."""
    energy_mwh: Mapping[str, Floats]
    """By asset or index, weathers × months, for each MW."""
    shapes: Sequence[MonthShapes]
    shape_years: Integers
    """Weathers × months: the row of that month's shapes."""

    @property
    def paths(self) -> int:
        return len(self.weather_of)

    def deliveries(self) -> Iterator[tuple[Integers, int, Delivery]]:
        """Each weather in each month, after its paths and the month's position."""
        for weather, years in enumerate(self.shape_years):
            paths = np.flatnonzero(self.weather_of == weather)
            for month, (shapes, year) in enumerate(zip(self.shapes, years, strict=True)):
                output_pu = {
                    name: energy_mwh[weather, month] * shapes.profiles[name][year]
                    for name, energy_mwh in self.energy_mwh.items()
                }
                prices = {}
                for name, levels in self.levels.items():
                    level = levels[paths, month, None]
                    size = np.maximum(np.abs(level), self.low_prices[name])
                    prices[name] = level + size * shapes.deviations[name][year]
                start = self.months[month]
                yield paths, month, Delivery(start, shapes.edges, self.calendar, output_pu, prices)

    def at_the_curve(self) -> "Futures":
        """One path for each weather, with every level at the curve."""
        weathers = len(self.shape_years)
        levels = {name: np.tile(curve, (weathers, 1)) for name, curve in self.curves.items()}
        return replace(self, levels=levels, weather_of=np.arange(weathers))

    def shapes_alone(self) -> tuple["Futures", Integers]:
        """At the curve and the mean volume, a path for each run of shapes; and each path's run."""
        years, run_of = np.unique(self.shape_years, axis=0, return_inverse=True)
        energy_mwh = {
            name: np.tile(mwh[self.weather_of].mean(axis=0), (len(years), 1))
            for name, mwh in self.energy_mwh.items()
        }
        alone = replace(self, energy_mwh=energy_mwh, shape_years=years).at_the_curve()
        return alone, run_of[self.weather_of]


def simulate(
    book: Book,
    capacity_factors: Mapping[str, pl.DataFrame | Output],
    series: SeriesById,
    settings: CashFlowSettings,
    as_of: date,
    calendar: Calendar,
    seed: int,
    findings: Findings,
    sample: str = "judge",
    price_ids: Sequence[str] = (),
) -> Futures:
    """Nothing from `as_of` on is read, but for a curve. Raises `NoAnswerError` with its reason.

    An `Output` in place of a frame also tells an asset's technology, its dates of service and
    whether it remembers its flow. Each `sample` is independent of the others. `price_ids` are
    simulated beside the book's own.
    """
    months = [add_months(as_of, later) for later in range(settings.months or 12)]
    zones = list(dict.fromkeys([*book.price_ids, *price_ids]))
    curves = monthly_curves(
        settings.forward_curve, series, zones, months, as_of, calendar, findings, book.price
    )
    prices = known_before({name: series[name] for name in zones}, as_of, calendar)
    days = [as_of, *months[1:], add_months(months[-1], 1)]
    edges = np.array([calendar.midnight(day) for day in days])
    volumes = trace_volumes(_known(capacity_factors, as_of, calendar), edges, as_of, calendar)
    note_volumes(book, volumes, months, findings)

    outputs = {name: volume.output for name, volume in volumes.items()}
    totals = {n: RunningTotal.of(one.record) for n, one in outputs.items() if one.record.height}
    sold_mw = {zone: _sold_mw(book, zone, totals) for zone in zones}
    history = {zone: _monthly_mw(mw, totals, as_of, calendar) for zone, mw in sold_mw.items()}
    model = fit_levels(prices, history, as_of, calendar, settings.volatility)
    low_prices = {name: zone.low_price for name, zone in model.zones.items()}
    price_totals = {name: RunningTotal.of(frame) for name, frame in prices.items()}
    records = HourlyRecords(outputs, totals, price_totals, low_prices)
    shapes = [month_shapes(records, month, as_of, calendar) for month in months]
    note_shapes(book, volumes, shapes, findings)
    note_falling_capture(book, volumes, shapes, curves, findings)

    weathers = _weather_count(settings.paths)
    weather_of = np.arange(settings.paths) % weathers
    traces = next(iter(volumes.values())).totals_mwh.shape[1]
    blends = draw_blends(weathers, traces, random_stream(seed, "cash_flow", "volumes", sample))
    energy_mwh = {name: draw_energy(volume, blends) for name, volume in volumes.items()}
    # Opposite weathers share their year, so that the shape says nothing of the volume.
    order = random_stream(seed, "cash_flow", "shapes", sample).permutation(weathers // 2)
    ranks = np.tile((order + 0.5) / len(order), 2)
    shape_years = np.column_stack([month.years_at(ranks) for month in shapes])
    anomalies = {
        zone: _anomaly(mw, energy_mwh, shape_years.shape)[weather_of]
        for zone, mw in sold_mw.items()
    }
    levels = draw_levels(model, curves, months, anomalies, seed, sample)
    return Futures(
        months, calendar, curves, levels, low_prices, weather_of, energy_mwh, shapes, shape_years
    )


def settle_futures(book: Book, futures: Futures) -> dict[str, Floats]:
    """By part of the book, paths × months: what the time from `as_of` on pays."""
    size = (futures.paths, len(futures.months))
    cash = {part_id: np.zeros(size) for part_id in (SPOT, *book.contracts)}
    in_force = [
        replace(
            book,
            contracts={
                name: contract
                for name, contract in book.contracts.items()
                if contract.start < add_months(month, 1) and month <= contract.end
            },
        )
        for month in futures.months
    ]
    for paths, month, delivery in futures.deliveries():
        for part_id, paid in settle(in_force[month], delivery).items():
            cash[part_id][paths, month] = paid
    return cash


def _known(
    capacity_factors: Mapping[str, pl.DataFrame | Output], as_of: date, calendar: Calendar
) -> dict[str, Output]:
    outputs = {
        name: one if isinstance(one, Output) else Output(one)
        for name, one in capacity_factors.items()
    }
    records = known_before({name: one.record for name, one in outputs.items()}, as_of, calendar)
    return {
        name: replace(one, record=records[name], observed=None, meter=None)
        for name, one in outputs.items()
    }


def _weather_count(paths: int) -> int:
    """An even number. Settling takes time for each weather, and little for each of its paths."""
    return min(max(paths // _PATHS_FOR_A_WEATHER, _FEWEST_WEATHERS), _MOST_WEATHERS) // 2 * 2


def _sold_mw(book: Book, zone: str, totals: Mapping[str, RunningTotal]) -> dict[str, float]:
    """The assets whose volume moves a zone's price: those built there, or else its candidates."""
    there = [name for name in totals if book.asset_prices.get(name) == zone]
    built_mw = book.built_mw
    return {name: built_mw[name] for name in there if name in built_mw} or dict.fromkeys(there, 1.0)


def _monthly_mw(
    members_mw: Mapping[str, float],
    totals: Mapping[str, RunningTotal],
    as_of: date,
    calendar: Calendar,
) -> pl.DataFrame:
    """Their past output together, without those whose short records would cut the others'."""
    if not members_mw:
        return pl.DataFrame(schema=SERIES_SCHEMA)
    count = 12 * int(max(totals[name].years for name in members_mw) + 2)
    edges = np.array([calendar.midnight(add_months(as_of, back)) for back in range(-count, 1)])
    rows = np.array([mw * totals[name].means(edges, 0.75) for name, mw in members_mw.items()])
    held = np.isfinite(rows).sum(axis=1)
    return series_between(edges, rows[held >= min(36, held.max())].sum(axis=0))


def _anomaly(
    members_mw: Mapping[str, float], energy_mwh: Mapping[str, Floats], size: tuple[int, ...]
) -> Floats:
    total = sum((mw * energy_mwh[name] for name, mw in members_mw.items()), np.zeros(size))
    usual = total.mean(axis=0)
    return np.asarray((total - usual) / np.maximum(usual, 1e-9))
