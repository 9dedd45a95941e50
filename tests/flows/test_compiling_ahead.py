"""The demo's second process, which compiles while the first loads data."""

import subprocess
import sys
import threading

from flows.cli.compiling_ahead import compiling_ahead


def test_it_says_so_when_the_cache_is_empty_and_runs_no_file_of_the_users(tmp_path, monkeypatch):
    (tmp_path / "numba.py").write_text("raise SystemExit")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    said = threading.Event()
    with compiling_ahead(said.set):
        assert said.wait(timeout=120)


def test_a_second_one_finds_everything_compiled():
    command = [sys.executable, "-m", "flows.cli.compiling_ahead"]
    *_, second = (subprocess.run(command, capture_output=True, check=True) for _ in range(2))
    assert second.stdout == b""
