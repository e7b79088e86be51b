"""The commands at depot scale, and the targets that they are held to."""

import csv
from pathlib import Path

from benchmarks import weeks
from benchmarks.protocol import CASES, ROOT, Timing, command, median, python, table, target

RADAR = (CASES / "radar-73.csv", "--budget", 1_000_000)
FLEET = (CASES / "fleet-730.csv", "--budget", 10_000_000)
GREEDY = ("--method", "greedy")
_HEADER = "Search, s | HiGHS, s | Whole command, s | Peak, MB | Gap | Greedy command, s"


def _answers(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader((CASES / name).read_text().splitlines()))


def _cells(exact: Timing, greedy: Timing) -> list[object]:
    build, highs = (exact.result["phases"].get(phase, 0.0) for phase in ("build", "highs"))
    seconds = [build, exact.result["seconds"] - build - highs, highs, exact.seconds]
    return [
        *(f"{s:.2f}" for s in seconds),
        f"{exact.megabytes:.0f}",
        f"{exact.result['gap']:.1e}",
        f"{greedy.seconds:.2f}",
    ]


def _at_most(what: str, slow: float, quick: float, most: float) -> list[object]:
    return target(what, f"{slow / quick:.2f}", f"{most} or less", slow / quick <= most)


def stocking(scratch: Path, data: Path) -> tuple[str, list]:
    rows, proved = [], 0
    for row in _answers("answers.csv"):
        if path := next((folder / row["file"] for folder in (CASES, data) if (folder / row["file"]).exists()), None):
            words = ("stock", "solve", path, "--budget", row["budget"], "--assume", row["assume"])
            exact, greedy = command(*words), command(*words, *GREEDY)
            proved += exact.result["status"] == "optimal" and exact.result["bound"] <= float(row["best"]) * (1 + 1e-11)
            excess = greedy.result["pipeline"] / exact.result["pipeline"] - 1
            rows.append([path.stem, row["assume"], f"{int(row['budget']):,}", *_cells(exact, greedy), f"{excess:.1%}"])
    met = target("Stocking cases proved to 1e-6", f"{proved} of {len(rows)}", "all", proved == len(rows))
    return table(f"Case | Assume | Budget | Build, s | {_HEADER} | Greedy's excess", rows), [met]


def ratios(scratch: Path, data: Path) -> tuple[str, list]:
    imports = python("-c", "import numba, networkx, pyomo.environ, scipy.special", runs=5)
    greedy, exact = command("stock", "solve", *RADAR, *GREEDY, runs=5), command("stock", "solve", *RADAR, runs=5)
    radar, fleet = (command("stock", "solve", *case, "--gap", 1e-4, runs=3) for case in (RADAR, FLEET))
    simulation = command("stock", "simulate", RADAR[0], runs=3)
    readme = ("stock", "compare", "example:radar", "--budget", 250_000)
    first = median([command(*readme, env={"NUMBA_CACHE_DIR": str(scratch / f"new-{run}")}) for run in range(3)])
    compiling = first.seconds - command(*readme, runs=3).seconds
    targets = [
        _at_most("radar-73: exact command / greedy command", exact.seconds, greedy.seconds, 5),
        _at_most(
            "That greedy command / importing Numba, networkx, Pyomo and SciPy", greedy.seconds, imports.seconds, 2
        ),
        _at_most("To 1e-4: fleet-730 command / radar-73 command", fleet.seconds, radar.seconds, 12),
        target("Its peak memory", f"{fleet.megabytes:.0f} MB", "under 2 GiB", fleet.megabytes < 2048),
        _at_most("radar-73: simulating to 1% / greedy command", simulation.seconds, greedy.seconds, 10),
        target(
            "First run: compiling",
            f"{compiling:.1f} s",
            "15 s or less",
            compiling <= 15 and "Compiling" in first.errors,
        ),
    ]
    for limit in (5, 10):
        cut = command("stock", "solve", *FLEET, "--time-limit", limit, "--gap", 0)
        most = 1.1 * limit + 1
        measured = f"{cut.seconds:.1f} s, at a gap of {cut.result['gap']:.0e}"
        targets.append(
            target(
                f"fleet-730 command with `--time-limit {limit}`", measured, f"{most:.1f} s or less", cut.seconds <= most
            )
        )

    rows = []
    for case in (RADAR, (CASES / "flat-73.csv", "--budget", 2_000_000), FLEET):
        one, every = (command("stock", "solve", *case, *more, runs=3).result for more in (("--threads", 1), ()))
        assert one["plan"] == every["plan"]
        rows.append(
            [
                f"{case[0].stem}: search on one thread / on all",
                f"{one['phases']['search'] / every['phases']['search']:.2f}",
            ]
        )
    curve = command("stock", "curve", RADAR[0])
    rows.append(["radar-73: `stock curve` / greedy command", f"{curve.seconds / greedy.seconds:.1f}"])
    rows.append(
        ["To 1e-4: fleet-730 / radar-73, without start-up", f"{fleet.result['seconds'] / radar.result['seconds']:.1f}"]
    )
    small, large = (_reading(scratch, copies) for copies in (1, 8))
    rows.append(["Reading 8 copies of fleet-730 / 1 copy: time", f"{large.result / small.result:.1f}"])
    rows.append(["The same: peak memory", f"{large.megabytes / small.megabytes:.1f}"])
    return table("Ratio | Measured", rows), targets


