"""Numba kernels, compiled once and kept on disk even where the package's own folder is read-only."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numpy.typing import NDArray

F = TypeVar("F", bound=Callable[..., Any])
Array = NDArray[Any]

_HERE = Path(__file__).parent


@cache
def _cache_folder() -> str | None:
    """A writable folder named after the kernels' source.

    Numba notices a change only in a kernel's own file, and would keep stale copies of the kernels that it calls.
    """
    sources = [*sorted(_HERE.glob("*.py")), *sorted(_HERE.parent.glob("solvers/**/*.py"))]
    texts = [text for path in sources if b"@kernel" in (text := path.read_bytes())]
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
    """Compile on first use. A kernel releases the interpreter lock, so threads can run it side by side."""
    folder, usual = _cache_folder(), numba.config.CACHE_DIR  # type: ignore[attr-defined]
    numba.config.CACHE_DIR = folder or usual  # type: ignore[attr-defined]
    try:
        options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        return cast(F, numba.njit(cache=folder is not None, **options)(function))  # type: ignore[call-overload]
    finally:
        numba.config.CACHE_DIR = usual  # type: ignore[attr-defined]
