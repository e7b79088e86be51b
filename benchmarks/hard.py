"""The hardest depots: engines with dozens of SRAs, and parts with very many useful stock levels."""

import csv
from pathlib import Path

from benchmarks.protocol import CASES, ROOT, Timing, command, table

DIAMONDS = ROOT / "tests" / "cases" / "faults" / "diamonds.csv"


def hard(scratch: Path, data: Path) -> str:
    """`best` is the pipeline of a real plan that other code found, so no bound may pass it."""
    rows = []
    for row in csv.DictReader((CASES / "hard-answers.csv").read_text().splitlines()):
        rows.append(_row(CASES / row["file"], int(row["budget"]), row["assume"], float(row["best"])))
    if (chain := data / "willems-26.csv").exists():
        rows.append(_row(chain, 30_000_000, "U"))
    rows.append(_row(DIAMONDS, 100, "U"))
    header = (
        "Case | Budget | To 1%, s | Gap after 10 s | Gap by default | Its time, s | Peak, MB | Against the best known"
    )
    return table(header, rows)


def _row(path: Path, budget: int, assume: str, best: float | None = None) -> list[object]:
    words = ("stock", "solve", path, "--budget", budget, "--assume", assume)
    rough, short, full = command(*words, "--gap", 1e-2), command(*words, "--time-limit", 10), command(*words)
    assert best is None or all(run.result["bound"] <= best for run in (rough, short, full))
    to_one_percent = f"{rough.seconds:.1f}" if rough.result["status"] == "optimal" else "not reached"
    against = "" if best is None else f"{full.result['pipeline'] / best - 1:+.1%}"
    times = [to_one_percent, _gap(short), _gap(full), f"{full.seconds:.0f}"]
    return [path.stem, f"{budget:,}", *times, f"{full.megabytes:.0f}", against]


def _gap(run: Timing) -> str:
    return f"{run.result['gap']:.2%}"
