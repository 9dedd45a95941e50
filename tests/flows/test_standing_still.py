"""The long run reads whole months: a night leaves it standing, and a restatement does not."""

from datetime import datetime

import numpy as np
import polars as pl
import pytest
from scipy.signal import lfilter

from analytics.core.calendar import Calendar
from analytics.core.whole_months import long_run_end
from flows.engine.dispatch import Dispatcher
from flows.engine.executor import Executor
from flows.engine.journal import record_step, start_run
from flows.engine.planning import analyses
from flows.ingest import Ingest
from flows.messages.progress import Progress
from flows.study.loading import load_study
from tests.support.sparing import empty_store
from tests.support.studies import write_study
from warehouse.database.sql_files import sql_files

STUDY = """\
timezone: Europe/Paris
sources:
  - file: export.csv
    timezone: UTC
    drop_flagged: [out_of_range]
    series:
      east_cf: {column: east, quantity: capacity_factor}
      young_cf: {column: young, quantity: capacity_factor}
      speed: {column: speed, quantity: wind_speed, unit: m/s}
      meter: {column: meter, quantity: generation, unit: MW}
      load: {column: load, quantity: demand, unit: MW}
      river: {column: river, quantity: inflow, unit: MW}
assets:
  east: {technology: wind, capacity_factor: east_cf, capacity_mw: 100}
  young: {technology: wind, capacity_factor: young_cf, capacity_mw: 50, extend_from: east}
  fitted:
    technology: wind
    wind_speed: speed
    generation: meter
    power_curve: {3: 0, 12: 1, 25: 1}
    capacity_mw: 80
    fill_gaps: nearest
system:
  demand: {series: load, scale_to: {record_peak_mw: 1500}}
  hydro: {inflow: river, capacity_mw: 300, reservoir_mwh: 50000}
analyses:
  ramps: {horizons_hours: [1]}
  inflow_risk: {seasons: {}}
"""
LONG_RUN = {"system", "ramps", "energy_yield", "inflow_risk", "portfolios", "scorecard"}


def weather():
    times = pl.datetime_range(datetime(2021, 1, 1), datetime(2022, 9, 1), "1h", eager=True)
    own = lfilter([0.25], [1, -0.97], np.random.default_rng(3).normal(size=(4, len(times))))
    east = 1 / (1 + np.exp(0.7 - own[0]))
    speed = 7 * np.exp(0.35 * own[1])
    table = pl.DataFrame(
        {
            "time": times,
            "east": east,
            "young": 1 / (1 + np.exp(0.5 - own[0] - 0.2 * own[2])),
            "speed": speed,
            "meter": 75 * np.clip((speed * (1 + 0.03 * own[2]) - 3) / 9, 0, 1),
            "load": 1000 + 60 * own[3],
            "river": 200 * np.exp(0.2 * own[2]),
        }
    )
    is_built = pl.col("time") >= datetime(2021, 11, 1)
    # One value a day is out of range, so that each night drops another.
    is_wild = (pl.col("time").dt.hour() == 5) & (pl.col("time") > datetime(2022, 7, 20))
    return table.with_columns(
        young=pl.when(is_built).then("young"), east=pl.when(is_wild).then(1.03).otherwise("east")
    )


class Study:
    """Refreshed night after night on a rolling export, and never published."""

    def __init__(self, folder):
        self.folder, self.store = write_study(folder, STUDY), empty_store(folder)

    def night(self, table, until, days=40):
        """The long-run steps that were computed."""
        rows = table.filter(pl.col("time") < datetime.fromisoformat(until)).tail(24 * days)
        rows.write_csv(
            self.folder / "export.csv", datetime_format="%Y-%m-%d %H:%M", float_precision=4
        )
        run = start_run(self.store, load_study(self.folder), False, (), Progress())
        ingest, statuses = Ingest(run), {}
        assert ingest.source(run.study.file.sources[0]).status == "computed"

        def record(task, outcome, seconds):
            record_step(run, "base", task.step.name, outcome, seconds, 0)
            statuses[task.step.name] = outcome.status

        Dispatcher(Executor(), 1, lambda _: None, record).run(analyses(run, {}, False))
        assert set(statuses.values()) <= {"computed", "reused"}
        return {step for step in LONG_RUN if statuses[step] == "computed"}

    def query(self, sql):
        return self.store.connection.execute(sql).fetchall()

    def results(self):
        names = self.query("SELECT table_name FROM duckdb_tables() WHERE schema_name = 'results'")
        rows = "SELECT * EXCLUDE (run_id) FROM results.{} ORDER BY ALL"
        return {name: self.query(rows.format(name)) for (name,) in names}


def changed(table, column, time, value):
    is_it = pl.col("time") == datetime.fromisoformat(time)
    return table.with_columns(pl.when(is_it).then(value).otherwise(column).alias(column))


def test_a_night_reuses_what_a_cold_refresh_gives_until_the_past_or_the_month_changes(tmp_path):
    study, cold, table = Study(tmp_path / "nightly"), Study(tmp_path / "cold"), weather()
    study.night(table, "2022-08-12", days=1000)
    table = changed(table, "load", "2022-07-31 22:00", 1400)  # August's first hour in Paris
    assert study.night(table, "2022-08-20") == set()
    cold.night(table, "2022-08-20", days=1000)
    results = study.results()
    assert results == cold.results()
    assert all(results[name] for name in ("calibrations", "extensions", "droughts"))
    dropped = "SELECT message FROM results.notes WHERE analysis = 'ramps' AND code LIKE 'flagged%'"
    assert study.query(dropped)[0][0].startswith("12 values of east_cf")  # 20 to 31 July

    states = {step: detail for step, _, detail in study.query(sql_files("store")["step_states"])}
    said = "result of run 1; reads to {} and moves when the data reaches {}"
    assert states["scorecard"] == said.format("2022-07-31", "2022-08-31")
    assert states["inflow_risk"].startswith(said.format("2021-12-31", "2022-12-31"))

    for column, value in [("east", None), ("meter", 1)]:
        table = changed(table, column, "2022-07-31 21:00", value)  # July's last hour
        assert "ramps" in study.night(table, "2022-08-20")
    assert study.night(table, "2022-09-01") >= {"ramps", "energy_yield", "scorecard"}
    ends = study.query("SELECT max(end_utc) FROM results.coverage WHERE subject_id = 'east'")
    assert ends == [(datetime(2022, 8, 31, 22),)]


@pytest.mark.parametrize(
    ("start", "end", "zone", "read_to"),
    [
        ("2020-01-01", "2024-11-13", "UTC", "2024-11-01"),
        ("2020-01-01", "2024-11-30", "UTC", "2024-11-01"),  # a day short
        ("2020-01-01", "2024-12-25", "UTC", "2024-12-01"),
        ("2020-01-01", "2024-12-31", "UTC", "2025-01-01"),  # 8,760 hours of a leap year
        ("2020-01-01", "2025-01-01", "-08:00", "2025-01-01T08"),  # UTC years keep their December
        ("2020-01-01", "2025-01-01", "+10:00", "2024-12-31T14"),
        ("2023-01-01", "2024-01-02", "UTC", "2024-01-01"),
        ("2023-01-01", "2023-12-31", "UTC", None),  # 8,736 hours
        ("2024-01-01", "2025-01-01", "+10:00", None),
        ("2023-01-15", "2024-01-20", "UTC", None),  # less than a year would be left
    ],
)
def test_where_the_long_run_ends(start, end, zone, read_to):
    found = long_run_end(np.datetime64(start, "us"), np.datetime64(end, "us"), Calendar(zone))
    assert found == (read_to and np.datetime64(read_to))
