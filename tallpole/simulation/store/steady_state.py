"""A group of WRAs in its steady state. Every run begins afresh, so runs are independent.

With constant times, a store forgets its start after its longest chain of resupply. That is each run's warm-up.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from tallpole.instances.errors import InputError
from tallpole.instances.records import Position
from tallpole.instances.tables.shelves import Shelf
from tallpole.instances.values.cells import shown
from tallpole.simulation.job_waits import PlayedJobs
from tallpole.simulation.sampling import Floats
from tallpole.simulation.store.drawing import DrawnJobs, draw_workload, poisson_inductions
from tallpole.simulation.store.groups import PlayedGroup, independent_groups, is_cannibalised
from tallpole.simulation.store.measures import ShelfPlans, StoreMeasures
from tallpole.simulation.store.workload import Workload

_COUNTED = 12  # times the longest resupply
_FEWEST_COUNTED = 200  # jobs in a run, for each WRA on average
_MOST_JOBS_FOR_BATCHES = 1_000  # for each WRA: a rare part's slow batch lengthens the warm-up by no more than this
_USUAL_WORK, _MOST_WORK = 2_000_000, 5_000_000  # jobs and demands: those counted in a run, and in one resupply
_IDLE = 1e-6  # a WRA with fewer jobs than this in the group's longest wait is idle: its jobs never meet


class StoreSampler:
    """Samples a group's pipeline under several plans, on common random numbers.

    It measures the `busy` WRAs, unless it is given `idle` ones. Those are measured on jobs that come among the busy
    WRAs' jobs, too far apart to meet each other.
    """

    fewest = 32
    weight = 1.0

    def __init__(
        self, group: PlayedGroup, plans: ShelfPlans, busy: Sequence[Position], idle: Sequence[Position] = ()
    ) -> None:
        self._group = group
        self._rates = {wra.part: wra.rate or 0.0 for wra in busy}
        self._turns = {wra.part: turn for turn, wra in enumerate(idle)}
        jobs_a_day = sum(self._rates.values())
        work_a_day = jobs_a_day + float(group.demand.sum())
        resupply = max(_longest_waits(group, []).values())
        _check_size(group, resupply * work_a_day)

        days_per_job = len(busy) / jobs_a_day if busy else 0.0
        longest = _longest_waits(group, plans)
        looks_ahead = any(shelf.is_sra or any(map(is_cannibalised, shelf.uses)) for shelf in group.shelves)
        self._warm_up = resupply
        if looks_ahead:  # a later job's repair or part can serve an earlier job, and a slow batch holds up others
            most = min(_MOST_JOBS_FOR_BATCHES * days_per_job, _USUAL_WORK / max(work_a_day, 1e-100))
            self._warm_up += min(3 * (max(longest.values()) - resupply), most)
        if idle:
            self._turn_days = 2 * self._warm_up or 1.0
            affordable = _USUAL_WORK / 20 / max(work_a_day * self._turn_days * len(idle), 1.0)
            self._rounds = int(np.clip(affordable, 1, _FEWEST_COUNTED))
            self._counted = self._rounds * len(idle) * self._turn_days
            jobs = np.full(len(idle), float(self._rounds))
        else:
            wanted = max(_COUNTED * resupply, 2 * self._warm_up, _FEWEST_COUNTED * days_per_job)
            self._counted = max(self._warm_up, min(wanted, _USUAL_WORK / work_a_day))
            jobs = self._counted * np.array(list(self._rates.values()))
        self._days = self._warm_up + self._counted + (self._warm_up if looks_ahead else 0.0)

        self.measures = StoreMeasures(group, idle or busy, jobs, plans)
        self.rare_event_size = self.measures.rare_event_size(np.array([longest[wra.part] for wra in idle or busy]))
        uses = sum(len(shelf.uses) for shelf in group.shelves)
        self.work = work_a_day * self._days + float(group.batch.sum()) + (float(jobs.sum()) * (1 + uses) if idle else 0)
        self.positions = uses // 8  # shelves are played together, so each has little fixed cost

    def sample(self, runs: int, random: np.random.Generator) -> Floats:
        return self.measures.of(*self._draw(runs, random))

    def played_jobs(self, runs: int, random: np.random.Generator) -> PlayedJobs:
        """Their weights add up to the WRAs' rates in each run, on average."""
        work, counted = self._draw(runs, random)
        prices = np.array([wra.price for wra in self._group.wras])[work.wra[counted]]
        waits = [days[counted] for days in self.measures.waits_by_plan(work)]
        return PlayedJobs(work.run[counted], 1 / self._counted, waits, [(days, prices * days) for days in waits])

    @property
    def measures_idle_wras(self) -> bool:
        return bool(self._turns)

    def _draw(self, runs: int, random: np.random.Generator) -> tuple[Workload, NDArray[np.bool_]]:
        """Some runs, and which of their jobs count."""
        inductions = [self._inductions(wra, runs, random) for wra in self._group.wras]
        work = draw_workload(self._group, inductions, days=self._days, runs=runs, under_way=True, random=random)
        return work, (work.days >= self._warm_up) & (work.days < self._warm_up + self._counted)

    def jobs_counted(self, runs: int) -> list[int]:
        """For each WRA, to within chance."""
        return [round(runs * jobs) for jobs in self.measures.jobs.tolist()]

    def _inductions(self, wra: Position, runs: int, random: np.random.Generator) -> DrawnJobs:
        if wra.part not in self._turns:
            return poisson_inductions(self._rates.get(wra.part, 0.0), self._days, runs, random)
        turns = np.arange(self._rounds) * len(self._turns) + self._turns[wra.part]
        days = self._warm_up + turns * self._turn_days
        return DrawnJobs(np.repeat(np.arange(runs), self._rounds), np.tile(days, runs))


