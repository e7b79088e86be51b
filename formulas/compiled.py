"""Numba kernels, compiled once and kept on disk even where the package's own folder is read-only."""

import hashlib
import logging
import os
import re
import tempfile
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.types import unliteral
from numpy.typing import NDArray

F = TypeVar("F", bound=Callable[..., Any])
Array = NDArray[Any]

_HERE = Path(__file__).parent


class _Compiling(event.Listener):
    """Says once that kernels are being compiled, and times it, so that it is not held against a time limit."""

    seconds = 0.0
    _depth, _since = 0, 0.0

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func.__module__.startswith("tallpole."):
            if not self._since:
                logging.getLogger("tallpole").warning("Compiling for this machine. Only a first run waits for this.")
            self._since = self._since if self._depth else time.perf_counter()
            self._depth += 1

    def on_end(self, ended: Any) -> None:
        if ended.data["dispatcher"].py_func.__module__.startswith("tallpole."):
            self._depth -= 1
            self.seconds += 0.0 if self._depth else time.perf_counter() - self._since


compiling = _Compiling()
event.register("numba:compile", compiling)


@cache
def _cache_folder() -> str | None:
    """A writable folder named after the kernels' source.

    Numba notices a change only in a kernel's own file, and would keep stale copies of the kernels that it calls.
    """
    sources = [*sorted(_HERE.glob("**/*.py")), *sorted(_HERE.parent.glob("solvers/**/*.py"))]
    texts = [text for path in sources if re.search(b"(?m)^@(kernel|allocating|inner)", text := path.read_bytes())]
    version = hashlib.sha256(b"".join(texts)).hexdigest()[:16]
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    for root in (os.environ.get("NUMBA_CACHE_DIR"), _HERE / "__pycache__", Path(home, "tallpole")):
        if root and not str(root).startswith("~"):  # a user without a home keeps the tilde
            try:
                folder = Path(root, f"kernels-{version}")
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
            except OSError:
                continue
            return str(folder)
    return None


def kernel(function: F) -> F:
    """Compile on first use. A kernel releases the interpreter lock, so threads can run it side by side.

    It can neither make nor return an array. Without reference counts, it compiles in three quarters of the time.
    """
    return _compiled(function, nogil=True, _nrt=False)


def allocating(function: F) -> F:
    """A kernel that makes arrays."""
    return _compiled(function, nogil=True, _nrt=True)


def inner(function: F) -> F:
    """A kernel that only other kernels call, which is quicker to compile."""
    return _compiled(function, no_cpython_wrapper=True, _nrt=False)


def _compiled(function: F, **options: bool) -> F:
    folder, usual = _cache_folder(), numba.config.CACHE_DIR  # type: ignore[attr-defined]
    numba.config.CACHE_DIR = folder or usual  # type: ignore[attr-defined]
    try:
        compiled = numba.njit(cache=folder is not None, error_model="numpy", no_cfunc_wrapper=True, **options)(function)  # type: ignore[call-overload]
        # Numba would compile a kernel again for each literal, such as 0, that another kernel passes to it.
        template = compiled.get_call_template
        compiled.get_call_template = lambda args, keywords: template(tuple(map(unliteral, args)), keywords)
        return cast(F, compiled)
    finally:
        numba.config.CACHE_DIR = usual  # type: ignore[attr-defined]
