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
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from importlib import import_module
from pathlib import Path
from typing import IO, Any, NamedTuple, cast

from tallpole.formulas.kernel_cache import cache_root, code_size

_START = f"import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); from {__name__} import serve; serve()"
_MOST_WORKERS = 7  # the largest kernel takes as long as an eighth of them all, and each worker needs 200 MB
_LONGEST_WAIT = 120  # seconds for a worker's last kernel


class KernelCall(NamedTuple):
    kernel: Any
    signature: tuple[Any, ...]  # Numba's types of the arguments


def compile_all(calls: Sequence[KernelCall], processes: int, progress: Callable[[str], None]) -> None:
    """Compile kernels, largest first, in this process and in up to `processes - 1` others."""
    waiting = deque(sorted(calls, key=lambda call: -code_size(call.kernel.py_func)))
    wanted = min(processes - 1, len(calls) - 1, _MOST_WORKERS) if _can_use_workers() else 0
    with ExitStack() as stack:
        workers = []
        with suppress(OSError, RuntimeError):  # the system may refuse a process or a thread
            for _ in range(wanted):
                workers.append(_CompileWorker(waiting, stack))
        for call in _taken_from(waiting):
            progress(f"Compiling kernel {len(calls) - len(waiting)} of {len(calls)}")
            call.kernel.compile(call.signature)
        for worker in workers:
            worker.finish()
    for call in calls:
        call.kernel.compile(call.signature)  # loads what the workers saved


def _can_use_workers() -> bool:
    """Where Python is frozen or embedded, `sys.executable` would start the user's whole application again."""
    is_python = Path(sys.executable or "").name.lower().startswith("python") and not getattr(sys, "frozen", False)
    return is_python and cache_root() is not None


def _taken_from(waiting: deque[KernelCall]) -> Iterator[KernelCall]:
    """Several threads may take from one queue."""
    with suppress(IndexError):
        while True:
            yield waiting.popleft()


class _CompileWorker:
    """A process, and a thread that hands it the next kernel whenever it is free. Both end when `stack` closes."""

    def __init__(self, waiting: deque[KernelCall], stack: ExitStack) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"NUMBA_CACHE_DIR": str(cache_root())},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        stack.callback(self._process.wait)
        stack.callback(self._process.kill)
        self._has_started = False
        self._feeder = threading.Thread(target=self._feed, args=(waiting,), daemon=True)
        self._feeder.start()

    def finish(self) -> None:
        """Wait for the kernel that it has in hand, if any."""
        if self._has_started:
            self._feeder.join(_LONGEST_WAIT)

    def _feed(self, waiting: deque[KernelCall]) -> None:
        orders, replies = cast(IO[bytes], self._process.stdin), cast(IO[bytes], self._process.stdout)

        def obeys(order: object) -> bool:
            orders.write(pickle.dumps(order))
            orders.flush()
            return bool(replies.readline())

        with suppress(OSError, pickle.PicklingError), replies, orders:
            if not obeys(sys.path):
                return
            self._has_started = True
            for kernel, signature in _taken_from(waiting):
                if not obeys((kernel.py_func.__module__, kernel.py_func.__name__, signature)):
                    return


def serve() -> None:
    """A worker's life: say that it is free, and compile the kernel that it is given, until its input ends."""
    gc.disable()  # searching for cycles would take a tenth of its short life
    while True:
        print(flush=True)
        module, name, signature = pickle.load(sys.stdin.buffer)
        getattr(import_module(module), name).compile(signature)
