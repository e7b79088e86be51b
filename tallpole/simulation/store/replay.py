"""Past jobs played against the shelves of a store."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tallpole.instances.records import Position, Usage
from tallpole.instances.tables.shelves import Shelf, ShelfUse
from tallpole.instances.values.cells import fold
from tallpole.simulation.sampling import Floats
from tallpole.simulation.stock.order_times import OrderTimes, PastOrders
from tallpole.simulation.stock.past import PastJob, Tree, jobs_by_wra, replayed_wras, warn_of_parts
from tallpole.simulation.store.groups import PlayedGroup, is_cannibalised
from tallpole.simulation.store.measures import ShelfPlans, StoreMeasures
from tallpole.simulation.store.workload import FIRST_JOB, DemandStage, Workload


class _PastDemand(NamedTuple):
    job: int
    sra: str | None  # the folded id of the SRA that the part went on, unless it went on the WRA
    usage: Usage | None  # None for an SRA that the job only implies, by listing its parts
    units: int
    cannibalised: bool


class StoreReplay:
    """Samples the pipeline over all the past jobs. Runs differ only in the order times that had to be drawn.

    A part that has a shelf is drawn from it, even by a WRA whose tree lacks the part.
    """

    fewest = 32
    weight = 1.0
    positions = 0  # runs are played one at a time

    def __init__(
        self, wras: Sequence[Position], shelves: Sequence[Shelf], usages: Sequence[Usage], plans: ShelfPlans
    ) -> None:
        by_wra = jobs_by_wra(usages)
        wras = replayed_wras(wras, usages)
        self._group = group = PlayedGroup(wras, shelves, replayed=True)
        rows = {job: row for row, job in enumerate(dict.fromkeys(usage.job for usage in usages))}
        jobs = [(number, job) for number, wra in enumerate(wras) for job in by_wra[fold(wra.part)]]
        jobs.sort(key=lambda pair: (pair[1].inducted, rows[pair[1].id]))

        self._demands = _demands_by_shelf(group, jobs)
        self._opened = {(demand.job, demand.sra) for own in self._demands.values() for demand in own}
        self._repairs: dict[tuple[int, str | None], int] = {(job, None): FIRST_JOB + job for job in range(len(jobs))}
        self._next_repair = FIRST_JOB + len(jobs)
        self._times = OrderTimes(usages)
        used = [[number for number in stage if number in self._demands] for stage in group.stages]
        self._orders = [[self._past_orders(number) for number in stage] for stage in used if stage]
        self._work = Workload(
            wra=np.array([number for number, _ in jobs]),
            run=np.zeros(len(jobs), dtype=np.intp),
            days=np.array([(job.inducted - jobs[0][1].inducted).days for _, job in jobs], dtype=float),
            stages=[self._stage(stage) for stage in used if stage],
            last_batch_closes=np.zeros((len(shelves), 1)),  # so it goes with the shelf's last demand
        )
        self._warn(jobs)

        self.measures = StoreMeasures(group, wras, np.bincount(self._work.wra).astype(float), plans)
        self.work = float(len(jobs) + sum(len(own) + 1000 for own in self._demands.values()))
        self._time_range = max((orders.time_range() for stage in self._orders for orders in stage), default=0.0)
        self.rare_event_size = self.measures.rare_event_size(np.full(len(wras), self._time_range))
        self._only_run: Floats | None = None

    def sample(self, runs: int, random: np.random.Generator) -> Floats:
        if self._time_range:
            return np.concatenate([self._run(random) for _ in range(runs)])
        if self._only_run is None:  # nothing is drawn, so one run stands for all
            self._only_run = self._run(random)
        return np.tile(self._only_run, (runs, 1))

    def jobs_counted(self, runs: int) -> list[int]:
        """For each WRA. Every run plays the same jobs."""
        return [int(jobs) for jobs in self.measures.jobs]

    def _run(self, random: np.random.Generator) -> Floats:
        stages = [
            replace(stage, resupply_days=np.concatenate([orders.draw(random) for orders in by_shelf]))
            for stage, by_shelf in zip(self._work.stages, self._orders, strict=True)
        ]
        return self.measures.of(replace(self._work, stages=stages), np.ones(len(self._work.days), dtype=bool))

    def _past_orders(self, number: int) -> PastOrders:
        shelf, demands = self._group.shelves[number], self._demands[number]
        # Where a job lists an SRA twice, its parts go on the last.
        last_of_job = {demand.job: place for place, demand in enumerate(demands)}
        opened = [place for job, place in last_of_job.items() if (job, fold(shelf.part)) in self._opened]
        return self._times.orders(shelf, shelf.is_sra, [demand.usage for demand in demands], opened)

    def _stage(self, numbers: Sequence[int]) -> DemandStage:
        """Stages must be made in order, since each numbers the repairs that make the next ones' demands."""
        shelves = self._group.shelves
        demands = [(number, demand) for number in numbers for demand in self._demands[number]]
        are_sras = shelves[numbers[0]].is_sra
        if are_sras:
            for repair, (number, demand) in enumerate(demands, self._next_repair):
                self._repairs[demand.job, fold(shelves[number].part)] = repair
            self._next_repair += len(demands)
        return DemandStage(
            are_sras=are_sras,
            shelf=np.array([number for number, _ in demands]),
            run=np.zeros(len(demands), dtype=np.intp),
            made_by=np.array([self._repairs[demand.job, demand.sra] for _, demand in demands]),
            units=np.array([demand.units for _, demand in demands]),
            resupply_days=np.zeros(len(demands)),  # each run draws its own
            cannibalised=np.flatnonzero([demand.cannibalised for _, demand in demands]),
        )

    def _warn(self, jobs: Sequence[tuple[int, PastJob]]) -> None:
        shelves = self._group.shelves
        known = {fold(shelf.part) for shelf in shelves}
        unknown = {rows[0].part or "" for _, job in jobs for part, rows in job.used.items() if part not in known}
        opened = {sra for _, sra in self._opened}
        removed = [shelves[number].part for number in self._demands if shelves[number].is_sra]
        warn_of_parts(unknown, {sra for sra in removed if fold(sra) not in opened})


def _demands_by_shelf(group: PlayedGroup, jobs: Sequence[tuple[int, PastJob]]) -> Mapping[int, list[_PastDemand]]:
    """`jobs` gives each job with its WRA's place in the group."""
    numbers = {fold(shelf.part): number for number, shelf in enumerate(group.shelves)}
    uses: dict[tuple[bool, str, str], ShelfUse] = {}
    parts_of: dict[str, dict[str, None]] = defaultdict(dict)
    for part, shelf in zip(numbers, group.shelves, strict=True):
        for use in shelf.uses:
            uses[use.by_wra, fold(use.line.parent or ""), part] = use
            parts_of[fold(use.line.parent or "")][part] = None
    trees = [Tree(fold(wra.part), lambda assembly: sorted(parts_of[assembly])) for wra in group.wras]

    demands = defaultdict(list)
    for job, (wra, past) in enumerate(jobs):
        for part, parent in trees[wra].parents(past.used).items():
            if part not in numbers:
                continue
            on_wra = parent == trees[wra].wra
            line = uses.get((on_wra, parent, part))
            quantity = line.quantity if line else int(group.smallest_set[numbers[part]])
            marked = line is not None and is_cannibalised(line)
            rows: Sequence[Usage | None] = past.used.get(part) or [None]
            for usage in rows:
                units = usage.units if usage and usage.units else quantity
                demands[numbers[part]].append(_PastDemand(job, None if on_wra else parent, usage, units, marked))
    return dict(demands)
