"""Compiling loops in time. numba is slow to import, so import kernels only where they are used."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from analytics.core.compiling import announce_compile

_Function = TypeVar("_Function", bound=Callable[..., Any])

_LEAN = {"_nrt": False, "error_model": "numpy"}
_INNER = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


class _Announcer(event.Listener):  # type: ignore[misc]
    def on_start(self, _: event.Event) -> None:
        announce_compile()

    def on_end(self, _: event.Event) -> None:
        pass


event.register("numba:compile", _Announcer())


def kernel(function: _Function, **options: Any) -> _Function:
    """Compile a function on its first call. It releases the interpreter lock while it runs."""
    try:
        return cast(_Function, numba.njit(cache=True, nogil=True, **options)(function))
    except RuntimeError:  # no folder can be written to, so each process compiles it again
        return cast(_Function, numba.njit(nogil=True, **options)(function))


def lean_kernel(function: _Function) -> _Function:
    """A kernel that makes no arrays. It need not count references, which is slow in a loop."""
    return kernel(function, **_LEAN)


def inner_kernel(function: _Function) -> _Function:
    """A lean kernel that only other kernels can call, which halves the time to compile it."""
    return cast(_Function, numba.njit(**_LEAN, **_INNER)(function))


def summing_kernel(function: _Function) -> _Function:
    """An inner kernel that may add in any order, as BLAS does, and so several terms at once."""
    return cast(_Function, numba.njit(**_LEAN, **_INNER, fastmath={"reassoc"})(function))


def inlined_kernel(function: _Function) -> _Function:
    """An inner kernel that runs in every step, so that a call would cost more than its work."""
    return cast(_Function, numba.njit(**_LEAN, **_INNER, forceinline=True)(function))
