"""What the runs of a store measure.

A run's measures are the pipeline under each plan, by how much each later plan's exceeds the first's, and then each
WRA's mean AWP under the first plan. The pipeline is a measure of its own, since its WRAs are not independent.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from tallpole.instances.records import Position
from tallpole.simulation.sampling import Floats, Indices
from tallpole.simulation.stock.plans import where_random, with_differences
from tallpole.simulation.store.groups import PlayedGroup
from tallpole.simulation.store.playing import StorePlay
from tallpole.simulation.store.workload import Workload

ShelfPlans = Sequence[Mapping[str, int]]  # each is the stock of every shelf, by its part

_SHORTEST, _LONGEST, _BIN_WIDTH = 1e-4, 1e7, 0.01  # the bins of waits, in days, are 1% wide
_BINS = 2 + math.ceil(math.log(_LONGEST / _SHORTEST) / _BIN_WIDTH)


class WaitCounts:
    """How many of each WRA's jobs waited how long, in constant memory. The first bin is for no wait."""

    def __init__(self, wras: int) -> None:
        self._jobs = np.zeros((wras, _BINS), dtype=np.intp)
        self._longest = np.zeros((wras, _BINS))

    def add(self, wra: Indices, waits: Floats) -> None:
        steps = np.log(np.clip(waits, _SHORTEST, _LONGEST) / _SHORTEST) / _BIN_WIDTH
        cells = wra * _BINS + np.where(waits > 0, 1 + steps.astype(np.intp), 0)
        np.add.at(self._jobs.ravel(), cells, 1)
        np.maximum.at(self._longest.ravel(), cells, waits)

    def no_wait(self, wra: int) -> float | None:
        """The share of jobs that started at once. None if no job came."""
        jobs = self._jobs[wra]
        return float(jobs[0] / jobs.sum()) if jobs.any() else None

    def wait_90_days(self, wra: int) -> float | None:
        """A wait that nine jobs in ten did not pass, within 1% of the least such."""
        jobs = np.cumsum(self._jobs[wra])
        return round(float(self._longest[wra, np.searchsorted(10 * jobs, 9 * jobs[-1])]), 6) if jobs[-1] else None


class StoreMeasures:
    """Plays workloads under every plan. `jobs` is how many of each measured WRA's jobs a run is expected to count."""

    def __init__(self, group: PlayedGroup, wras: Sequence[Position], jobs: Floats, plans: ShelfPlans) -> None:
        self.wras, self.jobs, self.waits = wras, jobs, WaitCounts(len(wras))
        self.first_wra = 2 * len(plans) - 1  # the measure
        self._group = group
        levels = [[plan[shelf.part] for shelf in group.shelves] for plan in plans]
        self._alike = [levels.index(own) for own in levels]
        self._stocks = {plan: np.array(levels[plan], dtype=np.intp) for plan in self._alike}
        self._weights = np.array([wra.price * (wra.rate or 0.0) for wra in wras])
        places = {wra.part: place for place, wra in enumerate(wras)}
        self._place = np.array([places.get(wra.part, -1) for wra in group.wras])
        self._jobs_so_far, self._days_so_far = np.zeros(len(wras)), np.zeros((len(plans), len(wras)))

    def rare_event_size(self, longest_waits: Floats) -> Floats:
        """How far one job with its WRA's longest wait would move each measure of a run."""
        days = longest_waits / self.jobs
        return np.concatenate([where_random(self._alike, float((self._weights * days).max())), days])

    def waits_by_plan(self, work: Workload) -> list[Floats]:
        """Every job's wait. Plans that are alike are played once."""
        waits = {plan: StorePlay(self._group, work, stock).waits for plan, stock in self._stocks.items()}
        return [waits[plan] for plan in self._alike]

    def of(self, work: Workload, counted: NDArray[np.bool_]) -> Floats:
        """A row of measures for each run, from the jobs that are `counted`."""
        chosen = np.flatnonzero(counted & (self._place[work.wra] >= 0))
        wra = self._place[work.wra[chosen]]
        cells, shape = work.run[chosen] * len(self.wras) + wra, (work.runs, len(self.wras))
        waits = [days[chosen] for days in self.waits_by_plan(work)]
        self.waits.add(wra, waits[0])
        jobs = np.bincount(cells, minlength=math.prod(shape)).reshape(shape)
        days = np.array([np.bincount(cells, each, math.prod(shape)).reshape(shape) for each in waits])
        awp = self._mean_waits(days.astype(float), jobs)
        return np.column_stack([with_differences((awp * self._weights).sum(axis=2).T), awp[0]])

    def _mean_waits(self, days: Floats, jobs: Indices) -> Floats:
        """By plan, run and WRA.

        Dividing by the jobs that came would be biased, since more jobs mean longer waits. So the divisor is the jobs
        expected, and each job more or fewer is offset at the mean wait of earlier runs: a control variate.
        """
        usual = self._days_so_far / np.maximum(self._jobs_so_far, 1)
        self._days_so_far += days.sum(axis=1)
        self._jobs_so_far += jobs.sum(axis=0)
        means: Floats = (days - usual[:, None, :] * (jobs - self.jobs)) / self.jobs
        return means
