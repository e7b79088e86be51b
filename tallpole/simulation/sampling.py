"""Independent runs of each WRA, until the depot's total is known well enough.

A pilot decides how the runs are shared among the WRAs, and is then dropped. Were it kept, a WRA whose first runs
happened to miss its rare long waits would get no more, and the total would come out low.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from tallpole.solvers.clock import Clock, progress

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

WORK_AT_ONCE = 250_000  # jobs and demands held in memory together
_WORK_PER_POSITION = 2_000  # or more in a large WRA, to outweigh the fixed cost of each position's arrays
_PILOT_SHARE = 4  # the pilot has a quarter of the fewest runs
_WORK_TO_TRUST_ZERO = 5_000_000


class Sampler(Protocol):
    """One WRA's runs. Each gives a row of measures, and the first measure is the one held to the precision."""

    weight: float  # what a unit of each measure adds to the depot's total
    work: float  # jobs and demands in one run
    positions: int
    fewest: int  # runs
    rare_event_size: Floats  # how far one rare event, perhaps not seen yet, would move each measure of one run

    def sample(self, runs: int, random: np.random.Generator) -> Floats: ...


def successes(trials: int, chance: float, random: np.random.Generator) -> Indices:
    """Which of so many independent trials succeed. The work grows with the successes, not the trials."""
    if chance >= 1:
        return np.arange(trials)
    if chance <= 0:
        return np.arange(0)
    # The failures before each success are geometric: the whole part of an exponential with this mean.
    scale = -1 / math.log1p(-max(chance, 1e-300))
    found, last = [np.arange(0)], -1
    while last < trials - 1:
        expected = (trials - 1 - last) * chance
        gaps = random.exponential(scale, int(expected + 4 * math.sqrt(expected)) + 1)
        found.append(last + np.cumsum(np.minimum(gaps, trials).astype(np.intp) + 1))
        last = int(found[-1][-1])
    every = np.concatenate(found)
    return every[: np.searchsorted(every, trials)]


@dataclass(frozen=True)
class Estimate:
    """A mean, and half the width of its 95% interval."""

    mean: float
    margin: float

    def interval(self, least: float = -math.inf, most: float = math.inf) -> tuple[float, float]:
        return max(least, self.mean - self.margin), min(most, self.mean + self.margin)

    def within(self, precision: float) -> bool:
        return self.margin <= precision * abs(self.mean)


class Tally:
    """The running means and variances of a sampler's measures, in constant memory."""

    def __init__(self, sampler: Sampler) -> None:
        self.sampler = sampler
        self.runs = 0
        self._first = self._sum = self._squares = np.zeros(len(sampler.rare_event_size))

    def add(self, rows: Floats) -> None:
        if not self.runs:
            self._first = rows[0].copy()  # sums are taken about it, so that equal runs have no variance at all
        offsets = rows - self._first
        self._sum = self._sum + offsets.sum(axis=0)
        self._squares = self._squares + (offsets**2).sum(axis=0)
        self.runs += len(rows)

    def mean(self, measure: int) -> float:
        return float(self._first[measure] + self._sum[measure] / self.runs)

    def variance(self, measure: int) -> float:
        """Of the mean."""
        spread = self._squares[measure] - self._sum[measure] ** 2 / self.runs
        return max(0.0, float(spread)) / (self.runs - 1) / self.runs

    def unseen(self, measure: int) -> float:
        """A standard error for what has not happened yet. Alone, it gives the rule of three."""
        return 1.5 * float(self.sampler.rare_event_size[measure]) / self.runs

    def deviation_of_one_run(self) -> float:
        return math.sqrt(self.runs * (self.variance(0) + self.unseen(0) ** 2))

    def estimate(self, measure: int = 0) -> Estimate:
        return _combine([self], [1.0], measure)


def total(tallies: Sequence[Tally], measure: int = 0) -> Estimate:
    """The weighted sum over the WRAs."""
    return _combine(tallies, [tally.sampler.weight for tally in tallies], measure)


