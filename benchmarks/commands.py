"""Whole commands at depot scale."""

import csv
import statistics
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks import weeks
from benchmarks.protocol import CASES, ROOT, Timing, command, python, table

RADAR = (CASES / "radar-73.csv", "--budget", 1_000_000)
FLEET = (CASES / "fleet-730.csv", "--budget", 10_000_000)
WEEK = (CASES / "week-73", "--horizon", weeks.HORIZON, "--budget", 50_000)
GREEDY = ("--method", "greedy")
_HEADER = "Exact, s | Peak, MB | Gap | Greedy, s"

Ratio = tuple[str, float]


def _answers(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader((CASES / name).read_text().splitlines()))


def _find(name: str, data: Path) -> Path | None:
    return next((folder / name for folder in (CASES, data) if (folder / name).exists()), None)


def _cells(exact: Timing, greedy: Timing) -> list[object]:
    return [f"{exact.seconds:.1f}", f"{exact.megabytes:.0f}", f"{exact.result['gap']:.0e}", f"{greedy.seconds:.1f}"]


def _excess(exact: Timing, greedy: Timing) -> str:
    return f"{greedy.result['pipeline'] / exact.result['pipeline'] - 1:.1%}"


def stocking(scratch: Path, data: Path) -> str:
    """Every known answer is checked, and the table shows one budget for each case."""
    rows, shown = [], {("single-150", 30_000), ("flat-73", 500_000), ("fleet-730", 10_000_000)}
    for row in _answers("answers.csv"):
        if path := _find(row["file"], data):
            budget = int(row["budget"])
            words = ("stock", "solve", path, "--budget", budget, "--assume", row["assume"])
            exact = command(*words)
            assert exact.result["status"] == "optimal" and exact.result["bound"] <= float(row["best"]) * (1 + 1e-11)
            if (path.stem, budget) in shown or budget == 1_000_000:
                greedy = command(*words, *GREEDY)
                rows.append([path.stem, row["assume"], f"{budget:,}", *_cells(exact, greedy), _excess(exact, greedy)])
    return table(f"Case | Assume | Budget | {_HEADER} | Greedy's excess", rows)


def store(scratch: Path, data: Path) -> str:
    rows = []
    cases = [("common-73", 500_000), ("overhaul-12", 400_000), ("raf-5000", 1_000_000), ("engine-30", 1_000_000)]
    for name, budget in [*cases, ("radar-73", 1_000_000), ("fleet-730", 10_000_000)]:
        if path := _find(f"{name}.csv", data):
            words = ("stock", "solve", path, "--budget", budget, "--assume", "store")
            exact, greedy = command(*words), command(*words, *GREEDY)
            rows.append([name, f"{budget:,}", *_cells(exact, greedy), _excess(exact, greedy)])
    return table(f"Case | Budget | {_HEADER} | Greedy's excess", rows)


def ratios(scratch: Path, data: Path) -> str:
    found = [*_stocking_ratios(), *_expediting_ratios(), *_start_up_ratios(scratch), *_study_ratios(scratch)]
    return table("Whole commands | Ratio", [[what, f"{ratio:.2f}"] for what, ratio in found])


def _in_turn(rounds: int, **runs: Callable[[], Timing]) -> Callable[[str, str], float]:
    """Run commands in turn, so that all meet the same drift in speed. Gives the median ratio of any two."""
    timed = [{name: run().seconds for name, run in runs.items()} for _ in range(rounds)]
    return lambda over, under: statistics.median(seconds[over] / seconds[under] for seconds in timed)


def _solve(problem: str, *words: object) -> Callable[[], Timing]:
    return partial(command, problem, "solve", *words)


