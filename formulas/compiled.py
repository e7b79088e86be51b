"""The decorators that make a function a Numba kernel. They change none of Numba's settings and hooks.

With NUMBA_DISABLE_JIT=1 in the environment, kernels run as plain Python, and a debugger can step through them.
"""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher
from numba.core.types import unliteral
from numpy.typing import NDArray

from tallpole.formulas.kernel_cache import disk_cache, register

F = TypeVar("F", bound=Callable[..., Any])
Array = NDArray[Any]
Record = Any  # one element of an array of `records`. Setting a field changes the array.

INTERPRETED = bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]

# Without reference counts (_nrt), a kernel cannot make an array, but compiles in three quarters of the time.
_FLAGS = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def records(**fields: type) -> np.dtype[Any]:
    """A dtype of 64-bit fields that read as attributes, compiled or not."""
    if taken := [name for name in fields if hasattr(np.record, name)]:
        raise ValueError(f"NumPy's own attributes would hide the fields {taken}.")
    return np.dtype((np.record, [(name, "i8" if kind is int else "f8") for name, kind in fields.items()]))


def kernel(function: F) -> F:
    """Compile on first use. A kernel releases the interpreter lock, so threads can run it side by side."""
    if INTERPRETED:
        return np.errstate(all="ignore")(function)  # compiled code divides by zero in silence
    return _compiled(function, nogil=True)


def inner(function: F) -> F:
    """A kernel that only other kernels call, which is quicker to compile."""
    return function if INTERPRETED else _compiled(function, no_cpython_wrapper=True)


def inlined(function: F) -> F:
    """A step of one other kernel, compiled as part of it. Numba compiles all else again for each caller above it."""
    return function if INTERPRETED else _compiled(function, no_cpython_wrapper=True, inline="always")


class _Compiling:
    """Says once that kernels are being compiled, and times it, so that it is not held against a time limit."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._announced = self._running = False

    @contextmanager
    def timed(self) -> Iterator[None]:
        """Numba compiles on one thread at a time, and a kernel's callees within it."""
        if self._running:
            yield
            return
        if not self._announced:
            logging.getLogger("tallpole").warning("Compiling for this machine. Only a first run waits for this.")
        self._announced = self._running = True
        start = time.perf_counter()
        try:
            yield
        finally:
            self._running = False
            self.seconds += time.perf_counter() - start


compiling = _Compiling()


class _TimedCompiler(Compiler):
    def compile_extra(self, func: Any) -> Any:
        with compiling.timed():
            return super().compile_extra(func)  # type: ignore[no-untyped-call]


class _Kernel(CPUDispatcher):
    _cache: Any

    def compile(self, sig: Any) -> Any:
        # Only now has the kernel's module defined all that the cache's name depends on.
        if isinstance(self._cache, NullCache):
            self._cache = disk_cache(self.py_func)
        return super().compile(sig)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Numba would compile a kernel again for each literal, such as 0, that another kernel passes to it.
        return super().get_call_template(tuple(map(unliteral, args)), kws)


def _compiled(function: F, **more: Any) -> F:
    flags = _FLAGS | more
    register(function, flags)
    return cast(F, _Kernel(function, locals={}, targetoptions=flags, pipeline_class=_TimedCompiler))
