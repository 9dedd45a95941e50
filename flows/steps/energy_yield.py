"""The `energy_yield` step: P50 to P99 and the droughts of every subject."""

from functools import partial

import polars as pl

from analytics.core.arrays import Times
from analytics.core.findings import Findings
from analytics.core.panel import step_edges
from analytics.core.subjects import AS_BUILT
from analytics.core.uncertainty import ENDS
from analytics.energy_yield import EnergyYieldSettings, analyse_energy_yield
from flows.messages.wording import some_of
from flows.scenarios.scenario import Scenario
from flows.steps.batching import asset_batches, portfolios_among
from flows.steps.contract import Batch, Frames, Inputs, Needs, Step, UnsupportedError
from flows.steps.record_doubts import CEILING_MOVES, moving_assets
from warehouse.tables.energy_yield import TABLES
from warehouse.tables.power import asset_records, extensions
from warehouse.wording import day_in_words, subject_label

_NAME = "energy_yield"
_EXTENDED = "extended"


def _needs(scenario: Scenario) -> Needs[EnergyYieldSettings]:
    if not scenario.asset_ids:
        raise UnsupportedError("Yield needs an asset. Add one under `assets`.")
    settings = scenario.settings(_NAME, EnergyYieldSettings)
    return Needs(
        settings,
        capacity_factors=scenario.asset_ids,
        proposed_portfolios=True,
        results=[asset_records, extensions],
    )


def _batches(inputs: Inputs[EnergyYieldSettings], size: int) -> list[Batch[EnergyYieldSettings]]:
    run = partial(_run, edges=step_edges(inputs.capacity_factors.values(), 60))
    batches = asset_batches(run, inputs.settings, inputs.subjects, size)
    if (portfolios := portfolios_among(inputs.subjects)).is_empty():
        return batches
    # Their outputs are a product of matrices, whose last digits depend on its every row.
    asset_ids = list(inputs.capacity_factors)
    return [Batch(run, inputs.settings, portfolios, capacity_factors=asset_ids), *batches]


def _run(inputs: Inputs[EnergyYieldSettings], edges: Times | None = None) -> Findings:
    factors = inputs.capacity_factors
    findings = analyse_energy_yield(
        inputs.subjects, factors, inputs.settings, inputs.calendar, inputs.seed, edges
    )
    for subject_id, members in _holders(inputs.subjects, moving_assets(inputs)):
        message = (
            f"This yield is unreliable, as it takes a change in the capacity of {members} for "
            "weather. Set metered_capacity_mw."
        )
        findings.note(subject_id, CEILING_MOVES, message, "info")
    extended = inputs.results[extensions.name]["asset_id"].to_list()
    for subject_id, members in _holders(inputs.subjects, extended):
        message = (
            f"Part of the record of {members} is predicted, and the interval leaves out the error "
            "of that."
        )
        findings.note(subject_id, _EXTENDED, message, "info")
    return findings


def _holders(subjects: pl.DataFrame, asset_ids: list[str]) -> list[tuple[str, str]]:
    """Each subject that holds some of these assets, and their names."""
    held = subjects.filter(pl.col("asset_id").is_in(asset_ids))
    members = held.group_by("subject_id", maintain_order=True).agg("asset_id")
    return [(subject_id, some_of(names)) for subject_id, names in members.rows()]


def _headlines(tables: Frames) -> list[str]:
    """As built, or the first candidate where nothing is."""
    judged = pl.concat(
        [tables[table]["subject_id"] for table in ("drought_summary", "yield_years")]
    )
    name = AS_BUILT if AS_BUILT in judged else judged[0]
    own = {table_name: frame.filter(subject_id=name) for table_name, frame in tables.items()}
    said = dict(own["notes"].select("code", "message").rows()) if "notes" in own else {}
    levels = [_qualified(line, said) for line in _yield(subject_label(name), own["energy_yield"])]
    return levels + _droughts(subject_label(name), own)


def _qualified(sentence: str, notes: dict[str, str]) -> str:
    # A changing capacity also looks like a trend, and is the better explanation.
    trend = None if CEILING_MOVES in notes else notes.get("trend")
    parts = [notes.get(CEILING_MOVES), sentence, trend, notes.get(_EXTENDED)]
    return " ".join(filter(None, parts))


def _yield(name: str, levels: pl.DataFrame) -> list[str]:
    if levels.is_empty():
        return []
    rows = {
        (row["horizon_years"], round(row["exceedance"] * 100)): row for row in levels.to_dicts()
    }
    p50, p90 = rows[1, 50], rows[1, 90]
    column, unit = ("energy_mwh", "MWh") if p50["energy_mwh"] else ("energy_mwh_per_mw", "MWh/MW")
    extra = p50["extra_uncertainty"]
    risk = "weather risk alone" if extra is None else f"with {extra:.1%} of other uncertainty"
    scale, unit = (1e3, "GWh") if p50["energy_mwh"] >= 1e6 else (1, unit)
    level, low, high = (f"{p90[column + end] / scale:,.0f}" for end in ENDS)
    return [
        f"A year of {name} gives {p50[column] / scale:,.0f} {unit} at P50 and {level} at P90 "
        f"(95% interval {low} to {high}); the ten-year P90 is {rows[10, 90][column] / scale:,.0f} "
        f"({risk})."
    ]


def _droughts(name: str, tables: Frames) -> list[str]:
    if tables["drought_summary"].is_empty():
        return []
    row = tables["drought_summary"].row(0, named=True)
    line = (
        f"In {row['record_years']:.1f} years, {name} had {row['droughts'] or 'no'} "
        f"drought{'s' * (row['droughts'] != 1)} ({row['window_hours']} h with a mean below "
        f"{row['threshold_pu']:.1%} of capacity)"
    )
    for longest in tables["droughts"].sort("length_hours", descending=True).head(1).to_dicts():
        line += f"; the longest ran {longest['length_hours']:,.0f} h from "
        line += day_in_words(longest["start_utc"])
    return [f"{line}."]


STEP = Step(
    name=_NAME,
    title="Yield and droughts",
    settings=EnergyYieldSettings,
    about="P50 to P99 of annual energy, and droughts. It runs with any other analysis of assets.",
    tables=TABLES,
    needs=_needs,
    run=_run,
    batches=_batches,
    headlines=_headlines,
    wanted=lambda scenario: scenario.asks_for(_NAME) or scenario.judges_assets,
)
