"""The time limit, Ctrl-C and progress, as long work sees them."""

import copy
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)

_WIDEST_SHOWN = 0.99  # a wider gap says only that there is no useful bound yet


def progress(message: str) -> None:
    """Say how far the work has got. It is cheap, and silent unless someone listens."""
    if hear := listener.get():
        hear(message)


def gap_progress(gap: float) -> None:
    """Say how near an exact search is to its proof. The gap is infinite where there is no true bound."""
    progress(f"Exact: the gap is {max(0.0, gap):.4%}" if gap < _WIDEST_SHOWN else "Exact: improving the plan")


class Interrupts:
    """Whether Ctrl-C was pressed and absorbed, for a command that must still exit with 130."""

    _current: ContextVar["Interrupts | None"] = ContextVar("interrupts", default=None)

    def __init__(self) -> None:
        self.seen = False

    @classmethod
    @contextmanager
    def watching(cls) -> Iterator["Interrupts"]:
        """Share one record with every clock started inside, so that one Ctrl-C stops them all."""
        record = cls._current.get() or cls()
        token = cls._current.set(record)
        try:
            yield record
        finally:
            cls._current.reset(token)


class Clock:
    """Work polls `expired`, and returns its best so far once that is true."""

    def __init__(self, limit: float = math.inf) -> None:
        self._start = time.perf_counter()
        self._limit = limit
        self._interrupts = Interrupts._current.get() or Interrupts()
        self.spent: dict[str, float] = {}  # seconds by phase

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._start

    @property
    def interrupted(self) -> bool:
        return self._interrupts.seen

    @property
    def left(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self._limit - self.seconds)

    @property
    def expired(self) -> bool:
        return self.left <= 0

    def stop(self) -> None:
        self._limit = 0.0

    def share(self, fraction: float) -> "Clock":
        """A clock that runs out after this share of the time left. Its phases and Ctrl-C are this one's."""
        shorter = copy.copy(self)
        shorter._limit = self.seconds + fraction * self.left
        return shorter

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        start = time.perf_counter()
        try:
            yield
        finally:
            self.spent[name] = self.spent.get(name, 0.0) + time.perf_counter() - start

    @contextmanager
    def catching_interrupts(self) -> Iterator["Clock"]:
        """Make the first Ctrl-C run the clock out. A second one raises, as usual."""
        usual = signal.getsignal(signal.SIGINT)
        if threading.current_thread() is not threading.main_thread() or usual is not signal.default_int_handler:
            yield self
            return

        def absorb(*_: object) -> None:
            self._interrupts.seen = True
            signal.signal(signal.SIGINT, usual)

        signal.signal(signal.SIGINT, absorb)
        try:
            yield self
        finally:
            signal.signal(signal.SIGINT, usual)
