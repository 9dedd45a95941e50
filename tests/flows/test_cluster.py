"""A Dask cluster that is absent, or is lost. Its scheduler and worker run in this process."""

import pytest
from distributed import LocalCluster
from prefect import task

from flows.errors import StudyError
from flows.orchestration.cluster import check_own_access, cluster_at
from tests.support.prefect import free_port
from warehouse.errors import WarehouseError


@task
def never_run():
    raise AssertionError


@pytest.fixture
def local():
    loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **loopback) as cluster:
        yield cluster


@pytest.fixture
def lose_patience(monkeypatch):
    return lambda: monkeypatch.setattr("flows.orchestration.cluster.TIMEOUT_SECONDS", 0.3)


def test_an_unset_variable_is_a_mistake_in_the_study(monkeypatch):
    monkeypatch.delenv("HEAD_NODE", raising=False)
    with (
        pytest.raises(StudyError, match=r"dask_scheduler: .*HEAD_NODE"),
        cluster_at("${HEAD_NODE}"),
    ):
        pass


def test_an_absent_scheduler_is_named(lose_patience):
    lose_patience()
    address = f"tcp://127.0.0.1:{free_port()}"
    with pytest.raises(WarehouseError, match=f"{address} does not answer"), cluster_at(address):
        pass


def test_a_worker_that_cannot_see_the_folder_is_named_with_the_cure(local, tmp_path):
    unseen, cure = tmp_path / "unmounted" / "own", r"in .*unmounted\. Mount that at the same path"
    with cluster_at(local.scheduler_address) as cluster:
        cluster.check_sharing(tmp_path)
        with pytest.raises(WarehouseError, match=f"at {local.workers[0].address} cannot .*{cure}"):
            cluster.check_sharing(unseen)
    with pytest.raises(StudyError, match=cure):
        check_own_access(unseen)


def test_losing_the_last_worker_fails_each_step_and_does_not_hang(local, lose_patience):
    with cluster_at(local.scheduler_address) as cluster:
        local.sync(local.workers[0].close)
        lose_patience()
        for _ in range(2):
            with pytest.raises(StudyError, match="lost all its workers"):
                cluster.run([(never_run, {})])
