"""Hearing that a kernel is being compiled, without the cost of importing numba."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

_waiting: list[Callable[[], None]] = []


@contextmanager
def on_first_compile(call: Callable[[], None]) -> Iterator[None]:
    """Call once if any thread compiles a kernel. Loading one from the cache does not count."""
    _waiting.append(call)
    try:
        yield
    finally:
        with suppress(ValueError):  # it has been called
            _waiting.remove(call)


def announce_compile() -> None:
    while _waiting:
        _waiting.pop()()
