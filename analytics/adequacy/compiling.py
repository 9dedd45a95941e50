"""Compiling the kernels ahead of their use, by running a tiny system. numba caches them on disk."""

import numpy as np
import polars as pl

from analytics.adequacy.methods.exact.model import ExactModel
from analytics.adequacy.methods.exact.runs import Runs, paired_span
from analytics.adequacy.settings import CapacityCreditSettings
from analytics.adequacy.system.power_system import PowerSystem
from analytics.adequacy.system.record import Record, build_record
from analytics.adequacy.system.resources import EnergyStore, Reservoir
from analytics.core.calendar import Calendar
from analytics.core.findings import Findings
from analytics.core.series import regular_series

_SETTINGS = CapacityCreditSettings(seasons={}, resamples=0)


def compile_simulation() -> None:
    """For a system of one region. One of several regions has a kernel of its own."""
    from analytics.adequacy.methods.sequential.model import SequentialModel  # imports numba

    record = _tiny_record()
    next(SequentialModel(record, _SETTINGS, seed=0).simulation(record.built).run())


def compile_exact_method() -> None:
    record = _tiny_record()
    model = ExactModel(record, _SETTINGS)
    model.assess(record.built)
    model.capabilities({record.built: model.aspects[:1]})
    # This system's dispatch never changes with its load, so it has not needed to pair two.
    runs = Runs(np.arange(2), np.ones(1), [(1.0, np.ones(1))], np.ones(1))
    paired_span(runs, runs, np.array([[0, 1]]), safe_mw=0.0, step_hours=1.0)


def _tiny_record() -> Record:
    demand_mw = 100 + 20 * np.sin(np.arange(8760) / 4)
    system = PowerSystem(
        demand=regular_series(demand_mw, "2001-01-01"),
        thermal_units=pl.DataFrame(
            {"unit": "gas", "capacity_mw": 50.0, "forced_outage_rate": 0.05, "count": 4}
        ),
        inflow=regular_series(demand_mw / 20, "2001-01-01"),
        reservoir=Reservoir(capacity_mw=10, reservoir_mwh=100, initial_fill=0.5),
        stores={"battery": EnergyStore(power_mw=5, energy_mwh=10)},
    )
    return build_record(system, Calendar(), Findings())
