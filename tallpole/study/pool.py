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

# A worker moves its two pipes off the standard streams before it imports anything. What a library prints must not
# get among the results. And on Windows, numpy and scipy inspect standard input as they load, which hangs while another
# thread waits to read it (https://github.com/numpy/numpy/issues/24290).
_START = """
import os, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which then stops its workers
nowhere = os.open(os.devnull, os.O_RDWR)
tasks, results = os.dup(0), os.dup(1)
os.dup2(nowhere, 0)
os.dup2(2, 1)
sys.path[:] = sys.argv[1:]
from tallpole.study.pool import serve
serve(tasks, results)
"""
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
            _kill_and_wait(process)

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
            _kill_and_wait(process)
            raise WorkerHung if hung.is_set() else WorkerDied(f"exit status {process.returncode}") from None
        finally:
            alarm.cancel()
        return result


def _kill_and_wait(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    with suppress(OSError), process:  # closes the pipes, and waits
        pass


def serve(task_pipe: int, result_pipe: int) -> None:
    """A worker's life: it does each task that comes, and sends back the result."""
    results = os.fdopen(result_pipe, "wb")
    warnings.simplefilter("ignore", InputWarning)  # the parent gave them as it read the depots
    tasks: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        with suppress(EOFError, pickle.UnpicklingError), open(task_pipe, "rb") as source:
            while True:
                tasks.put(pickle.load(source))
        os._exit(0)  # the parent is gone, so nobody wants the run in hand

    threading.Thread(target=listen, daemon=True).start()
    while True:
        pickle.dump(pickle.loads(tasks.get())(), results)
        results.flush()
