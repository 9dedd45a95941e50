"""The capacity factors of every asset, as tables."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np
import polars as pl

from analytics.core.calendar import Calendar
from analytics.core.findings import Findings, NoAnswerError
from analytics.core.series import SERIES_SCHEMA, SeriesById, interval_hours, mean_value, within
from analytics.power.conversion import Conversion
from analytics.power.extension import Extension, extend
from analytics.power.settings import Plant

_FLAGS = pl.Enum(["filled", "out_of_range", "extended"])


def convert_assets(plants: Mapping[str, Plant], series: SeriesById, calendar: Calendar) -> Findings:
    """Each asset's capacity factors. One whose data is refused does not hold up the others."""
    findings = Findings()
    parts: dict[str, list[pl.DataFrame]] = defaultdict(list)
    asset_ids = pl.Enum(list(plants))
    conversions = {
        asset_id: Conversion(asset_id, plant, series, calendar, findings)
        for asset_id, plant in plants.items()
    }
    named = dict.fromkeys(plant.extend_from for plant in plants.values() if plant.extend_from)
    references = {
        name: _own_record(conversions[name]) if name in plants else series[name] for name in named
    }
    for asset_id, conversion in conversions.items():
        factors = references[asset_id] if asset_id in named else _own_record(conversion)
        for table, rows in _tables(conversion, factors, references) if factors.height else ():
            kind = asset_ids if table == "modelled_capacity_factors" else pl.String()
            parts[table].append(rows.with_columns(asset_id=pl.lit(asset_id, kind)))
    findings.tables = {name: pl.concat(rows, rechunk=False) for name, rows in parts.items()}
    return findings


def factors_by_asset(
    plants: Mapping[str, Plant], series: SeriesById, converted: Findings
) -> dict[str, pl.DataFrame]:
    """The tables of `convert_assets` as a series for each asset, empty where it has no record."""
    factors = dict.fromkeys(plants, pl.DataFrame(schema=SERIES_SCHEMA))
    for record in converted.tables.get("asset_records", pl.DataFrame()).to_dicts():
        if record["series_id"] is None:
            rows = converted["modelled_capacity_factors"].filter(asset_id=record["asset_id"])
            rows = rows.select("start_utc", "end_utc", value="capacity_factor")
        else:
            start, end = (np.datetime64(record[key]) for key in ("start_utc", "end_utc"))
            rows = within(series[record["series_id"]], start, end)
        factors[record["asset_id"]] = rows.with_columns(pl.col("value").clip(0, 1))
    return factors


def _own_record(conversion: Conversion) -> pl.DataFrame:
    """Before any extension. It is empty where the asset has no data, or its data is refused."""
    asset_id, plant = conversion.asset_id, conversion.plant
    if any(conversion.series[name].is_empty() for name, _ in plant.named_series().values()):
        return pl.DataFrame()
    try:
        factors = conversion.capacity_factors()
    except NoAnswerError as reason:
        conversion.findings.fail(asset_id, reason.code, f"{asset_id}: {reason.message}")
        return pl.DataFrame()
    if factors.is_empty():
        conversion.findings.note(
            asset_id,
            "no_record",
            f"{asset_id} has no output: none of {getattr(plant, plant.basis)} counts. Check "
            "valid_from, valid_to and its other warnings.",
        )
    return factors


def _extension(
    conversion: Conversion, factors: pl.DataFrame, reference: pl.DataFrame
) -> Extension | None:
    asset_id, findings = conversion.asset_id, conversion.findings
    try:
        extension = extend(factors, reference, conversion.plant, conversion.calendar)
    except NoAnswerError as reason:
        findings.note(asset_id, reason.code, f"{asset_id} is not extended: {reason}")
        return None
    if extension.doubts:
        message = " ".join([f"The extension of {asset_id} is doubtful.", *extension.doubts])
        findings.note(asset_id, "poor_extension", message)
    return extension


def _tables(
    conversion: Conversion, factors: pl.DataFrame, references: SeriesById
) -> Iterator[tuple[str, pl.DataFrame]]:
    plant, name = conversion.plant, conversion.plant.extend_from
    extension = _extension(conversion, factors, references[name]) if name else None
    factors = factors.with_columns(extended=False)
    if extension:
        added = extension.rows.with_columns(filled=False, clipped=False, extended=True)
        factors = pl.concat([factors.select(added.columns), added]).sort("start_utc")
        fit = pl.DataFrame([extension.summary]).cast(pl.Float64).cast({"months_used": pl.Int64})
        yield "extensions", fit.with_columns(reference_id=pl.lit(name))
    is_changed = extension or plant.metered_capacity_mw or factors["filled"].any()
    is_as_stored = plant.basis == "capacity_factor" and not is_changed
    ceiling = pl.lit(conversion.lowest_ceiling_share, pl.Float64)
    record = _record(factors, plant, is_as_stored)
    yield "asset_records", record.with_columns(lowest_ceiling_share=ceiling)
    if not is_as_stored:
        yield "modelled_capacity_factors", _flagged(factors)
    if fitted := conversion.calibration:
        row = {"weather_factor": fitted.weather_factor, "output_factor": fitted.output_factor}
        summary = pl.DataFrame([row | fitted.summary]).cast(pl.Float64)
        yield "calibrations", summary.cast({"months_used": pl.Int64})
        yield "calibration_months", fitted.months


def _record(factors: pl.DataFrame, plant: Plant, is_as_stored: bool) -> pl.DataFrame:
    hours = interval_hours(factors)
    return pl.select(
        basis=pl.lit(plant.basis),
        series_id=pl.lit(plant.capacity_factor if is_as_stored else None, pl.String),
        start_utc=pl.lit(factors["start_utc"][0]),
        end_utc=pl.lit(factors["end_utc"][-1]),
        hours=float(hours.sum()),
        filled_hours=float(hours[factors["filled"].to_numpy()].sum()),
        mean_capacity_factor=mean_value(factors),
    )


def _flagged(factors: pl.DataFrame) -> pl.DataFrame:
    flag = (
        pl.when("filled")
        .then(pl.lit("filled", _FLAGS))
        .when("clipped")
        .then(pl.lit("out_of_range", _FLAGS))
        .when("extended")
        .then(pl.lit("extended", _FLAGS))
    )
    return factors.select("start_utc", "end_utc", capacity_factor="value", flag=flag)
