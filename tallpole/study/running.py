"""Running a study, from its file to its folder."""

from collections import deque
from concurrent.futures import Executor
from contextlib import AbstractContextManager, closing, nullcontext
from os import PathLike
from pathlib import Path
from typing import Unpack

from tallpole.docstrings import COMMON, shared_args
from tallpole.instances.arguments import whole
from tallpole.instances.depot import ReadOptions
from tallpole.instances.errors import InputError, warn
from tallpole.planning.requests import thread_count
from tallpole.reports.study.report import Study
from tallpole.results.study import FAILED, TIMEOUT
from tallpole.solvers.clock import Clock, progress
from tallpole.study.cluster import cluster
from tallpole.study.design import Run
from tallpole.study.dispatch import ExecutorLost, dispatch
from tallpole.study.findings import findings
from tallpole.study.folder import Folder
from tallpole.study.pool import Pool
from tallpole.study.publishing import publish
from tallpole.study.studyfile import read_design

_GRACE_SECONDS = 120.0  # for a worker to start and compile, and then to notice its own timeout
_MOST_WORKERS = 512
_RUNS_BEFORE_A_FORECAST = 5


@shared_args(COMMON)
def study(
    file: str | PathLike[str],
    *,
    out: str | PathLike[str],
    workers: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    retry: bool = False,
    **reading: Unpack[ReadOptions],
) -> Study:
    """Run a study, or what is left of it. After Ctrl-C, the result holds the runs that had finished.

    Args:
        file: The TOML file that describes the study.
        out: The folder for the runs and the findings.
        workers: The number of local processes, by default one for each core.
        scheduler: The address of a Dask cluster, to run on that instead.
        executor: Any executor, to run on that instead. It is left open.
        retry: Whether to repeat the runs that failed or timed out.
    """
    _check(file, out, workers, scheduler, executor, reading)
    design = read_design(Path(file), reading)
    clock = Clock()
    with Folder.opened(Path(out), design) as folder:
        for number, record in list(folder.records.items()):
            if retry and record["rows"][0]["status"] in (FAILED, TIMEOUT):
                folder.forget(number)
        folder.write_results()
        waiting = deque(run for run in design.runs() if run.number not in folder.records)

        def local() -> Pool:
            return Pool(int(workers or min(thread_count(None), _MOST_WORKERS)), design.timeout + _GRACE_SECONDS)

        def chosen() -> AbstractContextManager[Executor]:
            if executor:
                return nullcontext(executor)
            return cluster(scheduler) if scheduler else local()

        if waiting:
            with clock.catching_interrupts():
                try:
                    _work(chosen(), waiting, folder, clock)
                except ExecutorLost as error:
                    warn(f"The executor takes no more work ({error}). The study goes on in local processes.")
                    _work(local(), waiting, folder, clock)
            folder.write_results()
        result = findings(folder, interrupted=clock.interrupted)
        if not result.interrupted:
            progress("Study: writing the summary")
            publish(result, folder)
    return result


def _work(chosen: AbstractContextManager[Executor], waiting: deque[Run], folder: Folder, clock: Clock) -> None:
    total, start, done, bad = len(folder.design), clock.seconds, 0, 0
    with chosen as executor, closing(dispatch(waiting, executor, clock)) as records:
        for record in records:
            if record:
                folder.save(record)
                done += 1
                bad += record["rows"][0]["status"] in (FAILED, TIMEOUT)
            finished = len(folder.records)
            message = f"Study: {finished:,} of {total:,} runs"
            if bad:
                message += f", {bad:,} failed"
            if done >= _RUNS_BEFORE_A_FORECAST and finished < total:
                message += f", about {_duration((clock.seconds - start) / done * (total - finished))} left"
            progress(message)


def _duration(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:,.0f} min"


def _check(
    file: object, out: object, workers: object, scheduler: object, executor: object, reading: ReadOptions
) -> None:
    faults = [
        f"{name}: found {value!r}, but it must be a path."
        for name, value in (("file", file), ("out", out))
        if not isinstance(value, str | PathLike)
    ]
    faults += [f"{name}: is not an option of study." for name in reading if name not in ReadOptions.__annotations__]
    if workers is not None:
        try:
            if whole("workers", workers, least=1) > _MOST_WORKERS:
                faults.append(f"workers: found {workers}, but it must be at most {_MOST_WORKERS}.")
        except InputError as error:
            faults += error.faults
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        faults.append(f"scheduler: found {scheduler!r}, but it must be an address, such as tcp://HOST:8786.")
    if executor is not None and not isinstance(executor, Executor):
        faults.append(f"executor: found {executor!r}, but it must be a concurrent.futures.Executor.")
    places = {"workers": workers, "scheduler": scheduler, "executor": executor}
    if len(given := [name for name, value in places.items() if value is not None]) > 1:
        faults.append(f"{' and '.join(given)}: each says where the runs go, so give only one.")
    if faults:
        raise InputError(faults)
