"""The `power` step: each asset's capacity factors, from its weather, its meter or as given."""

from collections.abc import Collection
from functools import partial

import numpy as np
import polars as pl

from analytics.core.arrays import HOURS_PER_YEAR
from analytics.core.findings import Findings
from analytics.core.names import listed
from analytics.core.settings import Settings
from analytics.core.subjects import built_hydro_assets
from analytics.power.analysis import convert_assets
from analytics.power.settings import Plant
from flows.scenarios.scenario import Scenario
from flows.steps.contract import Batch, Frames, Inputs, Needs, Step, UnsupportedError
from flows.steps.system_series import hydro_of, series_behind
from warehouse.tables import power
from warehouse.tables.power import TABLES

_MOST_HEADLINES = 3


class PowerRequest(Settings):
    assets: dict[str, Plant]
    beside_system_hydro: dict[str, list[str]] = {}
    """Where the system has hydro too, each built hydro asset, with the series that both read."""


def _needs(scenario: Scenario) -> Needs[PowerRequest]:
    assets = {name: _unsized(asset) for name, asset in scenario.asset_settings.items()}
    if not assets:
        raise UnsupportedError("There are no assets. Add some under `assets`.")
    request = PowerRequest(assets=assets, beside_system_hydro=_beside_system_hydro(scenario))
    return Needs(request, series=_series_read(assets))


def _series_read(assets: dict[str, Plant]) -> list[str]:
    names = (name for asset in assets.values() for name in asset.series_read(assets))
    return list(dict.fromkeys(names))


def _beside_system_hydro(scenario: Scenario) -> dict[str, list[str]]:
    if not (waters := set(series_behind(hydro=hydro_of(scenario)))):
        return {}
    return {
        name: sorted(waters.intersection(scenario.asset_settings[name].series_read(())))
        for name in built_hydro_assets(scenario.assets)
    }


def _note_double_counting(asset_id: str, shared: list[str], findings: Findings) -> None:
    reason = f" Both read {listed(shared)}." if shared else ""
    findings.note(
        asset_id,
        "hydro_counted_twice",
        f"{asset_id} is added to the system's hydro, so adequacy counts its water twice if that "
        f"includes it.{reason} Unless they are different plants, keep it in one place.",
    )


def _unsized(plant: Plant) -> Plant:
    """Only a meter or a river needs a size, so scenarios that change sizes share this step."""
    is_needed = (plant.generation or plant.follows_river) and plant.metered_capacity_mw is None
    return plant if is_needed else plant.model_copy(update={"capacity_mw": 0})


def _batches(inputs: Inputs[PowerRequest], size: int) -> list[Batch[PowerRequest]]:
    asset_ids = list(inputs.settings.assets)
    starts = range(0, len(asset_ids), size)
    return [_batch(inputs, asset_ids[first : first + size]) for first in starts]


def _batch(inputs: Inputs[PowerRequest], asset_ids: list[str]) -> Batch[PowerRequest]:
    """An asset of another batch that extends one of these lends its own record, unextended."""
    plants, beside = inputs.settings.assets, inputs.settings.beside_system_hydro
    own = {name: plants[name] for name in asset_ids}
    lenders = {
        name: plants[name].model_copy(update={"extend_from": None})
        for plant in own.values()
        if (name := plant.extend_from) and name in plants and name not in own
    }
    update = {
        "assets": own | lenders,
        "beside_system_hydro": {name: beside[name] for name in own if name in beside},
    }
    request = inputs.settings.model_copy(update=update)
    run = partial(_run, lenders=list(lenders))
    return Batch(run, request, inputs.subjects, _series_read(request.assets))


def _run(inputs: Inputs[PowerRequest], lenders: Collection[str] = ()) -> Findings:
    findings = convert_assets(inputs.settings.assets, inputs.series, inputs.calendar)
    if lenders:
        is_own = ~pl.col("asset_id").cast(pl.String).is_in(lenders)
        kept = {name: rows.filter(is_own) for name, rows in findings.tables.items()}
        findings.tables = {name: rows for name, rows in kept.items() if rows.height}
    for asset_id, shared in inputs.settings.beside_system_hydro.items():
        _note_double_counting(asset_id, shared, findings)
    model_ids, models = {}, {}
    if (modelled := findings.tables.get(power.modelled_capacity_factors.name)) is not None:
        for rows in _by_asset(modelled):
            values = rows.drop("asset_id")
            model_id = int(np.bitwise_xor.reduce(values.hash_rows().to_numpy()) >> 1)
            model_ids[rows["asset_id"][0]] = model_id
            models[model_id] = values.with_columns(model_id=pl.lit(model_id, pl.Int64))
        findings.tables["modelled_capacity_factors"] = pl.concat(models.values(), rechunk=False)
    if (records := findings.tables.get(power.asset_records.name)) is not None:
        column = pl.Series(
            [model_ids.get(asset_id) for asset_id in records["asset_id"]], dtype=pl.Int64
        )
        findings.tables["asset_records"] = records.with_columns(model_id=column)
    return findings


def _by_asset(modelled: pl.DataFrame) -> list[pl.DataFrame]:
    """Slices, which copy nothing."""
    lengths = modelled["asset_id"].rle().struct["len"]
    return [
        modelled.slice(end - length, length)
        for length, end in zip(lengths, lengths.cum_sum(), strict=True)
    ]


def _headlines(tables: Frames) -> list[str]:
    """The calibrations and the extensions that fit worst."""
    calibrations, extensions = (
        tables[name].sort("held_out_monthly_rmse_pu", "asset_id", descending=True)
        for name in ("calibrations", "extensions")
    )
    return [
        f"Calibrated to its meter, {row['asset_id']} misses a held-out month by "
        f"{row['held_out_monthly_rmse_pu']:.1%} of capacity "
        f"({row['uncalibrated_monthly_rmse_pu']:.1%} uncalibrated)."
        for row in calibrations.head(_MOST_HEADLINES).to_dicts()
    ] + [
        f"{row['asset_id']} is extended by {row['extended_hours'] / HOURS_PER_YEAR:.1f} years from "
        f"{row['reference_id']}, on {row['months_used']} shared months. The fit misses a held-out "
        f"month by {row['held_out_monthly_rmse_pu']:.1%} of capacity."
        for row in extensions.head(_MOST_HEADLINES).to_dicts()
    ]


STEP = Step(
    name="power",
    title="Weather to power",
    sections=["assets"],
    tables=TABLES,
    needs=_needs,
    run=_run,
    batches=_batches,
    headlines=_headlines,
    reads_to="today",
    prepares=True,
)
