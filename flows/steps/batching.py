"""Dividing the subjects of a step that judges each by itself."""

from collections.abc import Callable
from typing import TypeVar

import polars as pl

from analytics.core.findings import Findings
from analytics.core.settings import Settings
from flows.steps.contract import Batch, Inputs

SettingsT = TypeVar("SettingsT", bound=Settings)


def asset_batches(
    run: Callable[[Inputs[SettingsT]], Findings],
    settings: SettingsT,
    subjects: pl.DataFrame,
    size: int,
) -> list[Batch[SettingsT]]:
    """The subjects that are single assets. Each batch reads its own assets alone."""
    return [
        Batch(run, settings, some, capacity_factors=some["asset_id"].to_list())
        for some in subjects.filter(kind="asset").iter_slices(size)
    ]


def portfolios_among(subjects: pl.DataFrame) -> pl.DataFrame:
    return subjects.filter(pl.col("kind") != "asset")
