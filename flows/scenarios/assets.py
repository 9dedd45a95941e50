"""The `assets` of a study: their keys, and captures in their names."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Self, get_args, get_origin

import polars as pl
from pydantic import Field, model_validator

from analytics.power.settings import Megawatts, Plant
from warehouse.sources.entries.captures import CAPTURE, capture_names, fill, match


class Asset(Plant):
    potential_mw: Megawatts | None = None
    """The most that could be built there. Default: no limit."""
    area_km2: Annotated[float, Field(ge=0, le=2e8)] | None = None
    """The land or sea of the site, which gives its potential in place of potential_mw."""
    usable_share: Annotated[float, Field(ge=0, le=1)] = 1
    """The share of that area that may be built on."""
    power_density_mw_per_km2: Annotated[float, Field(gt=0, le=1000)] | None = None
    """The capacity that fits on each usable km²."""
    region: str | None = None
    """A group of sites that it belongs to."""
    price: str | None = None
    """The series of prices at which it sells. Default: cash_flow.price."""

    @property
    def resulting_potential_mw(self) -> float | None:
        """As given, or area × usable share × power density. None where there is no limit."""
        if self.area_km2 is None or self.power_density_mw_per_km2 is None:
            return self.potential_mw
        # Rounded, so that 100 × 0.29 × 10 is not a hair under 290 MW that are built.
        return round(self.area_km2 * self.usable_share * self.power_density_mw_per_km2, 9)

    @model_validator(mode="after")
    def _one_potential(self) -> Self:
        given = {key for key in self.model_fields_set if getattr(self, key) is not None}
        by_area = sorted(given & {"area_km2", "usable_share", "power_density_mw_per_km2"})
        if by_area and "potential_mw" in given:
            raise ValueError(f"potential_mw and {by_area[0]} both set the potential. Keep one.")
        if by_area and (lacking := sorted({"area_km2", "power_density_mw_per_km2"} - given)):
            raise ValueError(
                f"a potential from {by_area[0]} needs {' and '.join(lacking)} too. Add what is "
                "missing, or give potential_mw instead."
            )
        return self

    def filled(self, captures: Mapping[str, str]) -> Self:
        given = self.model_dump(exclude_unset=True).items()
        texts = {key: fill(value, captures) for key, value in given if isinstance(value, str)}
        return self.model_copy(update=texts)


def _is_number(annotation: object) -> bool:
    if get_origin(annotation) is dict:
        return False
    return annotation is float or any(map(_is_number, get_args(annotation)))


ASSET_COLUMNS: dict[str, type] = {
    key: float if _is_number(field.annotation) else str for key, field in Asset.model_fields.items()
}


def expand_assets(assets: Mapping[str, Asset], templates: Mapping[str, str]) -> dict[str, Asset]:
    """An asset for each series that fits a name with captures. One named in full wins.

    `templates` gives each loaded series' key in the study, by series.
    """
    expanded: dict[str, Asset] = {}
    for name, asset in assets.items():
        if not capture_names(name):
            expanded[name] = asset
            continue
        for captures in _fitting(asset, templates):
            filled = fill(name, captures)
            expanded[filled] = assets.get(filled) or asset.filled(captures)
    return expanded


def shape_of(template: str) -> str:
    """A template without the names of its captures."""
    return CAPTURE.sub("{}", template)


def _fitting(asset: Asset, templates: Mapping[str, str]) -> Iterator[dict[str, str]]:
    named = [name for name, _ in asset.named_series().values()]
    wanted = max(named, key=lambda name: len(capture_names(name)))
    # "{site}_cf" means the source that says the same, not every series that ends so.
    twins = [
        template_id
        for template_id, template in templates.items()
        if shape_of(template) == shape_of(wanted)
    ]
    for series_id in twins or templates:
        if (captures := match(wanted, series_id)) is not None:
            yield captures


def assets_frame(assets: Mapping[str, Asset]) -> pl.DataFrame:
    """The rows of `inputs.assets`, without the scenario."""
    keys = ["technology", "capacity_mw", "potential_mw", "region", "latitude", "longitude"]
    schema = {key: pl.String if ASSET_COLUMNS[key] is str else pl.Float64 for key in keys}
    fields = ["resulting_potential_mw" if key == "potential_mw" else key for key in keys]
    rows = [(name, *(getattr(asset, field) for field in fields)) for name, asset in assets.items()]
    return pl.DataFrame(rows, schema={"asset_id": pl.String, **schema}, orient="row")
