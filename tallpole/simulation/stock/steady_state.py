"""A WRA in its steady state: a warm-up, then runs of jobs with enough left out between them to be independent."""

import math

import numpy as np

from tallpole.formulas.stock.wait_models import WaitModel
from tallpole.instances.depot import Depot
from tallpole.instances.errors import InputError
from tallpole.instances.records import Position
from tallpole.instances.values.cells import shown
from tallpole.simulation.job_waits import PlayedJobs
from tallpole.simulation.sampling import Floats
from tallpole.simulation.stock.demands import JobStream, draw
from tallpole.simulation.stock.plans import Plans, first_alike, where_random, with_differences
from tallpole.simulation.stock.store import awp_days

# In multiples of the jobs inducted during the WRA's longest resupply. An exponential order outlasts the warm-up
# with chance 2e-9.
_WARM_UP, _GAP, _COUNTED = 20, 3, 12
_FEWEST_COUNTED = 200
_MOST_JOBS_PER_RESUPPLY = 250_000
_MOST_JOBS_PER_BATCH = 200  # a rare part's slow batch lengthens the runs by no more than this
LEAST_RATE = 1e-100  # any lower, and the days between jobs would overflow


class SteadyStateSampler:
    """Samples one WRA's mean AWP under several plans, on common random numbers."""

    fewest = 32

    def __init__(self, depot: Depot, wra: Position, plans: Plans, model: WaitModel) -> None:
        self.wra, self._depot, self._plans, self._model = wra, depot, plans, model
        self._alike = first_alike(depot, wra, plans)
        resupply_days = self._longest_resupply(wra, _MOST_JOBS_PER_BATCH)
        # With no inductions, measure a job that has the store to itself.
        self._rate = max(wra.rate, LEAST_RATE) if wra.rate else 1 / (1 + 50 * resupply_days)
        jobs = resupply_days * self._rate
        if jobs > _MOST_JOBS_PER_RESUPPLY:
            raise InputError(
                f"{shown(wra.part)}: {jobs:,.0f} jobs are inducted during its longest resupply, but a simulation "
                f"allows {_MOST_JOBS_PER_RESUPPLY:,}. Check that its rate is per day, and its lead times are in days."
            )
        self._warm_up, self._gap = math.ceil(_WARM_UP * jobs), math.ceil(_GAP * jobs)
        self.jobs = max(_FEWEST_COUNTED, math.ceil(_COUNTED * jobs))
        self.weight = wra.price * (wra.rate or 0.0)
        self.positions = len(depot.subtree(wra.index))
        self.work = (self.jobs + self._gap) * sum(depot.positions[index].share for index in depot.subtree(wra.index))
        self.rare_event_size = where_random(self._alike, self._longest_resupply(wra, 1e12) / self.jobs)

    def _longest_resupply(self, position: Position, most_jobs_per_batch: float) -> float:
        """Mean days along the slowest chain of orders and repairs, if no stock shortened it."""
        if not position.share:
            return 0.0
        children = (self._depot.positions[child] for child in position.children)
        parts = max((self._longest_resupply(child, most_jobs_per_batch) for child in children), default=0.0)
        if position.parent is None:
            return parts
        days = position.lead_days
        if position.children:
            days = max(position.process_days + parts, days if position.scrap else 0.0)
        stocked = [sets for plan in self._plans if (sets := plan[position.index] // position.quantity)]
        if stocked and position.rate:
            # Stock hides the wait for a batch of orders; a batch of repairs also bunches the demands for its parts.
            hidden = 0 if position.children else min(stocked)
            short = max(0, position.batch - 1 - hidden)
            days += min(short / position.share, most_jobs_per_batch) / max(position.rate, LEAST_RATE)
        return days

    def draw(self, runs: int, random: np.random.Generator) -> JobStream:
        stride = self.jobs + self._gap
        # Phases change a third of the way into each gap, since most of what that disturbs comes after it.
        since_warm_up = np.arange(-self._warm_up, runs * stride)
        run = (since_warm_up + 2 * self._gap // 3) // stride
        return draw(self._depot, self.wra, self._model, self._rate, np.clip(run, 0, runs - 1), random)

    def counted(self, by_job: Floats) -> Floats:
        """The jobs that count, with a row for each run."""
        return by_job[self._warm_up :].reshape(-1, self.jobs + self._gap)[:, : self.jobs]

    def sample(self, runs: int, random: np.random.Generator) -> Floats:
        stream = self.draw(runs, random)
        means = {plan: self.counted(awp_days(stream, self._plans[plan])).mean(axis=1) for plan in set(self._alike)}
        return with_differences(np.column_stack([means[plan] for plan in self._alike]))

    def played_jobs(self, runs: int, random: np.random.Generator) -> PlayedJobs:
        """Their weights add up to the WRA's rate in each run."""
        stream = self.draw(runs, random)
        waits = [self.counted(awp_days(stream, plan)).ravel() for plan in self._plans]
        scores = [(days, self.wra.price * days) for days in waits]
        return PlayedJobs(np.repeat(np.arange(runs), self.jobs), (self.wra.rate or 0.0) / self.jobs, waits, scores)
