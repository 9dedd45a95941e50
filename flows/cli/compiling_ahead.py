"""Compiling the demo's kernels in a second process, on the core that loading leaves idle.

Compiling holds the interpreter lock, so a thread would stop everything else. The refresh finds the
kernels in numba's cache, and compiles any that are not there yet.
"""

import gc
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def compiling_ahead(say: Callable[[], None]) -> Iterator[None]:
    """`say` is called once, from another thread, if anything has to be compiled."""
    # -P keeps the user's folder out of the modules' path.
    command = [sys.executable, "-P", "-m", __name__]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:

        def listen() -> None:
            if process.stdout and process.stdout.readline():
                say()

        listener = threading.Thread(target=listen)
        listener.start()
        try:
            yield
        finally:
            listener.join()  # it is waited for, since a stop could leave the cache half written


def _compile() -> None:
    from analytics.adequacy.compiling import compile_exact_method, compile_simulation
    from analytics.core.compiling import on_first_compile
    from analytics.hedging.compiling import compile_hedging

    gc.disable()  # searching for garbage slows the compiler, and this process is short-lived
    with on_first_compile(lambda: print("compiling", flush=True)):
        compile_exact_method()
        compile_hedging()
        compile_simulation()


if __name__ == "__main__":
    _compile()
