"""Release 0.1 as a peer. It comes from the git history, and runs on today's libraries."""

import compileall
import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path

RELEASE_0_1 = "9c24f81"
ROOT = Path(__file__).parents[1]
ROOMS = ("analytics", "flows", "sql", "warehouse")


def unpack_release(folder: Path) -> Path:
    command = ["git", "archive", RELEASE_0_1, *ROOMS]
    archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    compileall.compile_dir(folder, quiet=1)  # as an install does
    return folder


def start_script(code: Path, script: str, folder: Path, *arguments: str) -> subprocess.Popen:
    """Python in `folder`, with the Tailrace that is in `code`."""
    return subprocess.Popen(
        [sys.executable, "-c", script, *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(code)},
        stdout=subprocess.DEVNULL,
    )


def run_script(code: Path, script: str, folder: Path) -> None:
    assert start_script(code, script, folder).wait() == 0


def write_old_demo(release: Path, folder: Path) -> Path:
    folder.mkdir()
    script = "from pathlib import Path; from flows.demo import write_demo; write_demo(Path())"
    run_script(release, script, folder)
    return folder
