"""Progress on standard error: a spinner on a terminal, and an occasional line in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from tallpole.cli.streams import tell
from tallpole.reports.characters import printable
from tallpole.solvers.clock import listener

_SECONDS_BETWEEN_LINES = 5.0


@contextmanager
def showing_progress() -> Iterator[None]:
    with ExitStack() as stack:
        token = listener.set(_spinner(stack) if sys.stderr.isatty() else _log())
        stack.callback(listener.reset, token)
        yield


def _spinner(stack: ExitStack) -> Callable[[str], None]:
    from rich.console import Console
    from rich.text import Text

    console = Console(stderr=True)
    status = stack.enter_context(console.status("Working", spinner="line" if console.options.ascii_only else "dots"))
    return lambda message: status.update(Text(printable(message)))


def _log() -> Callable[[str], None]:
    last = time.monotonic()

    def show(message: str) -> None:
        nonlocal last
        if time.monotonic() - last >= _SECONDS_BETWEEN_LINES:
            last = time.monotonic()
            tell(message)

    return show
