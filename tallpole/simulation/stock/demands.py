"""The luck of a stretch of jobs: when they come, what they need, and how long each order takes.

None of it depends on stock, so every plan can be played against the same draws.
"""

import math
from dataclasses import dataclass

import numpy as np

from tallpole.instances.depot import Depot
from tallpole.instances.records import Position
from tallpole.simulation.sampling import Floats, Indices


@dataclass(frozen=True)
class Demands:
    """One position's demands, in order. Each sends off one unit: an order, or a broken SRA."""

    position: Position
    on: Indices  # which of the parent's jobs, or removed units, made each demand
    run: Indices | None  # the run that each demand falls in, where a batch needs it
    phases: Indices | None  # for each run, where the count towards a batch stands
    luck: Floats | None  # the time of the resupply that fills each, over its mean; None where times are constant
    scrapped: Indices
    children: tuple["Demands", ...]


@dataclass(frozen=True)
class Stretch:
    """A WRA's jobs, by day of induction."""

    assume: str
    rate: float
    days: Floats
    children: tuple[Demands, ...]


def happenings(trials: int, chance: float, random: np.random.Generator) -> Indices:
    """Which of so many independent trials succeed. The work grows with the successes, not the trials."""
    if chance >= 1 or chance <= 0:
        return np.arange(trials if chance else 0)
    scale, found, last = -1 / math.log1p(-max(chance, 1e-300)), [np.arange(0)], -1
    while last < trials - 1:
        expected = (trials - 1 - last) * chance
        gaps = random.exponential(scale, int(expected + 4 * math.sqrt(expected)) + 1)
        found.append(last + np.cumsum(np.minimum(gaps, trials).astype(np.intp) + 1))
        last = int(found[-1][-1])
    every = np.concatenate(found)
    return every[: np.searchsorted(every, trials)]


def draw(depot: Depot, wra: Position, assume: str, rate: float, run: Indices, random: np.random.Generator) -> Stretch:
    """Draw one job for each entry of `run`, which numbers the runs from 0.

    Cycles that chance never shifts (batches, and NU's patterns) get a new phase in each run. Otherwise all runs
    would share one alignment of them, and agree with each other more than with the long-run mean.
    """
    runs = int(run[-1]) + 1 if len(run) else 1

    def among(parent_run: Indices, chance: float) -> Indices:
        if assume != "NU":
            return happenings(len(parent_run), chance, random)
        turns = np.arange(len(parent_run)) * chance + random.random(runs)[parent_run]
        return np.flatnonzero(turns - np.floor(turns) < chance)

    def demands(position: Position, parent_run: Indices, repaired: Indices | None) -> Demands:
        on = among(parent_run, position.rf)
        batched = position.batch > 1 and bool(wra.rate)
        scrapped, children = on[:0], []
        if position.children:
            own_run, kept = parent_run[on], None
            if position.scrap:
                scrapped = among(own_run, position.scrap)
                kept = np.delete(np.arange(len(on)), scrapped)
                own_run = own_run[kept]
            children = [demands(depot.positions[child], own_run, kept) for child in position.children]
        return Demands(
            position,
            on if repaired is None else repaired[on],
            parent_run[on] if batched else None,
            random.integers(position.batch, size=runs, dtype=np.intp) if batched else None,
            random.standard_exponential(len(on)) if assume == "U" else None,
            scrapped,
            tuple(children),
        )

    poisson = assume in ("U", "palm") and bool(wra.rate)
    ticks = np.cumsum(random.standard_exponential(len(run))) if poisson else np.arange(len(run)) + random.random()
    return Stretch(assume, rate, ticks / rate, tuple(demands(depot.positions[c], run, None) for c in wra.children))
