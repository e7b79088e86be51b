"""Whole commands at depot scale."""

import csv
from pathlib import Path

from benchmarks import weeks
from benchmarks.protocol import CASES, ROOT, Timing, command, median, python, table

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


def _seconds(problem: str, *words: object, runs: int = 3) -> float:
    return command(problem, "solve", *words, runs=runs).seconds


def _stocking_ratios() -> list[Ratio]:
    greedy, fleet = _seconds("stock", *RADAR, *GREEDY, runs=5), _seconds("stock", *FLEET)
    in_store = ("--assume", "store", "--gap", 1e-3)
    radar_store, fleet_store = (_seconds("stock", *case, *in_store) for case in (RADAR, FLEET))
    return [
        ("radar-73: exact / greedy", _seconds("stock", *RADAR, runs=5) / greedy),
        ("fleet-730: exact / greedy", fleet / _seconds("stock", *FLEET, *GREEDY)),
        ("fleet-730: all threads / one", fleet / _seconds("stock", *FLEET, "--threads", 1)),
        ("radar-73: `store` with `--gap 1e-3` / greedy under U", radar_store / greedy),
        ("The same `store` command: fleet-730 / radar-73", fleet_store / radar_store),
        ("radar-73: simulating to 1% / greedy", command("stock", "simulate", RADAR[0], runs=3).seconds / greedy),
        ("fleet-730 with `--time-limit 5` / 5 s", _seconds("stock", *FLEET, "--time-limit", 5, "--gap", 0, runs=1) / 5),
    ]


def _expediting_ratios() -> list[Ratio]:
    exact, unsure = _seconds("expedite", *WEEK, runs=5), command("expedite", "solve", *WEEK, "--date-cv", 0.3, runs=5)
    assert unsure.result["status"] == "optimal"
    return [
        ("week-73: exact / greedy", exact / _seconds("expedite", *WEEK, *GREEDY, runs=5)),
        ("week-73: exact with `--date-cv 0.3` / without", unsure.seconds / exact),
    ]


def _start_up_ratios(scratch: Path) -> list[Ratio]:
    imports = python("-c", "import numba, networkx, pyomo.environ, scipy.special", runs=5)
    readme = ("stock", "compare", "example:radar", "--budget", 250_000)
    caches = [{"NUMBA_CACHE_DIR": str(scratch / f"new-{run}")} for run in range(3)]
    first = median([python("-m", "tallpole", *readme, env=cache) for cache in caches])  # as typed, with its summary
    assert "Compiling" in first.errors
    what = "The README's first command, with its compiling / importing Numba, networkx, Pyomo and SciPy"
    return [(what, first.seconds / imports.seconds)]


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
