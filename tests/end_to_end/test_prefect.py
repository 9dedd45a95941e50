"""Against real servers. Each process costs seconds, so a test follows a whole story."""

import json
import os
import shutil
import signal
from datetime import date
from types import SimpleNamespace

import pytest

from tests.support.dask_cluster import dask_cluster
from tests.support.manual import blocks
from tests.support.outlook_nights import write_lake_study
from tests.support.prefect import (
    PATIENCE_SECONDS,
    Api,
    free_port,
    is_group_gone,
    prefect_environment,
    running,
    wait_for,
)
from tests.support.studies import add_to_study, query, refreshed, stored_numbers, write_study

# Its file never arrives, so nothing is validated or analysed.
LATE_STUDY = """\
    timezone: Pacific/Auckland
    sources:
      - {file: late.csv, series: {load: {quantity: demand, unit: MW}}}
    analyses: {}
    report: false
"""

SITES, LOAD = "load {site}_cf", "load load"


def check_the_light_studys_graph(graph):
    assert graph[SITES] == graph[LOAD] == set()
    assert graph["power"] == {SITES}
    assert graph["energy_yield"] & {SITES, LOAD, "power", "ramps"} == {SITES, "power"}
    assert graph["scorecard"] >= {"ramps", "energy_yield"}
    assert graph["publish"] & {"scorecard", "ramps"} == {"scorecard"}
    assert set().union(*graph.values()) == graph.keys() - {"publish"}


def recorded_graphs(api, run_id):
    """The server hears of task runs a little after they have ended."""

    def is_whole(graph):
        return "publish" in graph and None not in set().union(*graph.values())

    tries = api(f"/flow_runs/{run_id}")["run_count"]
    wait_for(lambda: sum(map(is_whole, api.graphs(run_id))) == tries)
    return api.graphs(run_id)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    home, port = tmp_path_factory.mktemp("prefect"), free_port()
    api = Api(port)
    environment = prefect_environment(home, PREFECT_API_URL=api.url)
    command = ("prefect", "server", "start", "--host", "127.0.0.1", "--port", port)
    with running(*command, environment=environment, log=home / "server.log") as process:
        wait_for(api.is_up, process)
        yield SimpleNamespace(api=api, environment=environment)


def finished(*command, environment, log):
    with running(*command, environment=environment, log=log) as process:
        return process.wait(PATIENCE_SECONDS), log.read_text()


def test_a_worker_runs_the_deployment_one_at_a_time_and_retries_a_late_feed(
    server, light_once, tmp_path
):
    api, folder, log = server.api, tmp_path / "it's <b>", tmp_path / "log"
    late = shutil.ignore_patterns(".tailrace", "warehouse.duckdb", "demand.csv")
    shutil.copytree(light_once, folder, ignore=late)
    add_to_study(folder, "report: false")
    environment = server.environment | {"TAILRACE_STUDY": str(folder)}
    worker_command = ("prefect", "worker", "start", "--pool", "tailrace", "--type", "process")
    with running(*worker_command, environment=environment, log=tmp_path / "worker.log") as worker:
        wait_for(lambda: api("/work_pools/filter", {}), worker)
        code, output = finished("prefect", "deploy", "--all", environment=environment, log=log)
        assert code == 0, output
        deployment = api.deployment_of(folder)
        [schedule] = deployment["schedules"]
        assert (schedule["schedule"]["cron"], schedule["active"]) == ("0 2 * * *", True)
        assert deployment["parameters"]["retries"] == 2
        # Or a test at 02:00 would meet the night's own run.
        api(f"/deployments/{deployment['id']}/pause_deployment", {})

        def start(**parameters):
            body = {"parameters": {"retry_delay_seconds": 3, "retries": 100} | parameters}
            return api(f"/deployments/{deployment['id']}/create_flow_run", body)["id"]

        first = start()
        wait_for(lambda: "AwaitingRetry" in api.states(first), worker)
        mistaken = start(only=["rampz"])
        wait_for(lambda: "AwaitingConcurrencySlot" in api.states(mistaken), worker)
        assert "Running" not in api.states(mistaken)
        shutil.copy(light_once / "demand.csv", tmp_path / "arrived").replace(folder / "demand.csv")
        assert wait_for(lambda: api.ending(first), worker)["type"] == "COMPLETED"
        ending = wait_for(lambda: api.ending(mistaken), worker)

    assert (ending["type"], "--only rampz" in ending["message"]) == ("FAILED", True)
    assert "AwaitingRetry" not in api.states(mistaken)
    assert ["rampz" in page for page in api.pages(mistaken)] == [True]
    stale, *_, fresh = api.pages(first)
    assert stale.startswith("# small: stale")
    assert "| load load | failed |" in stale
    assert fresh.startswith("# small: fresh")
    assert "site\\}\\_cf | reused |" in fresh
    assert "<b>" not in fresh
    assert stored_numbers(folder) == stored_numbers(light_once)
    # The first try has failed and computed steps, and the last has reused ones.
    with_failures, *_, with_reuse = recorded_graphs(api, first)
    check_the_light_studys_graph(with_failures)
    check_the_light_studys_graph(with_reuse)
    assert with_reuse["ramps"] >= {SITES, LOAD, "power"}


def test_a_stale_refresh_is_a_failed_run_and_is_not_retried_by_hand(server, tmp_path):
    folder = write_study(tmp_path / "late", LATE_STUDY)
    command = ("flows.cli", "refresh", folder)
    code, output = finished(*command, environment=server.environment, log=tmp_path / "log")
    assert (code, "Traceback" in output) == (3, False), output
    [run] = server.api.runs_of(folder)
    assert server.api.states(run) == ["Pending", "Running", "Failed"]


