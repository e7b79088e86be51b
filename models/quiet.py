"""Pyomo logs to standard output, for instance that an objective is constant. That must not reach a user's JSON."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_pyomo_logs() -> Iterator[None]:
    """Drop what Pyomo logs, for this thread only."""
    quiet_thread = threading.get_ident()

    def from_another_thread(_: logging.LogRecord) -> bool:
        return threading.get_ident() != quiet_thread

    # A logger's filters do not reach its children, so each gets its own.
    logs = [logging.getLogger(name) for name in list(logging.root.manager.loggerDict) if name.startswith("pyomo")]
    for log in logs:
        log.addFilter(from_another_thread)
    try:
        yield
    finally:
        for log in logs:
            log.removeFilter(from_another_thread)
