"""Fetching what a step needs from the store, and telling its version without reading it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any

import polars as pl
import sqlalchemy as sa

from analytics.core.series import SeriesById
from analytics.core.subjects import CHEAPEST, SUBJECTS_SCHEMA, built_subjects
from analytics.core.whole_months import before
from analytics.portfolios.given import GIVEN, given_subjects
from analytics.portfolios.settings import PortfolioSettings
from flows.engine.causes import Cause, causes_among
from flows.engine.dropping import dropped_flags
from flows.engine.executor import threads_of
from flows.engine.factors import read_capacity_factors, recorded_part
from flows.engine.input_versions import Input, InputVersions, content
from flows.engine.reach import Reach, long_run_reach
from flows.engine.run import Run, code_checksum
from flows.engine.snapshot import Snapshot
from flows.scenarios.cheapest import cheapest_subject
from flows.scenarios.scenario import Scenario
from flows.steps.contract import Inputs, Needs, Step
from flows.study.thermal_units import read_system_units
from warehouse.database.checksums import checksum_of
from warehouse.errors import SourceError
from warehouse.store.reading import read_series
from warehouse.store.session import Row
from warehouse.store.versions import last_changes, model_checksums
from warehouse.tables import audit, expansion, inputs, notes, portfolios, power

_Frames = dict[str, pl.DataFrame]
_POWER = "power"
"""The step that makes the capacity factors."""
_PORTFOLIOS, _EXPANSION = "portfolios", "expansion"
_NOT_SOLVED = ["as_built", "technology", GIVEN, CHEAPEST]
_IS_PORTFOLIO = pl.col("kind") != "asset"
_GROWING = {
    power.asset_records: ["model_id", "end_utc", "hours", "filled_hours", "mean_capacity_factor"],
    power.extensions: ["extended_hours"],
}
"""The columns that each new day moves, which a long-run step therefore does not get."""


@dataclass
class Gatherer:
    """The inputs of one scenario."""

    run: Run
    scenario: Scenario
    held: dict[str, pl.DataFrame] = field(default_factory=dict)
    """Capacity factors by version, read once however many steps and scenarios use them.

    Until then it holds, by name, the stored series that they will be cut from.
    """
    snapshot: Snapshot | None = None
    """Where a cluster's workers read the series. With one, none is held here."""
    model_checksums: dict[datetime, dict[int, int | None]] = field(default_factory=dict)
    """Of each model's capacity factors before an instant. Scenarios share them."""
    list_notes: list[tuple[str, str]] = field(default_factory=list)
    """The severity and the text of each remark on the unit lists, once they have been read."""
    left_behind: set[str] = field(default_factory=set)
    """The steps that failed in this run, or that --only put off."""
    ended: set[str] = field(default_factory=set)
    """The steps whose stored results will not change again in this run."""
    _solved: _Frames = field(default_factory=dict)
    _final_records: dict[str, Row] | None = None

    def reach(self, step: Step[Any], needs: Needs[Any]) -> Reach:
        if step.reads_to == "today":
            return Reach()
        records = self._records() if needs.capacity_factors else {}
        records = {name: records[name] for name in needs.capacity_factors if name in records}
        return long_run_reach(self.scenario, needs, self.series_behind(needs), records)

    def inputs(self, needs: Needs[Any], reach: Reach) -> Inputs[Any]:
        scenario = self.scenario
        series, factors = self._series_and_factors(needs, reach)
        units, units_fault = self._units(needs)
        return Inputs(
            settings=needs.settings,
            calendar=scenario.calendar,
            seed=scenario.seed,
            assets=scenario.assets if needs.reads_assets else scenario.assets.clear(),
            subjects=self.subjects(needs),
            series=series,
            capacity_factors=factors,
            thermal_units=units,
            units_fault=units_fault,
            results=self._results(needs, reach),
            threads=threads_of(self.run.study),
        )

    def input_versions(self, needs: Needs[Any], reach: Reach) -> InputVersions:
        """The version of all that `inputs` gives, and of the code."""
        scenario, settings = self.scenario, needs.settings.model_dump(mode="json")
        found = [
            Input("code", "code", code_checksum()),
            content("settings", settings, scenario.calendar, scenario.seed),
            *self._series_versions(needs, reach),
        ]
        units, units_fault = self._units(needs)
        if units is not None or units_fault:
            found.append(content("thermal_units", units_fault if units is None else units.rows()))
        if needs.reads_assets:
            found.append(content("assets", scenario.assets.rows()))
            found.append(content("portfolios", self.subjects(needs).filter(_IS_PORTFOLIO).rows()))
        owners = self.run.catalogue.owners(needs.results)
        if needs.capacity_factors:
            versions = self._record_versions(needs.capacity_factors) | self._cut_versions(reach)
            of_power = [table for table in needs.results if table in power.TABLES]
            read = [self._result(table, reach).drop("scenario").rows() for table in of_power]
            told = [cause.sentence for cause in self.causes(needs, reach)]
            found.append(Input("analysis", _POWER, checksum_of(versions, read, told)))
            owners.discard(_POWER)
        for name in sorted({*owners, *needs.notes_of}):
            states = self.run.store.rows(audit.analyses, scenario=scenario.name, analysis=name)
            # Why a step is stale is among its notes, and in none of its tables.
            columns = ["fingerprint", "message"] if name in needs.notes_of else ["fingerprint"]
            version = checksum_of([[row[column] for column in columns] for row in states])
            found.append(Input("analysis", name, version))
        return InputVersions(found)

    def series_behind(self, needs: Needs[Any]) -> list[Row]:
        """The rows of `inputs.series` for all that a step reads, directly or through an asset."""
        assets = self.scenario.asset_settings
        of_assets = [
            name
            for asset_id in needs.capacity_factors
            for name in assets[asset_id].series_read(assets)
        ]
        never_loaded = dict.fromkeys(["changed_load_id", "load_id", "due_utc"]) | {
            "status": "failed"
        }
        return [
            self._states.get(series_id, {"series_id": series_id, **never_loaded})
            for series_id in dict.fromkeys([*needs.series, *of_assets])
        ]

    def never_loaded(self, needs: Needs[Any]) -> list[str]:
        """The absent series, if a step cannot do without them. It can without some assets."""
        behind = [row["series_id"] for row in self.series_behind(needs)]
        behind = [series_id for series_id in behind if series_id not in needs.spare_series]
        absent = [series_id for series_id in behind if series_id not in self._states]
        assets = self.scenario.asset_settings
        of_assets = set(behind) & {
            name for asset in assets.values() for name in asset.series_read(assets)
        }
        return absent if set(absent) - of_assets or of_assets <= set(absent) else []

    def causes(self, needs: Needs[Any], reach: Reach) -> list[Cause]:
        """Why some of the assets that a step reads have no data, too little, or odd data."""
        if not needs.capacity_factors:
            return []
        said = self.run.store.rows(notes.notes, scenario=self.scenario.name, analysis=_POWER)
        return causes_among(needs.capacity_factors, reach.shortened(self._records()), said)

    def steps_behind(self, needs: Needs[Any]) -> set[str]:
        """The earlier steps whose results a step rests on."""
        proposers = {_PORTFOLIOS: self._solved_subjects, _EXPANSION: self._cheapest_subject}
        idle = {name for name in _proposers(needs) if proposers[name]().is_empty()}
        return self._read_steps(needs) | (_proposers(needs) - idle)

    def earlier_steps(self, needs: Needs[Any]) -> set[str]:
        """The steps that must have run before a step with these needs."""
        return self._read_steps(needs) | _proposers(needs)

    def _read_steps(self, needs: Needs[Any]) -> set[str]:
        owners = self.run.catalogue.owners(needs.results)
        return {*owners, *needs.notes_of, *([_POWER] if needs.capacity_factors else [])}

    def subjects(self, needs: Needs[Any] | None = None) -> pl.DataFrame:
        """Those that a step needs, or all. Only the proposed ones depend on an earlier step."""
        built = self._built_subjects
        if needs and not needs.reads_assets:
            return built.clear()
        if needs is None or needs.proposed_portfolios:
            proposed = [self._cheapest_subject(), self._solved_subjects()]
            return pl.concat([built, *self._given_subjects, *proposed])
        given = self._given_subjects if needs.given_portfolios else []
        cheapest = [self._cheapest_subject()] if needs.cheapest_portfolio else []
        return pl.concat([built, *given, *cheapest])

    def _cheapest_subject(self) -> pl.DataFrame:
        """An outdated plan proposes nothing: it may add to assets that have since changed."""
        if _EXPANSION in self.left_behind or not self.scenario.asks_for(_EXPANSION):
            return self._built_subjects.clear()
        plan = self.run.store.frame(expansion.expansion, scenario=self.scenario.name)
        return cheapest_subject(self.scenario, plan)

    def _solved_subjects(self) -> pl.DataFrame:
        store, name = self.run.store, self.scenario.name
        version = str(store.rows(audit.analyses, scenario=name, analysis=_PORTFOLIOS))
        if version not in self._solved:
            kinds = store.frame(portfolios.portfolios, scenario=name).select("subject_id", "kind")
            self._solved[version] = (
                store.frame(portfolios.portfolio_weights, scenario=name)
                .join(kinds, on="subject_id", maintain_order="left")
                .filter(~pl.col("kind").is_in(_NOT_SOLVED), pl.col("share") > 0)
                .filter(pl.col("asset_id").is_in(self.scenario.asset_ids).all().over("subject_id"))
                .select(SUBJECTS_SCHEMA.names())
            )
        return self._solved[version]

    @cached_property
    def _built_subjects(self) -> pl.DataFrame:
        return built_subjects(self.scenario.assets)

    @cached_property
    def _given_subjects(self) -> list[pl.DataFrame]:
        subjects = []
        for name, entries in self.scenario.settings("portfolios", PortfolioSettings).given.items():
            # Members are unknown only while their source has not loaded, and then no step runs.
            with suppress(ValueError):
                subjects.append(given_subjects({name: entries}, self.scenario.asset_ids))
        return subjects

    @cached_property
    def _states(self) -> dict[str, Row]:
        return {row["series_id"]: row for row in self.run.store.rows(inputs.series)}

    @cached_property
    def thermal_units(self) -> pl.DataFrame | None:
        system, folder = self.scenario.system, self.run.study.folder
        return read_system_units(system, folder, lambda *note: self.list_notes.append(note))

    def _units(self, needs: Needs[Any]) -> tuple[pl.DataFrame | None, str | None]:
        """The units that a step needs or, if it can spare them, why they cannot be read."""
        try:
            return self.thermal_units if needs.thermal_units else None, None
        except SourceError as error:
            if not needs.spares_units:
                raise
            return None, str(error)

    def _series_and_factors(self, needs: Needs[Any], reach: Reach) -> tuple[SeriesById, SeriesById]:
        store, series_ids = self.run.store, list(dict.fromkeys(needs.series))
        if self.snapshot:
            known = self._records()
            records = {asset_id: known.get(asset_id) for asset_id in needs.capacity_factors}
            return (
                self.snapshot.series(store, series_ids, reach.series),
                self.snapshot.capacity_factors(store, records, reach.assets),
            )
        series, factors = self._series(series_ids), self._capacity_factors(needs.capacity_factors)
        return (
            {name: before(rows, reach.series.get(name)) for name, rows in series.items()},
            {name: before(rows, reach.assets.get(name)) for name, rows in factors.items()},
        )

    def _series(self, series_ids: Sequence[str]) -> _Frames:
        series = read_series(self.run.store, series_ids)
        given = {asset.capacity_factor for asset in self.scenario.asset_settings.values()}
        self.held.update(
            {series_id: frame for series_id, frame in series.items() if series_id in given}
        )
        return series

    def _records(self) -> dict[str, Row]:
        if self._final_records is not None:
            return self._final_records
        rows = self.run.store.rows(power.asset_records, scenario=self.scenario.name)
        records = {row["asset_id"]: row for row in rows}
        if _POWER in self.ended:
            self._final_records = records
        return records

    def _record_versions(self, asset_ids: Sequence[str]) -> dict[str, str]:
        """Equal versions mean equal capacity factors, while the stored series stay the same."""
        versions = {
            asset_id: str(
                [row[column] for column in ("series_id", "model_id", "start_utc", "end_utc")]
            )
            for asset_id, row in self._records().items()
        }
        return {asset_id: versions.get(asset_id, "[]") for asset_id in asset_ids}

    def _series_versions(self, needs: Needs[Any], reach: Reach) -> Iterator[Input]:
        rows = {row["series_id"]: row for row in self.series_behind(needs)}
        flags = {name: some for name, row in rows.items() if (some := dropped_flags(self.run, row))}
        ends = {name: end.astype(datetime) for name, end in reach.behind.items()}
        changes = last_changes(self.run.store, ends, list(flags))
        for name, row in rows.items():
            version = str(row["changed_load_id"])
            if name in ends:
                version = f"{changes.get(name)} before {ends[name]:%Y-%m-%d %H:%M}"
            yield Input("series", name, version, row["load_id"])
            if name in flags:
                yield Input("drop_flagged", name, ", ".join(flags[name]))

    def _cut_versions(self, reach: Reach) -> dict[str, str]:
        """As `_record_versions`, of the part of each record that is within reach."""
        records, versions = self._records() if reach.assets else {}, {}
        for asset_id, end in reach.assets.items():
            row = records[asset_id]
            values = row["series_id"] or self._model_checksum(row["model_id"], end.astype(datetime))
            versions[asset_id] = str([values, row["start_utc"], end.astype(datetime)])
        return versions

    def _model_checksum(self, model_id: int, end: datetime) -> int | None:
        known = self.model_checksums.setdefault(end, {})
        if model_id not in known:  # one scan serves every asset
            model_ids = {row["model_id"] for row in self._records().values()} - {None}
            known |= model_checksums(self.run.store, list(model_ids), end)
        return known[model_id]

    def _capacity_factors(self, asset_ids: Sequence[str]) -> _Frames:
        if not asset_ids:
            return {}
        versions, records = self._record_versions(asset_ids), self._records()
        for asset_id, record in records.items():
            if asset_id in versions and (series := self.held.get(record["series_id"])) is not None:
                self.held.setdefault(versions[asset_id], recorded_part(series, record))
        for version in self.held.keys() - set(versions.values()):
            del self.held[version]
        unread = [asset_id for asset_id in versions if versions[asset_id] not in self.held]
        read = read_capacity_factors(self.run.store, {name: records.get(name) for name in unread})
        self.held.update({versions[asset_id]: frame for asset_id, frame in read.items()})
        return {asset_id: self.held[version] for asset_id, version in versions.items()}

    def _results(self, needs: Needs[Any], reach: Reach) -> _Frames:
        frames = {table.name: self._result(table, reach) for table in needs.results}
        if needs.notes_of:
            frames["notes"] = self._result(notes.notes, reach, analysis=list(needs.notes_of))
        return frames

    def _result(self, table: sa.Table, reach: Reach, **equal: object) -> pl.DataFrame:
        frame = self.run.store.frame(table, scenario=self.scenario.name, **equal)
        return frame.drop("run_id", *_GROWING.get(table, []) if reach.period else [])


def _proposers(needs: Needs[Any]) -> set[str]:
    if needs.proposed_portfolios:
        return {_PORTFOLIOS, _EXPANSION}
    return {_EXPANSION} if needs.cheapest_portfolio else set()