def _reading(scratch: Path, copies: int) -> Timing:
    header, rows = FLEET[0].read_text().split("\n", 1)
    (scratch / "copies.csv").write_text(header + "\n" + "".join(rows.replace("W", f"C{k}W") for k in range(copies)))
    timed = "import sys, time; from tallpole import read; t = time.perf_counter(); read(sys.argv[1]); "
    return python("-c", timed + "print(time.perf_counter() - t)", scratch / "copies.csv", runs=3)


def expediting(scratch: Path, data: Path) -> tuple[str, list]:
    rows, worst, proved = [], {}, 0

    def run(name: str, folder: Path, budget: float) -> tuple[Timing, Timing]:
        words = ("expedite", "solve", folder, "--horizon", weeks.HORIZON, "--budget", budget)
        exact, greedy = command(*words), command(*words, *GREEDY)
        best = exact.result
        loss = (best["availability"] - greedy.result["availability"]) / (best["availability"] - best["baseline"])
        rows.append([name, f"{budget:,.0f}", *_cells(exact, greedy)[1:], f"{loss:.1%}"])
        return exact, greedy

    answers = _answers("week-answers.csv")
    for row in answers:
        exact, greedy = run(row["folder"], CASES / row["folder"], float(row["budget"]))
        proved += exact.result["status"] == "optimal" and exact.result["bound"] >= float(row["best"]) * (1 - 1e-11)
        worst[row["folder"]] = max(worst.get(row["folder"], 0), exact.seconds / greedy.seconds)
    targets = [target("Weeks proved to 1e-6", f"{proved} of {len(answers)}", "all", proved == len(answers))]
    targets += [
        _at_most(f"{name}: exact command / greedy command, at worst", ratio, 1, 5) for name, ratio in worst.items()
    ]
    few, many = (
        run(f"{73 * n} WRAs", scratch / f"wras-{n}", weeks.many_wras(scratch / f"wras-{n}", copies=n))[0]
        for n in (1, 10)
    )
    targets.append(_at_most("Expediting: 730 WRAs / 73, whole command", many.seconds, few.seconds, 12))
    for jobs in (25, 50, 100, 200):
        run(f"one WRA, {jobs} jobs", scratch / f"jobs-{jobs}", weeks.many_jobs(scratch / f"jobs-{jobs}", jobs))
    run("one WRA, 60 actions, 20 of them bundles", scratch / "bundles", weeks.many_bundles(scratch / "bundles"))
    return table(f"Case | Budget | {_HEADER} | Greedy's loss", rows), targets


def workers(scratch: Path, data: Path) -> tuple[str, list]:
    study = ROOT / "benchmarks" / "workers.toml"
    one, two = (command("study", study, "--out", scratch / f"study-{n}", "--workers", n).seconds for n in (1, 2))
    met = target("A study: one worker / two", f"{one / two:.2f}", "1.6 or more", one / two >= 1.6)
    return table("Workers | Whole command, s", [[1, f"{one:.0f}"], [2, f"{two:.0f}"]]), [met]
