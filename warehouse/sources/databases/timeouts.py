"""Breaks off a wait for a database. Only waiting counts, not the work between two batches."""

import os
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any


@dataclass
class Watchdog:
    driver: Any
    """The driver's own connection."""
    seconds: float
    has_fired: bool = False
    _timer: threading.Timer | None = None

    def start(self, *_: object) -> None:
        self.stop()
        self._timer = threading.Timer(self.seconds, self._break_off)
        self._timer.daemon = True
        self._timer.start()

    def stop(self, *_: object) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer.join()

    @contextmanager
    def waiting(self) -> Iterator[None]:
        self.start()
        try:
            yield
        finally:
            self.stop()

    def _break_off(self) -> None:
        self.has_fired = True
        with suppress(Exception):  # each driver has errors of its own, and some cannot cancel
            if hasattr(self.driver, "cancel_safe"):
                self.driver.cancel_safe(timeout=1)
            elif hasattr(self.driver, "interrupt"):
                self.driver.interrupt()
            else:
                self.driver.cancel()
        # A server that hangs does not hear the request to cancel either.
        with suppress(Exception), socket.socket(fileno=os.dup(self.driver.fileno())) as line:
            line.shutdown(socket.SHUT_RDWR)
