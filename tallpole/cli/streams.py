"""The command's standard streams. Standard output carries the result, and nothing else."""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import TextIO

from tallpole.instances.errors import InputWarning
from tallpole.reports.characters import encodable, encoding_of, printable

_STDOUT, _STDERR = 1, 2


def tell(message: object, prefix: str = "") -> None:
    """Print a warning, an error or a remark on standard error."""
    for line in str(message).split("\n"):
        write_line(encodable(prefix + printable(line), encoding_of(sys.stderr)), sys.stderr)


@contextmanager
def telling_warnings() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = lambda message, *_, **__: tell(message, "warning: ")
        yield


def write_line(text: str, stream: TextIO | None) -> None:
    if stream is None:  # it was closed when the program began
        return
    try:
        print(text, file=stream, flush=True)
    except BrokenPipeError:  # a reader such as `head` has seen enough, but --out must still be written
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """Send whatever libraries print to standard error. This changes the whole process, so only the command does it.

    Replacing `sys.stdout` is not enough: a log handler may hold the old one, and compiled code uses the descriptor.
    """
    _open_missing_descriptors()
    _flush_stdout()
    with ExitStack() as stack:
        saved = os.dup(_STDOUT)
        stack.callback(os.close, saved)
        stack.callback(os.dup2, saved, _STDOUT)
        stack.callback(_flush_stdout)
        os.dup2(_STDERR, _STDOUT)
        if sys.stderr is None:
            nowhere = stack.enter_context(open(os.devnull, "w", encoding="utf-8"))
            stack.enter_context(redirect_stderr(nowhere))
        stack.enter_context(redirect_stdout(sys.stderr))
        yield


def _open_missing_descriptors() -> None:
    """Otherwise the next file to be opened would take a closed stream's number, and receive what is printed."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= _STDERR:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)


def _flush_stdout() -> None:
    """Empty Python's buffer and C's, so that their text goes where the descriptor leads now."""
    if sys.stdout is not None:
        with suppress(OSError):
            sys.stdout.flush()
    with suppress(ImportError, OSError):
        import ctypes

        ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
