"""The decorators that make a function a Numba kernel. They change none of Numba's settings and hooks.

With NUMBA_DISABLE_JIT=1 in the environment, kernels run as plain Python, and a debugger can step through them.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np
from numba.core.registry import CPUDispatcher
from numba.core.types import unliteral
from numpy.typing import NDArray

from tallpole.formulas.compile_time import compiling
from tallpole.formulas.kernel_cache import DiskCache, register
from tallpole.formulas.kernel_compiler import KernelCompiler
from tallpole.formulas.kernel_workers import KernelCall, compile_all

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
    return _compiled(_Kernel, function, nogil=True)


def inner(function: F) -> F:
    """A kernel that only other kernels call, which is quicker to compile."""
    return function if INTERPRETED else _compiled(_InnerKernel, function, no_cpython_wrapper=True)


def inlined(function: F) -> F:
    """A step of one other kernel, compiled as part of it."""
    return function if INTERPRETED else _compiled(_InnerKernel, function, no_cpython_wrapper=True, inline="always")


def compile_ahead(toy_run: Callable[[], object], processes: int, progress: Callable[[str], None]) -> None:
    """Load the kernels that a toy run calls, and compile any that are not on disk, in several processes at once.

    Those run as plain Python in the toy run, which shows the types of their arguments. A toy run may call this
    again, and all the kernels are then compiled together.
    """
    if _rehearsal.get():
        toy_run()
        return
    missing: dict[KernelCall, bool] = {}
    with _rehearsing(_Rehearsal(missing, in_kernel=False)):
        toy_run()
    if missing:
        with compiling.timed():
            compile_all(list(missing), [call for call in missing if missing[call]], processes, progress)


class _Rehearsal(NamedTuple):
    """A toy run under way."""

    missing: dict[KernelCall, bool]  # the calls that are not on disk, and whether Python makes each
    in_kernel: bool

    def run(self, call: KernelCall, *arguments: Any) -> Any:
        """Note a call, and run its kernel as plain Python."""
        self.missing[call] = self.missing.get(call, False) or not self.in_kernel
        with _rehearsing(self._replace(in_kernel=True)), np.errstate(all="ignore"):
            return call.kernel.py_func(*arguments)


_rehearsal: ContextVar[_Rehearsal | None] = ContextVar("rehearsal", default=None)


@contextmanager
def _rehearsing(rehearsal: _Rehearsal) -> Iterator[None]:
    token = _rehearsal.set(rehearsal)
    try:
        yield
    finally:
        _rehearsal.reset(token)


class _TimedCompiler(KernelCompiler):
    def compile_extra(self, func: Any) -> Any:
        with compiling.timed():
            return super().compile_extra(func)


class _Kernel(CPUDispatcher):
    _cache: Any

    def _compile_for_args(self, *arguments: Any, **named: Any) -> Any:
        """What to call for arguments of new types."""
        return self._stand_in(arguments) or super()._compile_for_args(*arguments, **named)  # type: ignore[misc]

    def _stand_in(self, arguments: tuple[Any, ...]) -> Callable[..., Any] | None:
        """What a toy run calls in place of compiling."""
        if rehearsal := _rehearsal.get():
            signature = tuple(map(self.typeof_pyval, arguments))
            if not self._cache.holds(signature, self.targetctx):
                return partial(rehearsal.run, KernelCall(self, signature))
        return None

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Numba would compile a kernel again for each literal, such as 0, that another kernel passes to it.
        return super().get_call_template(tuple(map(unliteral, args)), kws)


class _InnerKernel(_Kernel):
    """It has no machine code of its own, so a call from Python runs it as written."""

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        stand_in = None if named or "inline" in self.targetoptions else self._stand_in(arguments)
        return (stand_in or self.py_func)(*arguments, **named)

    def add_overload(self, cres: Any) -> None:
        self.overloads[tuple(cres.signature.args)] = cres


def _compiled(kind: type[_Kernel], function: F, **more: Any) -> F:
    flags = _FLAGS | more
    register(function, flags)
    compiled = kind(function, locals={}, targetoptions=flags, pipeline_class=_TimedCompiler)
    compiled._cache = DiskCache(function)
    return cast(F, compiled)
