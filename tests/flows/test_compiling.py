"""A refresh says when it compiles, and only then."""

import importlib.util
import io
import re
import sys

from rich.console import Console

from flows.engine.executor import Executor
from flows.messages.progress import ConsoleProgress
from flows.refresh import refresh
from tests.support.studies import write_light_study

KERNELS = """\
from analytics.core.kernels import kernel

@kernel
def doubled(number):
    return 2 * number

@kernel
def halved(number):
    return number / 2
"""


def test_one_line_for_a_compile_and_none_for_a_cached_kernel(tmp_path, monkeypatch):
    study = write_light_study(tmp_path / "study")
    (source := tmp_path / "own_kernels.py").write_text(KERNELS)

    class WithKernels(Executor):
        def compute(self, name, step, given):
            """Imports them afresh, as a new process would."""
            spec = importlib.util.spec_from_file_location(source.stem, source)
            monkeypatch.setitem(sys.modules, source.stem, importlib.util.module_from_spec(spec))
            spec.loader.exec_module(kernels := sys.modules[source.stem])
            assert kernels.halved(kernels.doubled(3)) == 3
            return super().compute(name, step, given)

    def compiling_lines():
        console = Console(file=io.StringIO(), force_terminal=False)
        progress = ConsoleProgress(console)
        assert not refresh(study, force=True, progress=progress, executor=WithKernels()).failures
        return [line for line in console.file.getvalue().splitlines() if "Compiling" in line]

    (line,) = compiling_lines()
    assert re.match(r"\d{4}-\d\d-\d\dT", line)
    assert compiling_lines() == []


def test_a_terminal_keeps_the_line_after_the_spinner_has_gone():
    console = Console(file=io.StringIO(), force_terminal=True)
    ConsoleProgress(console).compiling()
    assert re.fullmatch(r"Compiling .*\n", console.file.getvalue())
