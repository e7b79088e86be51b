"""Compiling on several cores. Numba compiles one kernel at a time, so other processes take some, and save them to disk.

A worker is a new interpreter that imports only this package, so a script needs no main guard. Whatever a worker fails
to deliver, the caller compiles for itself.
"""

import gc
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, closing, suppress
from importlib import import_module
from pathlib import Path
from typing import IO, Any, NamedTuple

from numba.core.errors import NumbaError
from numba.core.registry import cpu_target

from tallpole.formulas.kernel_cache import cache_root, called_by

_START = f"import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); from {__name__} import serve; serve()"
_MOST_WORKERS = 7  # more would only wait for each other's kernels, and each needs 200 MB
_LONGEST_WAIT = 120  # seconds for a worker's kernel


class KernelCall(NamedTuple):
    kernel: Any
    signature: tuple[Any, ...]  # Numba's types of the arguments


def compile_all(
    calls: Sequence[KernelCall], needed: Sequence[KernelCall], processes: int, progress: Callable[[str], None]
) -> None:
    """Compile the `needed` kernels, in this process and in up to `processes - 1` others.

    `calls` also has those that kernels make, which split the work finer. Their types are only guesses, as a value in
    plain Python may have another type than it has when compiled.
    """
    count = min(processes - 1, len(calls) - 1, _MOST_WORKERS) if _can_use_workers() else 0
    queue = _CompileQueue(calls if count else needed)
    with ExitStack() as stack:
        with suppress(OSError, RuntimeError):  # the system may refuse a process or a thread
            for _ in range(count):
                _start_worker(queue, stack)
        stack.callback(queue.clear)  # after Ctrl-C, no thread may stay waiting
        for kernel, signature in stack.enter_context(closing(queue.taken())):
            progress(f"Compiling kernel {queue.begun} of {queue.size}")
            with suppress(NumbaError):  # a wrong guess; any true fault is raised below
                kernel.compile(signature)
        queue.wait_for_all()
    for kernel, signature in needed:
        kernel.compile(signature)  # loads what the workers saved


def _can_use_workers() -> bool:
    """Where Python is frozen or embedded, `sys.executable` would start the user's whole application again."""
    is_python = Path(sys.executable or "").name.lower().startswith("python") and not getattr(sys, "frozen", False)
    return is_python and cache_root() is not None


class _CompileQueue:
    """Hands each kernel to one thread, once its callees are compiled, so that no two processes do the same work."""

    def __init__(self, calls: Sequence[KernelCall]) -> None:
        functions = {call: call.kernel.py_func for call in calls}
        below = {call: called_by(function) for call, function in functions.items()}
        self._callees = {call: {each for each in calls if functions[each] in below[call]} for call in calls}

        def work(call: KernelCall) -> int:
            """The bytes of code in it and in its callers. The longest chain of work must start first."""
            chain = {call, *(caller for caller in calls if call in self._callees[caller])}
            return sum(len(functions[each].__code__.co_code) for each in chain)

        self._waiting = sorted(calls, key=work, reverse=True)
        self._unfinished = set(calls)
        self._changed = threading.Condition()
        self.size = len(calls)

    @property
    def begun(self) -> int:
        return self.size - len(self._waiting)

    def taken(self) -> Generator[KernelCall, None, None]:
        """A kernel counts as finished when the next is asked for, or when this generator is closed."""
        while call := self._take():
            try:
                yield call
            finally:
                with self._changed:
                    self._unfinished.remove(call)
                    self._changed.notify_all()

    def clear(self) -> None:
        with self._changed:
            self._waiting.clear()
            self._changed.notify_all()

    def wait_for_all(self) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self._unfinished, _LONGEST_WAIT)

    def _take(self) -> KernelCall | None:
        with self._changed:
            self._changed.wait_for(lambda: self._ready() or not self._waiting, _LONGEST_WAIT)
            if not self._waiting:
                return None
            call = self._ready() or self._waiting[0]
            self._waiting.remove(call)
            return call

    def _ready(self) -> KernelCall | None:
        return next((call for call in self._waiting if not self._callees[call] & self._unfinished), None)


def _start_worker(queue: _CompileQueue, stack: ExitStack) -> None:
    """A process, and a thread that hands it the next kernel whenever it is free. Both end when `stack` closes."""
    process = subprocess.Popen(
        [sys.executable, "-P", "-c", _START],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"NUMBA_CACHE_DIR": str(cache_root())},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    stack.callback(process.wait)
    stack.callback(process.kill)
    threading.Thread(target=_feed, args=(process.stdin, process.stdout, queue), daemon=True).start()


def _feed(orders: IO[bytes], replies: IO[bytes], queue: _CompileQueue) -> None:
    def obeys(order: object) -> bool:
        orders.write(pickle.dumps(order))
        orders.flush()
        return bool(replies.readline())

    with suppress(OSError, pickle.PicklingError), replies, orders, closing(queue.taken()) as calls:
        if obeys(sys.path):
            for kernel, signature in calls:
                if not obeys((kernel.py_func.__module__, kernel.py_func.__name__, signature)):
                    return


def serve() -> None:
    """A worker's life: say that it is free, and compile the kernel that it is given, until its input ends."""
    gc.disable()  # searching for cycles would take a tenth of its short life
    cpu_target.target_context.refresh()  # the slow part of starting, best done before it holds a kernel
    while True:
        print(flush=True)
        module, name, signature = pickle.load(sys.stdin.buffer)
        with suppress(NumbaError):
            getattr(import_module(module), name).compile(signature)