def test_a_crossed_limit_fires_the_documented_automation(server, tmp_path):
    api, folder = server.api, write_lake_study(tmp_path / "lake", date(2024, 11, 27))
    [trigger] = [json.loads(text) for kind, text in blocks("docs/nightly.md") if kind == "json"]
    api(
        "/automations/", {"name": "limits", "trigger": trigger, "actions": [{"type": "do-nothing"}]}
    )
    command = ("flows.cli", "refresh", folder)
    code, output = finished(*command, environment=server.environment, log=tmp_path / "log")
    assert code == 0, output

    def events(name):
        return api("/events/filter", {"filter": {"event": {"name": [name]}}})["events"]

    [event] = wait_for(lambda: events("tailrace.limit.crossed"))
    assert "missing the budget of 2024" in event["payload"]["message"]
    wait_for(lambda: events("prefect.automation.triggered"))
    [run] = api.runs_of(folder)
    assert api.states(run)[-1] == "Completed"
    assert "## Limits" in api.pages(run)[0]


SCENARIOS = """
report: false
scenarios:
  more_east: {assets: {east: {capacity_mw: 400}}}
  longer_ramps: {analyses: {ramps: {horizons_hours: [3]}}}
"""


def test_dask_workers_give_the_local_tables_though_one_is_killed(server, light_study, tmp_path):
    add_to_study(light_study, SCENARIOS)
    stored = shutil.ignore_patterns(".tailrace", "warehouse.duckdb")
    folder = shutil.copytree(light_study, tmp_path / "on dask", ignore=stored)
    refreshed(light_study)
    with dask_cluster(server.environment, tmp_path, workers=2) as cluster:
        add_to_study(folder, f"dask_scheduler: {cluster.address}")
        command, log = ("flows.cli", "refresh", folder), tmp_path / "log"
        with running(*command, environment=server.environment, log=log) as refresh:
            wait_for(cluster.busy_worker, refresh, every_seconds=0.05).kill()
            assert refresh.wait(PATIENCE_SECONDS) == 0, log.read_text()
        assert cluster.tasks_done() == 11
        assert stored_numbers(folder) == stored_numbers(light_study)

        (shared := tmp_path / "shared").mkdir()
        add_to_study(folder, "\ndask_folder: ../shared\ndask_batch_size: 1")
        code, output = finished(*command, "--force", environment=server.environment, log=log)
        assert code == 0, output
    assert stored_numbers(folder) == stored_numbers(light_study)
    assert not any(shared.iterdir())
    computed = """SELECT count(*) FROM audit.steps
        WHERE status = 'computed' AND step NOT LIKE 'load %' GROUP BY run_id"""
    assert query(folder, computed) == [(11,), (11,)]
    [graph], [batched] = (recorded_graphs(server.api, run) for run in server.api.runs_of(folder))
    assert batched["power (batch 2 of 2)"] == {"power"}
    assert batched["ramps"] >= {"power (batch 1 of 2)", "power (batch 2 of 2)"}
    check_the_light_studys_graph(graph)
    assert graph["scorecard in more_east"] & {"ramps", "ramps in more_east"} == {
        "ramps in more_east"
    }


def test_schedule_uses_the_profiles_server_and_stops_on_sigterm(server, tmp_path):
    api, folder = server.api, write_study(tmp_path / "late", LATE_STUDY)
    profile = f'active = "own"\n[profiles.own]\nPREFECT_API_URL = "{api.url}"\n'
    (tmp_path / "profiles.toml").write_text(profile)
    options = ("--now", "--retries", 1, "--retry-delay", 1, "--cron", "30 4 29 2 *")
    command = ("flows.cli", "schedule", folder, *options)
    environment, log = prefect_environment(tmp_path), tmp_path / "log"
    with running(*command, environment=environment, log=log) as process:
        [run] = wait_for(lambda: api.runs_of(folder), process)
        ending = wait_for(lambda: api.ending(run), process)
        deployment = api.deployment_of(folder)
        process.terminate()
        assert process.wait(PATIENCE_SECONDS) == 0
        assert is_group_gone(process)

    assert (ending["type"], "late.csv" in ending["message"]) == ("FAILED", True)
    assert query(folder, "SELECT status FROM audit.runs") == [("stale",), ("stale",)]
    [schedule] = [one["schedule"] for one in deployment["schedules"]]
    assert (schedule["cron"], schedule["timezone"]) == ("30 4 29 2 *", "Pacific/Auckland")
    assert deployment["global_concurrency_limit"] is None  # whose slot a stop could lose
    assert (deployment["paused"], api.deployment_of(folder)["paused"]) == (False, True)
    assert api.is_up()


def test_schedule_starts_a_server_and_ctrl_c_ends_it_and_the_run(tmp_path):
    folder, port = write_study(tmp_path / "late", LATE_STUDY), free_port()
    api, log = Api(port), tmp_path / "log"
    command = ("flows.cli", "schedule", "--now", "--port", port, "--cron", "0 0 29 2 *")
    environment = prefect_environment(tmp_path / "home")
    (folder / "flows.py").write_text("raise ImportError('these are the flows of the user')")
    environment["PYTHONSAFEPATH"] = "1"  # so that `python -m` starts as the installed command does
    with running(*command, environment=environment, log=log, cwd=folder) as process:
        wait_for(api.is_up, process)
        [run] = wait_for(lambda: api.runs_of(folder), process)
        wait_for(lambda: "AwaitingRetry" in api.states(run), process)
        os.killpg(process.pid, signal.SIGINT)  # as a terminal does
        assert process.wait(PATIENCE_SECONDS) == 0
        assert is_group_gone(process)
    assert not api.is_up()
    assert "Stopped." in log.read_text()
