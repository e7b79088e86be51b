"""Drawn jobs as a history: the table that `fit` and the replay read."""

import math
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from tallpole.formulas.stock.wait_models import WaitModel
from tallpole.instances import limits
from tallpole.instances.depot import Depot
from tallpole.instances.errors import InputError
from tallpole.instances.records import Position
from tallpole.simulation.sampling import Floats, Indices
from tallpole.simulation.stock.demands import Demands, draw
from tallpole.simulation.stock.steady_state import LEAST_RATE
from tallpole.simulation.stock.store import play_position

_START = date(2000, 1, 1)
_MOST_DAYS = 36_500
_USUAL_ROWS = 200_000

_PartUsed = tuple[str, int, int, int]  # the part, its units, and the days on which it was ordered and received


class DrawnJob(NamedTuple):
    day: float
    wra: str
    used: list[_PartUsed]


def history_length(depot: Depot, days: int | None) -> int:
    """The days to record. Unless they are given, enough for about 200,000 rows, and at most a century."""
    rows_a_day = 0.0
    for wra in depot.wras:
        parts_per_job = sum(depot.positions[index].share for index in depot.subtree(wra.index)[1:])
        chance_of_no_part = math.prod(1 - depot.positions[child].rf for child in wra.children)
        rows_a_day += (wra.rate or 0.0) * (parts_per_job + chance_of_no_part)
    most = int(min(_MOST_DAYS, 0.9 * limits.ROWS / max(rows_a_day, 1)))
    days = days or max(1, int(min(_MOST_DAYS, _USUAL_ROWS / max(rows_a_day, 1))))
    if days > most:
        raise InputError(f"history_days: found {days:,}, but a history of this depot holds at most {most:,} days.")
    return days


def drawn_jobs(depot: Depot, stock: Sequence[int], model: WaitModel, days: int, seed: int) -> list[DrawnJob]:
    """Where each position has its own stock."""
    jobs = []
    for wra, random in zip(depot.wras, np.random.default_rng([seed, 1]).spawn(len(depot.wras)), strict=True):
        if (wra.rate or 0.0) > LEAST_RATE:
            jobs += _jobs(depot, wra, stock, model, days, random)
    return jobs


def whole_days(sent: Floats, took: Floats, days: int, random: np.random.Generator) -> Indices:
    """The day of each order and of its receipt, as two columns. One after the history's end is given as `days`."""
    # Rounding to whole days at random keeps the mean of a lead time such as 7.5 days.
    back = np.floor(sent) + np.floor(took + random.random(len(sent)))
    return np.column_stack([sent, back]).clip(0, days).astype(np.intp)


def history_rows(jobs: list[DrawnJob], days: int) -> Iterator[tuple[str | int, ...]]:
    """The header, and then a row for each part that a job used.

    A job lists its SRAs' parts too. An SRA is `ordered` when its repair begins, and `received` when it ends.
    """
    jobs.sort(key=lambda job: job.day)
    dates = [(_START + timedelta(day)).isoformat() for day in range(days)] + [""]
    yield "job", "wra", "inducted", "part", "units", "ordered", "received"
    for number, job in enumerate(jobs, 1):
        name, inducted = f"J{number:07}", dates[int(job.day)]
        for part, units, ordered, received in job.used:
            yield name, job.wra, inducted, part, units, dates[ordered], dates[received]
        if not job.used:
            yield name, job.wra, inducted, "", "", "", ""


def _jobs(
    depot: Depot, wra: Position, stock: Sequence[int], model: WaitModel, days: int, random: np.random.Generator
) -> list[DrawnJob]:
    rate = wra.rate or 0.0
    ample = int(rate * days + 8 * math.sqrt(rate * days)) + 20
    stream = draw(depot, wra, model, rate, np.zeros(ample, dtype=np.intp), random)
    jobs = [DrawnJob(day, wra.part, []) for day in stream.days.tolist()]

    def record(children: Sequence[Demands], parent_jobs: Indices, begun: Floats) -> None:
        for demands in (child for child in children if len(child.on)):
            position, own_jobs = demands.position, parent_jobs[demands.on]
            times = play_position(stream, demands, begun, stock)
            sent = begun[demands.on] + times.batch_delays
            orders = np.column_stack([own_jobs, whole_days(sent, times.resupply_days, days, random)])
            for job, ordered, received in orders.tolist():
                jobs[job].used.append((position.part, position.quantity, ordered, received))
            record(demands.children, own_jobs, sent)

    record(stream.children, np.arange(ample), stream.days)
    return [job for job in jobs if job.day < days]
