"""The time spent compiling kernels. Clocks read it, so it needs no Numba, which is slow to load."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class _Compiling:
    """Says once that kernels are being compiled, and times it, so that it is not held against a time limit."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._announced = False
        self._outermost = threading.Lock()

    @contextmanager
    def timed(self) -> Iterator[None]:
        """Numba compiles on one thread at a time, and a kernel's callees within it."""
        if not self._outermost.acquire(blocking=False):
            yield
            return
        start = time.perf_counter()
        try:
            if not self._announced:
                self._announced = True
                logging.getLogger("tallpole").warning("Compiling for this machine. Only a first run waits for this.")
            yield
        finally:
            self.seconds += time.perf_counter() - start
            self._outermost.release()


compiling = _Compiling()
