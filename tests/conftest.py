import gc
import os
import shutil
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings

from tests.support.service_server import refuse_unless_loopback, serving

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

# As in a refresh. It must be set before NumPy is imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# No test may reach a Prefect server that it did not start.
os.environ.pop("PREFECT_API_URL", None)
# Most tests look for one sentence among all. Those of a refresh's short ending unset this.
os.environ["TAILRACE_SUMMARY"] = "full"
# As the command does. Imports make a million objects, which are not worth searching for garbage.
gc.set_threshold(100_000)

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("TAILRACE_DATA", ROOT.parent / "shared" / "data")).resolve()


# The demo compiles the kernels, so the two files that start beside it hardly need any.
SLOWEST = (
    "tests/end_to_end/test_demo.py",
    "tests/end_to_end/test_prefect.py",
    "tests/end_to_end/test_faults.py",
    "tests/warehouse/test_migrations.py",
    "tests/end_to_end/",
    "tests/docs/",
    "tests/calibration/",
    "tests/flows/",
    "tests/analytics/",
)


def pytest_collection_modifyitems(items):
    """The slowest files go first, so that no worker is left alone with one at the end."""
    items.sort(key=lambda item: [not item.nodeid.startswith(start) for start in SLOWEST])


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def _only_loopback():
    """No test reaches a real service, or sends it the developer's key, even by mistake."""
    from warehouse.sources.services.transport import Transport

    def guarded(transport, client, url, headers, read=Transport._read):
        refuse_unless_loopback(url.host)
        return read(transport, client, url, headers)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Transport, "_read", guarded)
        for service in ("EIA", "ENTSOE", "OPEN_METEO", "USGS"):
            patch.delenv(f"{service}_API_KEY", raising=False)
        yield


@pytest.fixture
def server():
    with serving() as running:
        yield running


@pytest.fixture(scope="session")
def postgres_url():
    """The URL, with its password, of a PostgreSQL server that the tests share."""
    from tests.support.postgres import running_postgres, server_programs

    pytest.importorskip("psycopg", reason="psycopg is absent; install tailrace[postgres]")
    if server_programs() is None:
        pytest.skip("PostgreSQL's server is absent; install it, and put initdb on PATH")
    with running_postgres() as url:
        yield url


@pytest.fixture
def sleeps(monkeypatch):
    """The pauses of the HTTP layer, which are noted and not waited out."""
    noted = []
    monkeypatch.setattr("warehouse.sources.services.web.sleep", noted.append)
    return noted


@pytest.fixture(scope="session")
def data_dir():
    """The real data sets, which are not part of the project."""
    if not DATA.is_dir():
        pytest.skip("the real data sets are absent; set TAILRACE_DATA to their folder")
    return DATA


@pytest.fixture(scope="session")
def inputs_dir():
    """Publishers' sample files, kept beside the real data sets."""
    if not (DATA.parent / "inputs").is_dir():
        pytest.skip("publishers' sample files are absent; they belong in TAILRACE_DATA/../inputs")
    return DATA.parent / "inputs"


def made_once(name, tmp_path_factory, make):
    """A study that one worker makes for all, so a test must copy it before changing it.

    `make` returns the code and the output of a command. The output is kept in `../NAME.log`.
    """
    shared = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        shared = shared.parent
    folder, log = shared / name, shared / f"{name}.log"
    with FileLock(shared / f"{name}.lock"):
        if not log.exists():
            code, output = make(folder)
            assert code == 0, output
            log.write_text(output, encoding="utf-8")
    return folder


@pytest.fixture(scope="session")
def refreshed_once(tmp_path_factory):
    from tests.support.studies import tailrace, write_small_study

    return made_once(
        "small", tmp_path_factory, lambda at: tailrace("refresh", write_small_study(at))
    )


@pytest.fixture
def small_study(refreshed_once, tmp_path):
    """A refreshed study with every analysis, which the test may change."""
    return Path(shutil.copytree(refreshed_once, tmp_path / "it's a study"))


@pytest.fixture(scope="session")
def light_once(tmp_path_factory):
    from tests.support.studies import tailrace, write_light_study

    return made_once(
        "light", tmp_path_factory, lambda at: tailrace("refresh", write_light_study(at))
    )


@pytest.fixture
def light_study(light_once, tmp_path):
    """The same with only ramps, yield and the scorecard, which is quicker to refresh."""
    return Path(shutil.copytree(light_once, tmp_path / "light"))


@pytest.fixture(scope="session")
def demo_study(tmp_path_factory):
    """The demo, whose scenarios are base, no_battery and no_nuclear."""
    from tests.support.studies import tailrace

    return made_once(
        "demo", tmp_path_factory, lambda at: tailrace("demo", at, "--until", "2024-12-31")
    )
