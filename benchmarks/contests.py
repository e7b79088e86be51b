"""tallpole beside general solvers: on the direct MILP, and on finished knapsack tables."""

import csv
import json
import random
from collections import defaultdict
from pathlib import Path

from benchmarks.protocol import CASES, command, python, table

_LIMITS = {10: 60, 20: 30, 30: 30, 150: 30}  # seconds for the peers, by number of parts
_KNAPSACK_LIMIT = 20


def _peer(solver: str, file: Path, limit: float, gap: float, runs: int = 1) -> tuple[float, str, dict]:
    """Its seconds, with a time-out counted as the limit; the same in words; and what it found."""
    found = python("-m", "benchmarks.peers", solver, file, limit, gap, runs=runs).result
    gap_left = abs(found["value"] - found["bound"]) / max(1e-9, abs(found["value"]))
    if found["seconds"] < limit * 0.99:
        return found["seconds"], f"{found['seconds']:.3g}", found
    proof = f"gap {100 * gap_left:.2g}%" if gap_left < 1 - 1e-9 else "no gap known"
    return limit, f"over {limit} ({proof})", found


def _write(model, path: Path) -> Path:
    from tallpole.models.saving import save_model

    save_model(model, path)
    return path


def direct(scratch: Path, data: Path) -> str:
    from tallpole.models import direct_model

    lines = (CASES / "single-150.csv").read_text().splitlines()
    rows = []
    for parts, limit in _LIMITS.items():
        depot = scratch / f"first-{parts}.csv"
        depot.write_text("\n".join(lines[: parts + 2]))
        best = command("stock", "solve", depot, "--budget", 5000, runs=3).result
        greedy = command("stock", "solve", depot, "--budget", 5000, "--method", "greedy").result
        model = _write(direct_model(depot, 5000), scratch / "direct.lp")
        peers = [_peer(solver, model, limit, 1e-6) for solver in ("highs", "scip")]
        for _, _, found in peers:  # each side checks the other
            assert found["bound"] <= best["pipeline"] * (1 + 1e-5) and best["bound"] <= found["value"] * (1 + 1e-5)
        assert best["status"] == "optimal"
        ratio = min(seconds for seconds, _, _ in peers) / best["seconds"]
        excess = greedy["pipeline"] / best["pipeline"] - 1
        rows.append([parts, f"{best['seconds']:.3f}", f"{excess:.2%}", peers[0][1], peers[1][1], f"{ratio:,.0f}"])
    return table("Parts | Exact, s | Greedy's excess | HiGHS, s | SCIP, s | Better peer / exact", rows)


def _tables(data: Path):
    answers = data / "knapsacks" / "answers.csv"
    for answer in csv.DictReader(answers.read_text().splitlines()) if answers.exists() else ():
        groups = defaultdict(lambda: [(0, 0)])
        for row in csv.DictReader((answers.parent / answer["file"]).read_text().splitlines()):
            groups[row["group"]].append((int(row["cost"]), int(row["value"])))
        yield answer["file"].removesuffix(".csv"), list(groups.values()), int(answer["budget"])
    draw = random.Random(0)
    for count, size in ((10, 10), (200, 50)):  # like WRAs' frontiers: returns that fall, with noise
        classes = [[(0, 0)] for _ in range(count)]
        for rows in classes:
            for k in range(1, size):
                cost = draw.randint(100, 100_000)
                rows.append((rows[-1][0] + cost, rows[-1][1] + round(cost * draw.uniform(0.3, 3) * 10 / k)))
        yield f"synthetic, {count} × {size}", classes, sum(rows[-1][0] for rows in classes) // 3


def knapsacks(scratch: Path, data: Path) -> str:
    from tallpole.models import knapsack_model

    names = {"merge": "merge", "default": "default", "highs": "HiGHS", "scip": "SCIP", "cpsat": "CP-SAT"}
    rows = []
    for name, classes, budget in _tables(data):
        (scratch / "table.json").write_text(json.dumps([classes, budget]))
        model = _write(knapsack_model(classes, budget), scratch / "table.lp")
        found = {
            s: _peer(s, model if s in ("highs", "scip") else scratch / "table.json", _KNAPSACK_LIMIT, 0) for s in names
        }
        best = found["merge"][2]
        assert best["value"] == best["bound"] == found["default"][2]["value"]
        assert all(each[2]["value"] <= best["bound"] + 0.5 for each in found.values())
        fastest = min(found, key=lambda solver: found[solver][0])
        rows.append([name, f"{sum(map(len, classes)):,}", *(each[1] for each in found.values()), names[fastest]])
    return table('Table | Rows | `solver="merge"`, s | Default, s | HiGHS, s | SCIP, s | CP-SAT, s | Fastest', rows)