def store_samplers(wras: Sequence[Position], shelves: Sequence[Shelf], plans: ShelfPlans) -> list[StoreSampler]:
    """Samplers that are independent of each other, and between them measure every WRA once."""
    samplers = []
    for group in independent_groups(wras, shelves):
        longest = max(1.0, *_longest_waits(group, plans).values())
        busy = [wra for wra in group.wras if (wra.rate or 0.0) * longest >= _IDLE]
        idle = [wra for wra in group.wras if (wra.rate or 0.0) * longest < _IDLE]
        if busy:
            samplers.append(StoreSampler(group, plans, busy))
        if idle:
            samplers.append(StoreSampler(group, plans, busy, idle))
    return samplers


def _longest_waits(group: PlayedGroup, plans: ShelfPlans) -> Mapping[str, float]:
    """For each WRA, the days along its slowest chain of orders and repairs, with the plans' mean waits for batches."""
    longest: dict[tuple[bool, str | None], float] = defaultdict(float)
    for number in reversed(range(len(group.shelves))):
        shelf = group.shelves[number]
        days = shelf.lead_days
        if shelf.is_sra:
            days = max(shelf.process_days + longest[False, shelf.part], days if shelf.scrap else 0.0)
        stocked = [plan[shelf.part] for plan in plans if plan[shelf.part] >= group.smallest_set[number]]
        if stocked and group.batch[number] > 1:
            hidden = min(stocked) // max(use.quantity for use in shelf.uses)  # demands that stock covers meanwhile
            days += max(0, shelf.batch - 1 - hidden) / shelf.demand
        for use in shelf.uses:
            if use.line.rf:
                longest[use.by_wra, use.line.parent] = max(longest[use.by_wra, use.line.parent], days)
    return {wra.part: longest[True, wra.part] for wra in group.wras}


def _check_size(group: PlayedGroup, work: float) -> None:
    if work > _MOST_WORK:
        busiest = max(group.wras, key=lambda wra: wra.rate or 0.0)
        raise InputError(
            f"{shown(busiest.part)}: with any WRAs that share its shelves, it has {work:,.0f} jobs and demands during "
            f"the longest resupply, but a simulation allows {_MOST_WORK:,}. Check that rates are per day, and lead "
            "times are in days."
        )
