"""Analyses side by side."""

import pickle
import shutil
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import datetime, timedelta
from types import SimpleNamespace

import polars as pl
from polars.testing import assert_frame_equal

from analytics.core.solver import solve
from flows.dry_run import Forecast, dry_run, foresee
from flows.engine.executor import Executor
from flows.orchestration.packed_inputs import PackedInputs
from flows.steps.catalogue import STEPS
from flows.steps.contract import Inputs
from tests.support.studies import add_to_study, query, stored_numbers, summary_of

PATIENCE_SECONDS = 120


class WatchedExecutor(Executor):
    """Notes what it computes. The tasks in `meeting` go on only once all of them have begun."""

    def __init__(self, *meeting):
        self.computed, self.frames, self.meeting = [], [], meeting
        self.barrier = threading.Barrier(len(meeting) or 1, timeout=PATIENCE_SECONDS)

    def compute(self, name, step, given):
        self.computed.append(step.name)
        self.frames += [given.assets, given.subjects, *given.capacity_factors.values()]
        if step.name in self.meeting:
            self.barrier.wait()
        return super().compute(name, step, given)


def test_one_thread_and_several_give_the_same_tables(small_study, tmp_path):
    stored, several = [], shutil.copytree(small_study, tmp_path / "several")
    for folder, threads in ((small_study, 1), (several, 6)):
        add_to_study(folder, f"threads: {threads}")
        assert not summary_of(folder, force=True).failures
        stored.append(stored_numbers(folder))
    assert stored[0]["hedges"]
    assert stored[0] == stored[1]


def test_analyses_overlap_and_the_scorecard_waits_for_them(light_study):
    add_to_study(light_study, "threads: 2")
    executor = WatchedExecutor("ramps", "energy_yield")
    assert not summary_of(light_study, force=True, executor=executor).failures
    assert set(executor.meeting) <= set(executor.computed)
    assert executor.computed[-1] == "scorecard"


def test_the_names_of_release_0_1_still_work(light_study):
    summary_of(light_study, only=["ramps"], crew=(executor := WatchedExecutor()))
    assert "ramps" in executor.computed
    planned = foresee(light_study)
    assert planned == dry_run(light_study)
    assert Forecast("ramps", "would reuse", "unchanged") in planned


def test_no_two_analyses_hold_one_frame(light_study):
    summary_of(light_study, force=True, executor=(executor := WatchedExecutor()))
    assert len({id(frame) for frame in executor.frames}) == len(executor.frames) > 8


def test_a_twin_scenario_computes_nothing_again(light_study):
    twin = "scenarios: {twin: {assets: {east: {capacity_mw: 100}}}}"
    add_to_study(light_study, f"threads: 8\n{twin}")
    executor = WatchedExecutor()
    assert not summary_of(light_study, force=True, executor=executor).failures
    assert len(executor.computed) == len(set(executor.computed))
    sql = (
        "SELECT * EXCLUDE (scenario) FROM results.extreme_ramps WHERE scenario = '{}' ORDER BY ALL"
    )
    assert query(light_study, sql.format("twin")) == query(light_study, sql.format("base")) != []


def test_a_step_that_cannot_say_its_needs_fails_alone_beside_its_twin(light_study):
    def needs(scenario):
        return 1 / 0 if scenario.name == "twin" else ramps.needs(scenario)

    class HoldingExecutor(Executor):
        """Base's ramps stay at work until the twin's have ended."""

        def compute(self, name, step, given):
            assert step.name != "ramps" or has_failed.wait(PATIENCE_SECONDS)
            return super().compute(name, step, given)

        def perform(self, name, work):
            if (outcome := work()).status == "failed":
                has_failed.set()
            return outcome

    add_to_study(light_study, "threads: 8\nscenarios: {twin: {assets: {east: {capacity_mw: 100}}}}")
    [(place, ramps)] = [one for one in enumerate(STEPS) if one[1].name == "ramps"]
    has_failed, STEPS[place] = threading.Event(), replace(ramps, needs=needs)
    try:
        summary_of(light_study, force=True, executor=HoldingExecutor())
    finally:
        STEPS[place] = ramps
    states = "SELECT scenario, status FROM audit.analyses WHERE analysis = 'ramps' ORDER BY 1"
    assert query(light_study, states) == [("base", "fresh"), ("twin", "failed")]


def test_solving_in_two_threads_leaves_the_filters_of_warnings_as_they_were():
    import cvxpy  # noqa: F401  (its import adds filters)

    first_is_in, second_is_in, first_is_out = (threading.Event() for _ in range(3))

    def first(**_):
        first_is_in.set()
        second_is_in.wait(0.2)  # in vain, unless the two can overlap

    def second(**_):
        second_is_in.set()
        first_is_out.wait(PATIENCE_SECONDS)

    before = list(warnings.filters)
    with ThreadPoolExecutor(2) as pool:
        earlier = pool.submit(solve, SimpleNamespace(solve=first, status="optimal"))
        first_is_in.wait(PATIENCE_SECONDS)
        pool.submit(solve, SimpleNamespace(solve=second, status="optimal"))
        earlier.result()
        first_is_out.set()
    assert warnings.filters == before


def series(hours, offset):
    starts = [datetime(2020, 1, 1) + timedelta(hours=hour) for hour in hours]
    frame = pl.DataFrame({"start_utc": starts}, schema={"start_utc": pl.Datetime("us")})
    return frame.with_columns(
        end_utc=pl.col("start_utc") + timedelta(hours=1),
        value=pl.Series([hour + offset for hour in hours], dtype=pl.Float64),
    )


def test_packed_inputs_arrive_as_they_left():
    hours = {"a": [0, 1, 2], "b": [0, 1, 2], "shifted": [1, 2, 3], "empty": [], "c": [0, 1, 2]}
    frames = {name: series(hours[name], offset) for offset, name in enumerate(hours)}
    table = pl.DataFrame({"asset_id": ["a"]})
    given = Inputs("settings", "calendar", 7, table, table, frames, {"a": frames["c"]}, table)
    opened = pickle.loads(pickle.dumps(PackedInputs(given))).open()
    assert (opened.settings, opened.calendar, opened.seed) == ("settings", "calendar", 7)
    assert list(opened.series) == list(frames)
    for name, frame in frames.items():
        assert_frame_equal(opened.series[name], frame)
    assert_frame_equal(opened.capacity_factors["a"], frames["c"])
    assert_frame_equal(opened.thermal_units, table)
