"""Prefect in processes that a test starts and stops, with a home and a port of their own."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from collections import defaultdict
from contextlib import contextmanager, suppress
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

from tenacity import retry, retry_if_exception, stop_after_delay, wait_fixed

from tests.support.studies import ROOT

PATIENCE_SECONDS = 400


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def prefect_environment(home, **settings):
    inherited = {name: text for name, text in os.environ.items() if not name.startswith("PREFECT")}
    return inherited | {
        "PREFECT_HOME": str(home),
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
        "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
        "PREFECT_SERVER_UI_ENABLED": "false",
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
        "PREFECT_SERVER_DEPLOYMENTS_CONCURRENCY_SLOT_WAIT_SECONDS": "2",
        "PREFECT_RUNNER_POLL_FREQUENCY": "2",
        "PREFECT_WORKER_QUERY_SECONDS": "2",
        "DO_NOT_TRACK": "1",
        "no_proxy": "127.0.0.1",
        **settings,
    }


def wait_for(condition, process=None, every_seconds=0.5):
    """The first true value of `condition`. Gives up if `process` ends first."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        assert process is None or process.poll() is None, "the process ended"
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(every_seconds)
    return value


@contextmanager
def running(module, *arguments, environment, log, cwd=ROOT):
    """`python -m module` in a process group of its own. A failed test shows its output."""
    with log.open("w") as output:
        process = subprocess.Popen(
            [sys.executable, "-m", module, *map(str, arguments)],
            env=environment,
            cwd=cwd,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
    try:
        yield process
    finally:
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(120)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        print(log.read_text())


def is_group_gone(process):
    try:
        os.killpg(process.pid, 0)
    except ProcessLookupError:
        return True
    return False


def is_busy(error):
    """A server answers 503 while its database is locked, and expects its clients to ask again."""
    return isinstance(error, HTTPError) and error.code == 503


class Api:
    """A server's REST API. Prefect's own client would read the settings of whoever tests."""

    def __init__(self, port):
        self.url = f"http://127.0.0.1:{port}/api"

    @retry(
        retry=retry_if_exception(is_busy),
        wait=wait_fixed(0.5),
        stop=stop_after_delay(PATIENCE_SECONDS),
        reraise=True,
    )
    def __call__(self, path, body=None):
        data = None if body is None else json.dumps(body).encode()
        request = Request(self.url + path, data, {"Content-Type": "application/json"})
        with build_opener(ProxyHandler({})).open(request, timeout=PATIENCE_SECONDS) as response:
            return json.load(response)

    def is_up(self):
        with suppress(OSError):
            return self("/health")
        return False

    def deployment_of(self, folder):
        found = self("/deployments/filter", {})
        return next((one for one in found if one["parameters"]["study"] == str(folder)), None)

    def runs_of(self, folder):
        """Oldest first, without those that a schedule made."""
        runs = sorted(self("/flow_runs/filter", {}), key=lambda run: run["created"])
        return [
            run["id"]
            for run in runs
            if run["parameters"].get("study") == str(folder) and not run["auto_scheduled"]
        ]

    def states(self, run_id):
        states = self(f"/flow_run_states/?flow_run_id={run_id}")
        return [one["name"] for one in sorted(states, key=lambda one: one["timestamp"])]

    def ending(self, run_id):
        state = self(f"/flow_runs/{run_id}")["state"]
        return state if state["type"] in ("COMPLETED", "FAILED", "CRASHED", "CANCELLED") else None

    def graphs(self, run_id):
        """For each try of a flow run, the names of the task runs that each task run waited for."""
        found = self("/task_runs/filter", {"flow_runs": {"id": {"any_": [run_id]}}})
        names = {run["id"]: run["name"] for run in found}
        tries = defaultdict(dict)
        for run in sorted(found, key=lambda run: run["flow_run_run_count"]):
            after = {names.get(earlier["id"]) for earlier in run["task_inputs"]["after"]}
            tries[run["flow_run_run_count"]][run["name"]] = after
        return list(tries.values())

    def pages(self, run_id):
        found = self("/artifacts/filter", {"artifacts": {"flow_run_id": {"any_": [run_id]}}})
        found.sort(key=lambda one: one["created"])
        return [one["data"] for one in found if one["type"] == "markdown"]
