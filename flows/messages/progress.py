"""Telling a person how a refresh is going."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

from rich.console import Console
from rich.status import Status
from rich.text import Text

STATUS_STYLES = {
    "computed": "green",
    "fresh": "green",
    "succeeded": "green",
    "built": "green",
    "passed": "green",
    "stale": "yellow",
    "warning": "yellow",
    "failed": "red",
}
_COMPILING = (
    "Compiling the numerical loops for this machine. The first refresh after an install or an "
    "upgrade takes longer for it."
)


class Progress:
    """Says nothing."""

    @contextmanager
    def working(self, step: str) -> Iterator[None]:
        yield

    def waiting_for(self, steps: str) -> None:
        """Which steps are at work."""

    def detail(self, text: str) -> None:
        """How far a long step has come."""

    def compiling(self) -> None:
        """Loops are being compiled. It is heard once in a refresh, from an analysis's thread."""

    def done(self, step: str, status: str, message: str, seconds: float) -> None:
        pass


class ConsoleProgress(Progress):
    """A spinner on a terminal, and plain dated lines in a log."""

    def __init__(self, console: Console) -> None:
        self.console = console
        self._spinner: Status | None = None

    @contextmanager
    def working(self, step: str) -> Iterator[None]:
        if self.console.is_terminal:
            with self.console.status(Text(step)) as self._spinner:
                yield
        else:
            yield

    def waiting_for(self, steps: str) -> None:
        if self._spinner:
            self._spinner.update(Text(steps))

    def detail(self, text: str) -> None:
        if self._spinner:
            self._spinner.update(Text(text))
        else:
            self.console.print(Text(f"{_stamp()}{'':<9}{text}"), soft_wrap=True)

    def compiling(self) -> None:
        stamp = "" if self.console.is_terminal else _stamp()
        self.console.print(Text(stamp + _COMPILING), soft_wrap=True)

    def done(self, step: str, status: str, message: str, seconds: float) -> None:
        stamp = "" if self.console.is_terminal else _stamp()
        # A failure is spelt out at the end, where it is not missed.
        detail = "" if status == "failed" else message
        line = Text.assemble(
            stamp,
            (f"{status:<9}", STATUS_STYLES.get(status, "dim")),
            f"{step:<24} {seconds:5.1f} s  ",
            (detail, "dim"),
        )
        self.console.print(line, soft_wrap=True)


def _stamp() -> str:
    return f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} "