def _stocking_ratios() -> list[Ratio]:
    in_store = ("--assume", "store", "--gap", 1e-3)
    radar = _in_turn(
        5,
        exact=_solve("stock", *RADAR),
        greedy=_solve("stock", *RADAR, *GREEDY),
        store=_solve("stock", *RADAR, *in_store),
        simulate=partial(command, "stock", "simulate", RADAR[0]),
    )
    fleet = _in_turn(
        5,
        greedy=_solve("stock", *FLEET, *GREEDY),
        exact=_solve("stock", *FLEET),
        one_thread=_solve("stock", *FLEET, "--threads", 1),
    )
    store = _in_turn(3, radar=_solve("stock", *RADAR, *in_store), fleet=_solve("stock", *FLEET, *in_store))
    cut_short = command("stock", "solve", *FLEET, "--time-limit", 5, "--gap", 0)
    return [
        ("radar-73: exact / greedy", radar("exact", "greedy")),
        ("fleet-730: exact / greedy", fleet("exact", "greedy")),
        ("fleet-730: all threads / one", fleet("exact", "one_thread")),
        ("radar-73: `store` with `--gap 1e-3` / greedy under U", radar("store", "greedy")),
        ("The same `store` command: fleet-730 / radar-73", store("fleet", "radar")),
        ("radar-73: simulating to 1% / greedy", radar("simulate", "greedy")),
        ("fleet-730 with `--time-limit 5` / 5 s", cut_short.seconds / 5),
    ]


def _expediting_ratios() -> list[Ratio]:
    unsure = _solve("expedite", *WEEK, "--date-cv", 0.3)
    assert unsure().result["status"] == "optimal"
    week = _in_turn(5, greedy=_solve("expedite", *WEEK, *GREEDY), exact=_solve("expedite", *WEEK), unsure=unsure)
    return [
        ("week-73: exact / greedy", week("exact", "greedy")),
        ("week-73: exact with `--date-cv 0.3` / without", week("unsure", "exact")),
    ]


def _start_up_ratios(scratch: Path) -> list[Ratio]:
    def first_run() -> Timing:
        readme = ("stock", "compare", "example:radar", "--budget", 250_000)  # as typed, with its summary
        run = python("-m", "tallpole", *readme, env={"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=scratch)})
        assert "Compiling" in run.errors
        return run

    imports = partial(python, "-c", "import numba, networkx, pyomo.environ, scipy.special", runs=3)
    what = "The README's first command, with its compiling / importing Numba, networkx, Pyomo and SciPy"
    return [(what, _in_turn(3, first=first_run, imports=imports)("first", "imports"))]


def _study_ratios(scratch: Path) -> list[Ratio]:
    study = ROOT / "benchmarks" / "workers.toml"
    one, two = (command("study", study, "--out", scratch / f"study-{n}", "--workers", n).seconds for n in (1, 2))
    return [("The study `benchmarks/workers.toml`: two workers / one", two / one)]


def expediting(scratch: Path, data: Path) -> str:
    rows = []

    def run(name: str, folder: Path, budget: float) -> Timing:
        words = ("expedite", "solve", folder, "--horizon", weeks.HORIZON, "--budget", budget)
        exact, greedy = command(*words), command(*words, *GREEDY)
        best = exact.result
        loss = (best["availability"] - greedy.result["availability"]) / (best["availability"] - best["baseline"])
        rows.append([name, f"{budget:,.0f}", *_cells(exact, greedy), f"{loss:.1%}"])
        return exact

    for row in _answers("week-answers.csv"):
        best = run(row["folder"], CASES / row["folder"], float(row["budget"])).result
        assert best["status"] == "optimal" and best["bound"] >= float(row["best"]) * (1 - 1e-11)
    run("730 WRAs", scratch / "wras", weeks.many_wras(scratch / "wras", copies=10))
    run("one WRA, 200 jobs", scratch / "jobs", weeks.many_jobs(scratch / "jobs", 200))
    run("one WRA, 20 bundles", scratch / "bundles", weeks.many_bundles(scratch / "bundles"))
    return table(f"Case | Budget | {_HEADER} | Greedy's loss", rows)
