"""One WRA's schedule played out many times: which jobs need what, and whether it comes in time."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tallpole.instances.depot import Depot
from tallpole.instances.records import Action, Position, Week
from tallpole.simulation.sampling import Floats, Indices, successes

CREDIT, LATE, BASELINE, GAIN = range(4)  # the measures of one week

_ROUNDING_DAYS = 5e-10  # a unit due exactly at the cut-off is late, however the days were added up

Supply = dict[int, Counter[float]]  # units by position, then by day


def supply_after(week: Week, actions: Sequence[Action]) -> Supply:
    supply: Supply = defaultdict(Counter)
    for index, deliveries in week.supply.items():
        supply[index].update({delivery.day: delivery.units for delivery in deliveries})
    for move in (move for action in actions for move in action.moves):
        supply[move.position][move.to_day] += move.units
        if move.from_day is not None:
            supply[move.position][move.from_day] -= move.units
    return supply


@dataclass(frozen=True)
class _ScheduledDemands:
    """One position's demands in many weeks, in order."""

    position: Position
    on: Indices  # which of the parent's jobs or demands made each
    earlier: Indices  # how many came before each in its own week
    children: tuple["_ScheduledDemands", ...]


class ScheduleSampler:
    """Samples one WRA's week under a plan and with no action, on common random numbers."""

    fewest = 8192
    weight = 1.0

    def __init__(self, depot: Depot, week: Week, wra: Position, horizon: float, plan: Supply, baseline: Supply) -> None:
        self.wra, self._positions = wra, depot.positions
        jobs, inside = week.jobs[wra.index], depot.subtree(wra.index)
        self.jobs = len(jobs)
        self._days = np.array([job.day for job in jobs], dtype=float)
        self._credits = np.cumsum([0.0] + [job.contribution for job in jobs])  # by the number of jobs done
        self._cutoff = horizon - wra.process_days - wra.ship_days - wra.install_days - _ROUNDING_DAYS
        acted = any(plan[index] != baseline[index] for index in inside)
        self._supplies = [plan, baseline] if acted else [plan]
        self.positions = len(inside)
        self.work = len(jobs) * sum(depot.positions[index].share for index in inside)
        certain = self._days[0] >= self._cutoff or all(depot.positions[index].rf in (0, 1) for index in inside)
        largest = max(job.contribution for job in jobs)
        self.rare_event_size = np.zeros(4)
        if not certain:
            self.rare_event_size[[CREDIT, LATE, BASELINE, GAIN]] = largest, 1.0, largest, largest if acted else 0.0

    def credit(self, done: float) -> float:
        """What so many jobs earn. A fraction of a job earns that share of its contribution."""
        return float(np.interp(done, np.arange(self.jobs + 1), self._credits))

    def sample(self, runs: int, random: np.random.Generator) -> Floats:
        jobs = self.jobs
        needs = self._draw(self.wra, np.repeat(np.arange(runs), jobs), random)
        days = np.tile(self._days, runs)
        in_time = [self._ready(needs, days, supply) < self._cutoff for supply in self._supplies]
        done = [each.reshape(runs, jobs).sum(axis=1) for each in in_time]
        credit, baseline = self._credits[done[0]], self._credits[done[-1]]
        return np.column_stack([credit, jobs - done[0], baseline, credit - baseline])

    def _draw(
        self, parent: Position, parent_week: Indices, random: np.random.Generator
    ) -> tuple[_ScheduledDemands, ...]:
        needs = []
        for position in map(self._positions.__getitem__, parent.children):
            if len(on := successes(len(parent_week), position.rf, random)):
                week = parent_week[on]
                counts = np.bincount(week)
                earlier = np.arange(len(on)) - (np.cumsum(counts) - counts)[week]
                needs.append(_ScheduledDemands(position, on, earlier, self._draw(position, week, random)))
        return tuple(needs)

    def _ready(self, needs: Sequence[_ScheduledDemands], begun: Floats, supply: Supply) -> Floats:
        """The day on which each of an assembly's repairs has all its parts."""
        ready = begun.copy()
        for need in needs:
            position, days = need.position, begun[need.on]
            if position.children:
                back = self._ready(need.children, days, supply) + position.process_days
            else:
                back = days + position.lead_days
            filled = self._filled(need, back, supply[position.index])
            ready[need.on] = np.maximum(ready[need.on], filled)
        return ready

    def _filled(self, need: _ScheduledDemands, back: Floats, units_by_day: Counter[float]) -> Floats:
        """The day on which each demand has its whole set: first from those on hand or due in, then from reorders."""
        days = sorted(day for day, units in units_by_day.items() if units)
        units_so_far = np.cumsum([units_by_day[day] for day in days])
        units_needed = need.position.quantity * np.arange(1, self.jobs + 1)
        day_of_set = np.array([*days, np.inf])[np.searchsorted(units_so_far, units_needed)]
        filled: Floats = day_of_set[need.earlier]
        sets = units_by_day.total() // need.position.quantity
        reordered = np.flatnonzero(need.earlier >= sets)
        filled[reordered] = back[reordered - sets]
        return filled
