"""How long single jobs wait, under a plan and without it. It watches the jobs of either problem's samplers."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from tallpole.simulation.outcomes import Outcome, Simulated
from tallpole.simulation.sampling import Floats, Indices, Sampler, sample_until, total
from tallpole.solvers.clock import Clock

_BAND_ENDS = (0, 1, 3, 7, 14, 30, 60, 90, 180, 365, math.inf)  # in days
_BANDS = len(_BAND_ENDS)
_SCORES = 2
_MOST_FEWEST = 256  # runs; only the depot's total is asked for, so no one WRA needs many
_PRECISION = 0.01
_MOST_WORK = 20_000_000  # a limit on work, not on time, so that the same plan gives the same figures
_WORK_PER_POSITION = 200  # the fixed cost of its arrays
_NO_WAIT = 1e-7  # days


class PlayedJobs(NamedTuple):
    """The jobs of some runs. The lists have an entry for the plan, and one for things as they stand."""

    run: Indices
    weight: float  # how much each job counts, beside those of other samplers
    waits: Sequence[Floats]
    scores: Sequence[tuple[Floats, Floats]]  # what each job adds to the `figure` and the `value` of an `Outcome`


class JobSampler(Sampler, Protocol):
    def played_jobs(self, runs: int, random: np.random.Generator) -> PlayedJobs: ...


class _BandSampler:
    """For each of the two plans, a run's measures are its two scores and then its jobs in each band."""

    weight = 1.0

    def __init__(self, jobs: JobSampler) -> None:
        self._jobs, self.work, self.positions = jobs, jobs.work, jobs.positions
        self.fewest = min(jobs.fewest, _MOST_FEWEST)
        self.rare_event_size = np.zeros(2 * (_SCORES + _BANDS))

    def sample(self, runs: int, random: np.random.Generator) -> Floats:
        jobs = self._jobs.played_jobs(runs, random)
        columns = []
        for waits, scores in zip(jobs.waits, jobs.scores, strict=True):
            columns += [np.bincount(jobs.run, score, runs) for score in scores]
            bands = np.searchsorted(_BAND_ENDS, waits - _NO_WAIT)
            columns.append(np.bincount(jobs.run * _BANDS + bands, minlength=runs * _BANDS).reshape(runs, _BANDS))
        return np.array(jobs.weight * np.column_stack(columns), dtype=np.float64)


def job_waits(samplers: Sequence[JobSampler], clock: Clock, *, per: float = 1.0) -> Simulated | None:
    """The figure is divided by `per`. None if there are no jobs, or too many for the clock."""
    banded = [_BandSampler(sampler) for sampler in samplers]
    least_work = sum(each.fewest * each.work + _WORK_PER_POSITION * each.positions for each in banded)
    if not banded or least_work > 5 * _MOST_WORK:
        return None
    try:
        tallies = sample_until(banded, precision=_PRECISION, seed=0, clock=clock, work=_MOST_WORK)
    except KeyboardInterrupt:  # also how the first runs are given up, by a clock that interrupts them
        if clock.expired:
            return None
        raise

    def outcome(first: int) -> Outcome:
        figure, value, *bands = (total(tallies, first + measure) for measure in range(_SCORES + _BANDS))
        jobs = sum(band.mean for band in bands) or 1.0
        shares = {end: band.mean / jobs for end, band in zip(_BAND_ENDS, bands, strict=True)}
        return Outcome(figure.mean / per, figure.margin / per, value.mean, shares)

    return Simulated(after=outcome(0), before=outcome(_SCORES + _BANDS))