def _combine(tallies: Sequence[Tally], weights: Sequence[float], measure: int) -> Estimate:
    pairs = list(zip(tallies, weights, strict=True))
    mean = math.fsum(weight * tally.mean(measure) for tally, weight in pairs)
    parts = [weight**2 * tally.variance(measure) for tally, weight in pairs]
    unseen = max((weight * tally.unseen(measure) for tally, weight in pairs), default=0.0)
    variance = sum(parts) + unseen**2
    if not variance:
        return Estimate(mean, 0.0)
    # Welch and Satterthwaite's degrees of freedom.
    inverse = sum((part / variance) ** 2 / (tally.runs - 1) for part, tally in zip(parts, tallies, strict=True))
    return Estimate(mean, float(stdtrit(1 / max(inverse, 1e-9), 0.975)) * math.sqrt(variance))


def sample_until(
    samplers: Sequence[Sampler], *, precision: float, seed: int | Sequence[int], clock: Clock, work: float = math.inf
) -> list[Tally]:
    """Run until the total is within `precision` of itself, the clock runs out, or about `work` has been done.

    The pilot is finished whatever the time, since without it there is no answer.
    """
    generators = np.random.default_rng(seed).spawn(len(samplers))
    pilots = _run_pilots(samplers, generators, clock)
    shares = _shares(pilots)
    tallies = [Tally(sampler) for sampler in samplers]
    effort = 0.0  # the work to have done by the end of a round; the first has only each WRA's fewest runs
    while not clock.expired:
        for tally, share, random in zip(tallies, shares, generators, strict=True):
            wanted = max(tally.sampler.fewest, math.ceil(share * effort))
            while tally.runs < wanted and not clock.expired:
                _extend(tally, wanted, random)
        if clock.expired:
            break
        found = total(tallies)
        spent = sum(tally.runs * tally.sampler.work for tally in tallies)
        surely_zero = not found.mean and spent >= _WORK_TO_TRUST_ZERO
        if found.within(precision) or spent >= work or surely_zero:
            break
        reached = found.margin / abs(found.mean) if found.mean else math.inf
        progress(f"Simulating: within {min(reached, 1):.2%}, aiming at {precision:.2%}")
        effort = min(_growth(reached, precision) * (effort or spent / 3), 1.01 * work)
    return [tally if tally.runs >= pilot.runs else pilot for tally, pilot in zip(tallies, pilots, strict=True)]


def _run_pilots(samplers: Sequence[Sampler], generators: Sequence[np.random.Generator], clock: Clock) -> list[Tally]:
    pilots = [Tally(sampler) for sampler in samplers]
    for done, (pilot, random) in enumerate(zip(pilots, generators, strict=True)):
        progress(f"First runs: {done:,} of {len(samplers):,} WRAs")
        wanted = pilot.sampler.fewest // _PILOT_SHARE
        while pilot.runs < wanted:
            if clock.interrupted:
                raise KeyboardInterrupt
            _extend(pilot, wanted, random)
    return pilots


def _growth(reached: float, precision: float) -> float:
    """The next round's work over this one's. A margin falls with the square root of the work.

    The factor is at most 3, which keeps the WRAs level with each other should time run out in the middle of a round.
    """
    return max(1.2, 1.1 * min(reached / precision, 1.65) ** 2)


def _extend(tally: Tally, wanted: int, random: np.random.Generator) -> None:
    at_once = max(WORK_AT_ONCE, _WORK_PER_POSITION * tally.sampler.positions)
    runs = min(wanted - tally.runs, max(1, int(at_once / tally.sampler.work)))
    tally.add(tally.sampler.sample(runs, random))


def _shares(pilots: Sequence[Tally]) -> list[float]:
    """Each WRA's runs for one unit of work in all: Neyman's allocation, hedged against a pilot that misled."""
    work = np.array([pilot.sampler.work for pilot in pilots])
    deviations = np.array([pilot.sampler.weight * pilot.deviation_of_one_run() for pilot in pilots])
    effort = deviations * np.sqrt(work)
    effort = effort + 0.1 * effort.mean() if effort.any() else np.ones(len(pilots))
    return [float(share) for share in effort / effort.sum() / work]
