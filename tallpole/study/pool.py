"""The local pool of worker processes.

`ProcessPoolExecutor` would not do: one dead worker breaks all of it, it cannot stop a run that hangs, and its workers
run the caller's script again unless that has a `__main__` guard.
"""

import os
import pickle
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from typing import Any, TypeVar

from tallpole.instances.errors import InputWarning

T = TypeVar("T")

# Ctrl-C is for the parent, which then stops its workers.
_START = (
    "import signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); sys.path[:] = sys.argv[1:]; "
    "from tallpole.study.pool import serve; serve()"
)
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class WorkerDied(Exception):
    pass


class WorkerHung(Exception):
    pass


class Pool(Executor):
    """Each thread feeds one process, and replaces it if it dies or spends over `patience` seconds on a task."""

    def __init__(self, workers: int, patience: float) -> None:
        self._threads = ThreadPoolExecutor(workers, "tallpole-study")
        self._patience = min(patience, threading.TIMEOUT_MAX)
        self._processes: dict[int, subprocess.Popen[bytes]] = {}  # by thread
        self._lock = threading.Lock()
        self._closed = False

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        return self._threads.submit(self._call, partial(fn, *args, **kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Stop at once. Work in hand is dropped."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._closed = True
            for process in self._processes.values():
                process.kill()
        self._threads.shutdown()
        for process in self._processes.values():
            _bury(process)

    def _process(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            if self._closed:
                raise WorkerDied("the pool was closed")
            if (thread := threading.get_ident()) not in self._processes:
                self._processes[thread] = subprocess.Popen(
                    [sys.executable, "-P", "-c", _START, *map(str, sys.path)],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ | _ONE_THREAD,
                )
            return self._processes[thread]

    def _call(self, task: Callable[[], T]) -> T:
        message, process, hung = pickle.dumps(task), self._process(), threading.Event()
        assert process.stdin and process.stdout

        def give_up() -> None:
            hung.set()
            process.kill()

        alarm = threading.Timer(self._patience, give_up)
        alarm.daemon = True
        alarm.start()
        try:
            pickle.dump(message, process.stdin)
            process.stdin.flush()
            result: T = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            with self._lock:
                del self._processes[threading.get_ident()]
            _bury(process)
            raise WorkerHung if hung.is_set() else WorkerDied(f"exit status {process.returncode}") from None
        finally:
            alarm.cancel()
        return result


def _bury(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    with suppress(OSError), process:  # closes the pipes, and waits
        pass


def serve() -> None:
    """A worker's life: tasks come on standard input, and results leave on what was standard output."""
    results = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    warnings.simplefilter("ignore", InputWarning)  # the parent gave them as it read the depots
    tasks: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        with suppress(EOFError, pickle.UnpicklingError), open(0, "rb") as source:
            while True:
                tasks.put(pickle.load(source))
        os._exit(0)  # the parent is gone, so nobody wants the run in hand

    threading.Thread(target=listen, daemon=True).start()
    while True:
        pickle.dump(pickle.loads(tasks.get())(), results)
        results.flush()
