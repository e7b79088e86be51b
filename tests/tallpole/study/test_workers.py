"""Wherever the runs go, and whatever happens to the workers, the values are the same."""

import csv
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor

import pytest

import tallpole
from tallpole.solvers.clock import listener
from tallpole.study.pool import Pool, WorkerHung
from tests.tallpole.study import rigs

ONE_SEED = rigs.EXPEDITE.replace("seeds = 3", "seeds = 1")


def finished(folder):
    return {path.name: path.read_bytes() for path in (folder / "out" / "runs").glob("*.json")}


@pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals and locks")
def test_a_study_killed_on_one_worker_resumes_on_two_with_nothing_lost_or_redone(tmp_path, week_reference):
    (tmp_path / "study.toml").write_text(rigs.EXPEDITE)
    command = [sys.executable, "-m", "tallpole", "study", "study.toml", "--out", "out", "--workers", "1"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE) as process:
        try:
            rigs.wait_for(lambda: len(finished(tmp_path)) >= 3)
            process.send_signal(signal.SIGSTOP)
            with pytest.raises(tallpole.InputError, match="is running in this folder"):
                rigs.study(tmp_path, rigs.EXPEDITE)
        finally:
            process.kill()
        assert b"Traceback" not in process.stderr.read()  # the read ends only once the worker has gone too
    before = finished(tmp_path)
    assert 3 <= len(before) < 12
    with (tmp_path / "out" / "results.csv").open() as file:
        assert len(list(csv.DictReader(file))) >= 4 * (len(before) - 1)

    result = rigs.study(tmp_path, rigs.EXPEDITE, workers=2)
    assert before.items() <= finished(tmp_path).items()  # a run done again would have other seconds
    assert rigs.values(result) == rigs.values(week_reference)


def test_dask_gives_the_same_values_though_a_worker_is_killed(tmp_path, week_reference):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        killed = []

        def kill_midway(_):
            if not killed and len(finished(tmp_path)) >= 3:
                killed.append((victim, len(finished(tmp_path))))
                os.kill(victim, signal.SIGTERM if sys.platform == "win32" else signal.SIGKILL)

        victim = next(iter(cluster.workers.values())).pid
        token = listener.set(kill_midway)
        try:
            result = rigs.study(tmp_path, rigs.EXPEDITE, scheduler=cluster.scheduler_address)
        finally:
            listener.reset(token)
    assert killed == [(victim, 3)]
    assert rigs.values(result) == rigs.values(week_reference)


def test_a_scheduler_that_does_not_answer_is_bad_input(tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("tallpole.study.cluster._CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(tallpole.InputError, match="no Dask scheduler answers"):
            rigs.study(tmp_path, rigs.STOCK, scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    with pytest.raises(tallpole.InputError, match="unknown address scheme"):
        rigs.study(tmp_path, rigs.STOCK, scheduler="typo://")


def test_without_dask_the_message_names_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(tallpole.InputError, match="extra named cluster"):
        rigs.study(tmp_path, rigs.STOCK, scheduler="unused")


def test_a_local_worker_that_dies_costs_only_the_run_that_keeps_killing_it(tmp_path, monkeypatch):
    monkeypatch.setenv("TALLPOLE_TEST_FOLDER", str(tmp_path))
    monkeypatch.setattr("tallpole.study.dispatch.measure", rigs.treacherous)
    result = rigs.study(tmp_path, rigs.STOCK, workers=1)
    exact = [row for row in result.rows if row["method"] == "exact"]
    assert [row["status"] for row in exact] == ["failed"] + ["optimal"] * 7
    assert "exit status 9" in exact[0]["message"]
    assert (tmp_path / "died").exists()


def test_the_pool_stops_a_task_that_hangs():
    with Pool(1, patience=0.1) as pool:
        assert isinstance(pool.submit(time.sleep, 600).exception(), WorkerHung)


def test_a_workers_pipes_are_not_its_standard_streams():
    """On Windows, loading numpy hangs while a thread waits on standard input."""
    with Pool(1, patience=60) as pool:
        assert pool.submit(os.read, 0, 1).result() == b""
        assert pool.submit(os.write, 1, b"noise").result() == 5


def test_a_second_study_in_the_same_process_is_kept_out(tmp_path):
    class Meddling(rigs.Inline):
        def submit(self, fn):
            with pytest.raises(tallpole.InputError, match="is running in this folder"):
                rigs.study(tmp_path, ONE_SEED)
            return super().submit(fn)

    executor = Meddling()
    rigs.study(tmp_path, ONE_SEED, executor=executor)
    assert executor.tasks == 4


def test_a_hung_run_is_a_row_that_timed_out(tmp_path):
    class Hanging(rigs.Inline):
        def submit(self, fn):
            future = Future()
            future.set_exception(WorkerHung())
            return future

    assert {row["status"] for row in rigs.study(tmp_path, rigs.STOCK, executor=Hanging()).rows} == {"timeout"}


def test_any_executor_serves_and_is_left_open(tmp_path, week_reference):
    with ThreadPoolExecutor(2) as threads:
        assert rigs.values(rigs.study(tmp_path, ONE_SEED, executor=threads)) == rigs.values(week_reference)[:16]
        assert threads.submit(abs, -1).result() == 1


@pytest.mark.parametrize("how", ["refuses", "breaks", "cancels"])
def test_the_study_goes_on_locally_when_its_executor_is_lost(tmp_path, monkeypatch, week_reference, how):
    class Failing(rigs.Inline):
        def submit(self, fn):
            if self.tasks < 2:
                return super().submit(fn)
            if how == "refuses":
                raise RuntimeError("closed")
            future = Future()
            future.cancel() if how == "cancels" else future.set_exception(BrokenExecutor())
            return future

    local = rigs.Inline()
    monkeypatch.setattr("tallpole.study.running.Pool", lambda *_: local)
    with pytest.warns(tallpole.InputWarning, match="goes on in local processes"):
        result = rigs.study(tmp_path, ONE_SEED, executor=Failing())
    assert local.tasks == 2
    assert rigs.values(result) == rigs.values(week_reference)[:16]
