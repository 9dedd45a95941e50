"""The total and marginal ELCC over a grid of wind, solar and storage, with the real fleet."""

from itertools import product

import polars as pl

from analytics.adequacy.credit.rows import marginal_increment_mw
from analytics.adequacy.credit.surface_axes import Axis, site_axis, store_axis, with_unbuilt_store
from analytics.adequacy.credit.surface_margins import ASPECT, AnchoredMargins, Margins, Point
from analytics.adequacy.methods.exact.model import ExactModel
from analytics.adequacy.methods.model import EXACT, AdequacyModel
from analytics.adequacy.system.mix import Mix
from analytics.adequacy.system.record import Record
from analytics.core.findings import ALL, Findings, NoAnswerError
from analytics.core.uncertainty import ENDS

_RESOURCES = ("wind", "solar", "storage")
_NOTHING = (0.0, 0.0, 0.0)
_CLEARLY_NEGATIVE = -0.01
_EMPTY_MW = 1e-6


def add_surface(
    leading: AdequacyModel,
    subjects: pl.DataFrame,
    assets: pl.DataFrame | None,
    seed: int,
    threads: int,
    findings: Findings,
) -> None:
    """The table `credit_surface`, or a note that says why there is none."""
    asked = leading.settings.surface
    try:
        model = _model(leading, seed, threads, findings)
        axes = (
            site_axis("wind", asked.wind_mw, model.record, subjects, assets, findings),
            site_axis("solar", asked.solar_mw, model.record, subjects, assets, findings),
            store_axis(asked.storage_mw, model.record),
        )
        margins = _margins(leading, model, axes)
    except NoAnswerError as reason:
        findings.note(ALL, reason.code, f"There is no credit surface. {reason}")
        return
    rows = pl.DataFrame(
        [_row(model, axes, point, margins) for point in _grid(axes)], infer_schema_length=None
    )
    method = pl.when(storage_mw=0).then(pl.lit(leading.method)).otherwise(pl.lit(model.method))
    findings.tables["credit_surface"] = rows.with_columns(
        pl.col(pl.Null).cast(pl.Float64),
        *_storage_columns(model.record),
        method=method,
        is_leading=method == leading.method,
    )
    _note_negative(findings["credit_surface"], findings)


def _model(leading: AdequacyModel, seed: int, threads: int, findings: Findings) -> AdequacyModel:
    """The leading model, unless the grid needs a store that the system lacks."""
    record, settings, asked = leading.record, leading.settings, leading.settings.surface
    if ASPECT not in leading.aspects:
        raise NoAnswerError(
            "no_fleet_for_surface", "ELCC needs the real fleet: list it in system.thermal_units."
        )
    if record.stores:
        if asked.storage_hours or asked.storage_region:
            message = (
                "The credit surface scales the stores that are built, each with its own hours and "
                "region. Take out surface.storage_hours and storage_region, which are not used."
            )
            findings.note(ALL, "surface_scales_built_stores", message)
        return leading
    if leading.method == EXACT and not any(asked.storage_mw or [True]):
        message = (
            "The credit surface has no marginal credit for storage: a store needs the simulation, "
            "and a grid without storage stays with the exact method. Add MW to surface.storage_mw."
        )
        findings.note(ALL, "surface_without_storage", message, "info")
        return leading
    record = with_unbuilt_store(record, asked, findings)
    if leading.method == EXACT and settings.sequential.enabled is False:
        message = (
            "With `sequential: false`, the credit surface runs its store on a schedule that is "
            "fixed before outages are known, which understates it. Take the setting out."
        )
        findings.note(ALL, "surface_on_fixed_schedule", message)
        return ExactModel(record, settings, seed, threads)
    if leading.method == EXACT:
        message = (
            "A store needs the simulation. So the credit surface is exact without storage, and "
            "what storage adds to that is simulated."
        )
        findings.note(ALL, "surface_simulated", message, "info")
    from analytics.adequacy.methods.sequential.model import SequentialModel  # imports numba

    return SequentialModel(record, settings, seed, threads)


