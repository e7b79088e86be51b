"""A simulated history, written as the table that `fit` and the replay read."""

import csv
import math
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from tallpole.instances import limits
from tallpole.instances.depot import Depot
from tallpole.instances.errors import InputError
from tallpole.instances.records import Position
from tallpole.instances.values.cells import guard
from tallpole.reports.files import whole_file
from tallpole.simulation.sampling import Floats, Indices
from tallpole.simulation.stock.demands import Demands, draw
from tallpole.simulation.stock.runs import LEAST_RATE
from tallpole.simulation.stock.store import flow

_START = date(2000, 1, 1)
_MOST_DAYS = 36_500
_USUAL_ROWS = 200_000


def history_length(depot: Depot, days: int | None) -> int:
    """The days to record. Unless they are given, enough for about 200,000 rows, and at most a century."""
    rows_a_day = 0.0
    for wra in depot.wras:
        parts = sum(depot.positions[index].share for index in depot.subtree(wra.index)[1:])
        none = math.prod(1 - depot.positions[child].rf for child in wra.children)
        rows_a_day += (wra.rate or 0.0) * (parts + none)
    most = int(min(_MOST_DAYS, 0.9 * limits.ROWS / max(rows_a_day, 1)))
    days = days or max(1, int(min(_MOST_DAYS, _USUAL_ROWS / max(rows_a_day, 1))))
    if days > most:
        raise InputError(f"history_days: found {days:,}, but a history of this depot holds at most {most:,} days.")
    return days


def write_history(path: Path, depot: Depot, stock: Sequence[int], assume: str, days: int, seed: int) -> None:
    """A job lists its SRAs' parts too. An SRA is `ordered` when its repair begins, and `received` when it ends."""
    streams = np.random.default_rng([seed, 1]).spawn(len(depot.wras))
    jobs = [
        job
        for wra, random in zip(depot.wras, streams, strict=True)
        if (wra.rate or 0.0) > LEAST_RATE
        for job in _jobs(depot, wra, stock, assume, days, random)
    ]
    jobs.sort(key=lambda job: job[0])
    dates = [(_START + timedelta(day)).isoformat() for day in range(days)] + [""]
    with whole_file(path) as scratch, scratch.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["job", "wra", "inducted", "part", "units", "ordered", "received"])
        for number, (day, wra, used) in enumerate(jobs, 1):
            rows = [(part, str(units), dates[ordered], dates[received]) for part, units, ordered, received in used]
            writer.writerows((f"J{number:07}", wra, dates[int(day)], *row) for row in rows or [("",) * 4])


def _jobs(
    depot: Depot, wra: Position, stock: Sequence[int], assume: str, days: int, random: np.random.Generator
) -> Iterator[tuple[float, str, list[tuple[str, int, int, int]]]]:
    """Each job's day, WRA and parts. A day that falls after the history's end is given as `days`."""
    rate = wra.rate or 0.0
    ample = int(rate * days + 8 * math.sqrt(rate * days)) + 20
    stretch = draw(depot, wra, assume, rate, np.zeros(ample, dtype=np.intp), random)
    used: list[list[tuple[str, int, int, int]]] = [[] for _ in range(ample)]

    def record(children: Sequence[Demands], parent_jobs: Indices, begun: Floats) -> None:
        for demands in (child for child in children if len(child.on)):
            played, position = flow(stretch, demands, begun, stock), demands.position
            jobs, sent = parent_jobs[demands.on], begun[demands.on] + played.held_back
            # Rounding to whole days at random keeps the mean of a lead time such as 7.5 days.
            received = np.floor(sent) + np.floor(played.took + random.random(len(sent)))
            part = guard(position.part)
            for job, *dates in np.column_stack([jobs, sent.clip(0, days), received.clip(0, days)]).astype(int).tolist():
                used[job].append((part, position.quantity, dates[0], dates[1]))
            record(demands.children, jobs, sent)

    record(stretch.children, np.arange(ample), stretch.days)
    name = guard(wra.part)
    return ((day, name, parts) for day, parts in zip(stretch.days.tolist(), used, strict=True) if day < days)
