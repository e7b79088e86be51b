"""Handing runs to an executor, and getting a record back for each, whatever becomes of the workers."""

from collections import Counter, deque
from collections.abc import Generator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from functools import partial
from queue import Empty, SimpleQueue

from tallpole.solvers.clock import Clock
from tallpole.study.design import Run
from tallpole.study.measuring import Entry, failed, measure, timed_out
from tallpole.study.pool import WorkerHung

ATTEMPTS = 3  # a run that loses this many workers is taken to be the cause
_MOST_SUBMITTED = 512
_POLL_SECONDS = 0.2


class ExecutorLost(Exception):
    """The executor takes no more work. The runs that it had not finished are waiting again."""


def dispatch(waiting: deque[Run], executor: Executor, clock: Clock) -> Generator[Entry | None, None, None]:
    """Take runs from `waiting`, and yield each record as it comes, or None now and then while none does."""
    submitted: dict[Future[Entry], Run] = {}
    finished: SimpleQueue[Future[Entry]] = SimpleQueue()
    losses: Counter[int] = Counter()
    refusal: BaseException | None = None
    try:
        while (submitted or (waiting and not refusal)) and not (clock.interrupted and finished.empty()):
            if waiting and not refusal and len(submitted) < _MOST_SUBMITTED and finished.empty():
                try:
                    future = executor.submit(partial(measure, waiting[0]))
                except Exception as error:  # each kind of executor has its own way to say that it is closed
                    refusal = error
                else:
                    submitted[future] = waiting.popleft()
                    future.add_done_callback(finished.put)
                continue
            try:
                future = finished.get(timeout=_POLL_SECONDS)
            except Empty:
                yield None
                continue
            run = submitted.pop(future)
            lost = CancelledError() if future.cancelled() else future.exception()
            if lost is None:
                yield future.result()
            elif isinstance(lost, WorkerHung):
                yield timed_out(run)
            elif isinstance(lost, BrokenExecutor | CancelledError | KeyboardInterrupt):
                refusal = refusal or lost
                waiting.appendleft(run)
            elif losses[run.number] + 1 < ATTEMPTS:
                losses[run.number] += 1
                waiting.appendleft(run)
            else:
                yield failed(run, f"Its worker was lost {ATTEMPTS} times. {type(lost).__name__}: {lost}")
    finally:
        for future in submitted:
            future.cancel()
    if waiting and refusal and not clock.interrupted:
        raise ExecutorLost(f"{type(refusal).__name__}: {refusal}".rstrip(": "))
