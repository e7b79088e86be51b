"""Synthetic weeks. Each function writes the same depot folder every time. All suit `--horizon 21`.

`python benchmarks/weeks.py` measures the approximate formulas against the simulator, for docs/expediting.md.
"""

import csv
import math
import random
import statistics
import tempfile
from pathlib import Path

HORIZON = 21
WEEK_73 = Path(__file__).parent / "cases" / "week-73"

Row = dict[str, object]


def many_wras(folder: Path, copies: int = 10) -> float:
    """Copies of week-73. Returns a budget of 50,000 for each copy.

    Each later copy has its own costs and contributions, within a fifth of the original's, so that no two WRAs tie.
    """
    draw = random.Random(73)
    tables: dict[str, list[Row]] = {}
    for name in ("parts", "schedule", "supply", "actions"):
        with (WEEK_73 / f"{name}.csv").open(newline="", encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
        tables[name] = [_copied(row, copy, draw) for copy in range(copies) for row in rows]
    _write(folder, tables)
    return 50_000.0 * copies


def many_jobs(folder: Path, jobs: int) -> float:
    """One WRA with 20 bought parts, 3 SRAs and 40 actions. Only its jobs, and its units with them, vary.

    Returns a budget of a quarter of the cost of every action.
    """
    return _one_wra(folder, jobs=jobs, bought=20, actions=40, bundles=0, seed=1)


def many_bundles(folder: Path, actions: int = 60, *, seed: int = 1) -> float:
    """One WRA with 20 jobs, 20 bought parts and 3 SRAs. A third of its actions are bundles of 2 to 4 parts.

    Returns a budget of a quarter of the cost of every action.
    """
    return _one_wra(folder, jobs=20, bought=20, actions=actions, bundles=actions // 3, seed=seed)


def scarce_sra(folder: Path, seed: int, *, pieces: int, depth: int, batches: bool, scrap: bool) -> None:
    """15 jobs that wait for one SRA, with few units of anything, and lead times that end within the week.

    The innermost SRA has `pieces` bought parts, and each other has one fewer beside the next SRA.
    """
    draw = random.Random(seed)
    parts: list[Row] = [{"part": "W", "price": 50_000, "process_days": 2}]

    def add(part: str, parent: str, **figures: float) -> None:
        batch = draw.choice([1, 2, 3, 4]) if batches else 1
        stock = {"stock": draw.randint(0, 3), "batch": batch, "unordered": draw.randrange(batch)}
        parts.append({"part": part, "parent": parent, "price": 100, "rf": draw.randint(3, 9) / 10, **stock, **figures})

    parent = "W"
    for level in range(1, depth + 1):
        sra = f"S{level}"
        add(sra, parent, process_days=draw.randint(1, 3), lead_days=10, scrap=draw.choice([0.1, 0.3]) if scrap else 0)
        for number in range(pieces if level == depth else pieces - 1):
            add(f"{sra}-P{number}", sra, lead_days=draw.choice([3, 6, 9, 12, 30]))
        parent = sra
    _write(folder, {"parts": parts, "schedule": [{"wra": "W", "day": draw.randint(0, 17)} for _ in range(15)]})


def formula_errors(weeks: int = 40) -> None:
    """Print the predicted less the simulated late jobs, for each kind of SRA. The first kind's formula is exact."""
    from tallpole import expedite

    kinds = [(1, 1, True, True), (3, 1, False, False), (3, 1, True, True), (1, 3, True, True)]
    kinds += [(3, 3, False, True), (3, 3, True, True)]
    print("pieces depth batches scrap   late jobs   mean error   worst error")
    for pieces, depth, batches, scrap in kinds:
        late, errors = [], []
        for seed in range(weeks):
            with tempfile.TemporaryDirectory() as folder:
                scarce_sra(Path(folder), seed, pieces=pieces, depth=depth, batches=batches, scrap=scrap)
                played = expedite.simulate(folder, horizon=HORIZON, precision=0.001)
            late.append(played.late)
            errors.append(played.predicted_late - played.late)
        figures = f"{statistics.mean(late):11.2f} {statistics.mean(errors):+12.3f} {max(errors, key=abs):+13.3f}"
        print(f"{pieces:6} {depth:5} {batches!s:>7} {scrap!s:>5} {figures}", flush=True)


def _copied(row: dict[str, str], copy: int, draw: random.Random) -> Row:
    ids = {key: f"{copy}-{row[key]}" for key in ("part", "parent", "wra", "action") if row.get(key)}
    figures = [(key, digits) for key, digits in (("cost", 2), ("contribution", 4)) if copy and row.get(key)]
    return {**row, **ids, **{key: round(float(row[key]) * draw.uniform(0.8, 1.2), n) for key, n in figures}}


def _one_wra(folder: Path, *, jobs: int, bought: int, actions: int, bundles: int, seed: int) -> float:
    draw = random.Random(seed)
    parts: list[Row] = [{"part": "W", "price": 50_000, "process_days": 2, "ship_days": 1, "install_days": 1}]
    supply: list[Row] = []
    lots: dict[str, tuple[int, int]] = {}  # each part's late due-in: its day and units

    def add(part: str, parent: str, jobs: float, **days: int) -> float:
        rf = round(draw.uniform(0.05, 0.7), 2)
        parts.append({"part": part, "parent": parent, "price": 100, "rf": rf, **days})
        demand = jobs * rf
        lots[part] = draw.randint(18, 40), math.ceil(draw.uniform(0.3, 1.0) * math.sqrt(demand))
        supply.append({"part": part, "day": 0, "units": round(demand * draw.uniform(0.8, 1.2))})
        supply.append({"part": part, "day": lots[part][0], "units": lots[part][1]})
        return demand

    for number in range(bought):
        add(f"P{number}", "W", jobs, lead_days=draw.choice([6, 12, 30, 60]))
    for sra in ("S0", "S1", "S2"):
        removals = add(sra, "W", jobs, process_days=draw.randint(2, 6))
        supply[-2]["units"] = round(removals / 2)  # so that repairs, and their pieces, matter
        for number in range(3):
            add(f"{sra}-P{number}", sra, removals / 2, lead_days=draw.choice([4, 8, 30]))

    menu: list[Row] = []
    total = 0.0
    for number in range(actions):
        touched = draw.sample(sorted(lots), 2 + number % 3 if number < bundles else 1)
        cost = round(draw.lognormvariate(5.3, 0.7) * len(touched) ** 0.8, 2)
        total += cost
        for part in touched:
            day, units = lots[part]
            moved = {"from_day": day if draw.random() < 0.6 else None, "units": math.ceil(units * draw.uniform(0.3, 1))}
            price = cost if part == touched[0] else None
            menu.append({"action": f"A{number}", "cost": price, "part": part, "to_day": draw.randint(2, 9), **moved})
    schedule: list[Row] = [
        {"wra": "W", "day": 14 * job // jobs, "contribution": round(1.5 - job / jobs, 4)} for job in range(jobs)
    ]
    _write(folder, {"parts": parts, "schedule": schedule, "supply": supply, "actions": menu})
    return round(total / 4, 2)


def _write(folder: Path, tables: dict[str, list[Row]]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
            writer.writeheader()
            writer.writerows(rows)


if __name__ == "__main__":
    formula_errors()
