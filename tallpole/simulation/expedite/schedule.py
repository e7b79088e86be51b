"""One WRA's schedule played out many times: which jobs need what, and whether it comes in time."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tallpole.instances.depot import Depot
from tallpole.instances.records import Action, Position, Week
from tallpole.simulation.sampling import Floats, Indices
from tallpole.simulation.stock.demands import happenings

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
class _Needs:
    """One position's demands in many weeks, in order."""

    position: Position
    on: Indices  # which of the parent's jobs or demands made each
    earlier: Indices  # how many came before each in its own week
    children: tuple["_Needs", ...]


class Weeks:
    """Samples one WRA's week under a plan and with no action, on common random numbers."""

    fewest = 8192
    weight = 1.0

    def __init__(self, depot: Depot, week: Week, wra: Position, horizon: float, plan: Supply, none: Supply) -> None:
        self.wra, self._positions = wra, depot.positions
        jobs, inside = week.jobs[wra.index], depot.subtree(wra.index)
        self._days = np.array([job.day for job in jobs], dtype=float)
        self.credits = np.cumsum([0.0] + [job.contribution for job in jobs])  # by the number of jobs done
        self._cutoff = horizon - wra.process_days - wra.ship_days - wra.install_days - _ROUNDING_DAYS
        acted = any(plan[index] != none[index] for index in inside)
        self._supplies = [plan, none] if acted else [plan]
        self.positions = len(inside)
        self.work = len(jobs) * sum(depot.positions[index].share for index in inside)
        certain = self._days[0] >= self._cutoff or all(depot.positions[index].rf in (0, 1) for index in inside)
        largest = max(job.contribution for job in jobs)
        self.grain = np.array([largest, 1.0, largest, largest * acted]) * (not certain)

    def sample(self, runs: int, random: np.random.Generator) -> Floats:
        jobs = len(self._days)
        needs = self._draw(self.wra, np.repeat(np.arange(runs), jobs), random)
        days = np.tile(self._days, runs)
        done = [(self._ready(needs, days, each) < self._cutoff).reshape(runs, jobs).sum(1) for each in self._supplies]
        credit, baseline = self.credits[done[0]], self.credits[done[-1]]
        return np.column_stack([credit, jobs - done[0], baseline, credit - baseline])

    def _draw(self, parent: Position, parent_week: Indices, random: np.random.Generator) -> tuple[_Needs, ...]:
        needs = []
        for position in map(self._positions.__getitem__, parent.children):
            if len(on := happenings(len(parent_week), position.rf, random)):
                week = parent_week[on]
                counts = np.bincount(week)
                earlier = np.arange(len(on)) - (np.cumsum(counts) - counts)[week]
                needs.append(_Needs(position, on, earlier, self._draw(position, week, random)))
        return tuple(needs)

    def _ready(self, needs: Sequence[_Needs], begun: Floats, supply: Supply) -> Floats:
        """The day on which each of an assembly's repairs has all its parts."""
        ready = begun.copy()
        for need in needs:
            position, days = need.position, begun[need.on]
            if position.children:
                back = self._ready(need.children, days, supply) + position.process_days
            else:
                back = days + position.lead_days
            # A demand takes a whole set, once its last unit is there: first those on hand or due in, then reorders.
            lots = sorted((day, units) for day, units in supply[position.index].items() if units)
            last_units = position.quantity * np.arange(1, len(self._days) + 1)
            lot = np.searchsorted(np.cumsum([units for _, units in lots]), last_units)
            filled = np.array([day for day, _ in lots] + [np.inf])[lot][need.earlier]
            sets = sum(units for _, units in lots) // position.quantity
            reordered = np.flatnonzero(need.earlier >= sets)
            filled[reordered] = back[reordered - sets]
            ready[need.on] = np.maximum(ready[need.on], filled)
        return ready