def _grid(axes: tuple[Axis, ...]) -> list[Point]:
    return list(product(*(axis.totals_mw for axis in axes)))


def _moved(point: Point, place: int, total_mw: float) -> Point:
    return (*point[:place], total_mw, *point[place + 1 :])


def _margins(leading: AdequacyModel, model: AdequacyModel, axes: tuple[Axis, ...]) -> Margins:
    """The firm margin at each point, and a little further along each axis. Each is found once."""
    increment_mw, grid = marginal_increment_mw(model), _grid(axes)
    further = [
        _moved(point, place, point[place] + increment_mw)
        for point in grid
        for place, axis in enumerate(axes)
        if axis.members
    ]
    mixes = {point: _mix(model.record, axes, point) for point in (_NOTHING, *grid, *further)}
    if model.method == leading.method:
        return Margins(model, mixes)
    return AnchoredMargins(leading, model, mixes)


def _mix(record: Record, axes: tuple[Axis, ...], point: Point) -> Mix:
    wind, solar, stores = (axis.amounts(mw) for axis, mw in zip(axes, point, strict=True))
    assets_mw = {**record.assets.built_mw, **wind, **solar}
    return record.built._replace(assets_mw=(*assets_mw.values(),), stores=(*stores.values(),))


def _row(
    model: AdequacyModel, axes: tuple[Axis, ...], point: Point, margins: Margins
) -> dict[str, object]:
    def credit(name: str, more: Point, less: Point, per_mw: float = 1.0) -> dict[str, object]:
        values: tuple[float | None, ...] = (None, None, None)
        if more in margins:
            values = without_empty_interval(*margins.credit_mw(more, less))
        return {name + end: mw and mw / per_mw for end, mw in zip(ENDS, values, strict=True)}

    increment_mw = marginal_increment_mw(model)
    row: dict[str, object] = {f"{name}_mw": mw for name, mw in zip(_RESOURCES, point, strict=True)}
    row |= credit("credit_mw", point, _NOTHING)
    row["is_as_built"] = point == tuple(axis.built_mw for axis in axes)
    row |= {"firm_margin_mw": margins.margin_mw(point), "marginal_mw": increment_mw}
    for place, (name, axis, own_mw) in enumerate(zip(_RESOURCES, axes, point, strict=True)):
        further = _moved(point, place, own_mw + increment_mw)
        row |= credit(f"{name}_marginal_share", further, point, increment_mw)
        next_mw = next((mw for mw in axis.totals_mw if mw > own_mw), None)
        row[f"next_{name}_mw"] = next_mw and round(next_mw - own_mw, 6)
        following = _moved(point, place, next_mw) if next_mw else ()
        row |= credit(f"next_{name}_credit_mw", following, point)
    return row


def without_empty_interval(*credit_mw: float | None) -> tuple[float | None, ...]:
    """Where one trial holds all the risk of two mixes, their errors cancel and show nothing."""
    value, low, high = credit_mw
    if value and low is not None and high is not None and high - low < _EMPTY_MW:
        return value, None, None
    return credit_mw


def _storage_columns(record: Record) -> list[pl.Expr]:
    stores = record.stores.values()
    power_mw = sum(held.store.power_mw for held in stores)
    hours = sum(held.store.energy_mwh for held in stores) / power_mw if stores else None
    homes = {record.regions[held.region].name for held in stores}
    home = homes.pop() if len(homes) == 1 < len(record.regions) else None
    return [
        pl.lit(hours, pl.Float64).alias("storage_hours"),
        pl.lit(home, pl.String).alias("storage_region_id"),
    ]


def _note_negative(rows: pl.DataFrame, findings: Findings) -> None:
    for name in _RESOURCES:
        if (rows[f"{name}_marginal_share"] < _CLEARLY_NEGATIVE).any():
            message = (
                f"Some marginal credits of {name} on the surface are below zero, though it could "
                "stand idle. Unless the interval holds zero, it spreads a shortage over more "
                "hours. A standard in unserved_mwh_per_year counts depth too."
            )
            findings.note(ALL, f"surface_negative_{name}", message, "info")
