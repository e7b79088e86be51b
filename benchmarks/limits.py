"""Stocking and expediting under limits.

The columns `volume` and `weight` are synthetic. Each limit and cap is 70% of what the best plan without them uses or
waits, so that they bind.
"""

import shutil
from pathlib import Path

import numpy as np
import pandas

from benchmarks import weeks
from benchmarks.protocol import CASES, command, table
from tallpole import expedite, stock

SHARE, GAP = 0.7, 1e-3
COLUMNS = ("volume", "weight")
STOCKING = [  # the case, its budget, its number of caps and the model of waiting
    ("radar-73", 1_000_000, 10, "U"),
    ("flat-73", 500_000, 10, "U"),
    ("single-150", 30_000, 0, "U"),
    ("flat-73", 500_000, 10, "store"),
]


def limits(scratch: Path, data: Path) -> str:
    """Each case asks for a gap of 1e-3, in the default time limit."""
    rows = []
    for name, budget, caps, assume in STOCKING:
        words = ("stock", "solve", *_limited_depot(name, budget, caps, assume, scratch), "--assume", assume)
        rows.append([name, assume, f"{budget:,}", caps, *_cells(*words, "--budget", budget)])
    budget = 50_000
    words = ("expedite", "solve", *_limited_week("week-73", budget, scratch), "--horizon", weeks.HORIZON)
    rows.append(["week-73", "", f"{budget:,}", "", *_cells(*words, "--budget", budget)])
    return table("Case | Assume | Budget | Caps | Limits that bind | Exact, s | Gap | Status | Picked by", rows)


def _cells(*words: object) -> list[object]:
    exact = command(*words, "--gap", GAP)
    found = exact.result
    assert not found["limits_passed"]
    priced = sum(row["price"] > 0 for row in found["limits"])
    return [priced, f"{exact.seconds:.1f}", f"{found['gap']:.1e}", found["status"], found["picked_by"]]


def _limited_depot(name: str, budget: float, caps: int, assume: str, scratch: Path) -> list[object]:
    """A parts table with the two columns and caps on so many WRAs, and then the options that limit those columns."""
    frame, draw = pandas.read_csv(CASES / f"{name}.csv"), np.random.default_rng(1)
    by_part = frame.drop_duplicates("part").set_index("part")
    volume = pandas.Series(draw.lognormal(0, 1, len(by_part)), by_part.index).round(2)
    weight = (draw.lognormal(0, 1, len(by_part)) * by_part["price"] ** 0.5 / 10).round(1)
    frame["volume"], frame["weight"] = frame["part"].map(volume), frame["part"].map(weight)
    free = stock.solve(frame, budget=budget, assume=assume, gap=GAP)
    used = stock.evaluate(frame, free, assume=assume, limits=dict.fromkeys(COLUMNS, 0)).limits
    capped = free.wras[:: max(1, len(free.wras) // max(1, caps))][:caps]
    days = {wra.part: round(SHARE * wra.awp_days, 3) for wra in capped}
    frame["max_awp_days"] = frame["part"].map(days).where(frame["parent"].isna())
    frame.to_csv(path := scratch / f"{name}.csv", index=False)
    return [path, *_options(used)]


def _limited_week(name: str, budget: float, scratch: Path) -> list[object]:
    """A week whose actions have the two columns, and then the options that limit them."""
    folder = shutil.copytree(CASES / name, scratch / name)
    actions, draw = pandas.read_csv(folder / "actions.csv"), np.random.default_rng(1)
    for column in COLUMNS:
        actions[column] = draw.lognormal(0, 1, len(actions)).round(1)
    actions.to_csv(folder / "actions.csv", index=False)
    free = expedite.solve(folder, horizon=weeks.HORIZON, budget=budget)
    used = expedite.evaluate(folder, free, horizon=weeks.HORIZON, limits=dict.fromkeys(COLUMNS, 0)).limits
    return [folder, *_options(used)]


def _options(used: list) -> list[str]:
    return [f"--limit={row.column}={SHARE * row.used:.1f}" for row in used]
