"""One WRA's rows for the knapsack: the plans found so far, and a bound on all the others."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from tallpole.formulas.expedite.availability import WraAvailability
from tallpole.formulas.expedite.demand_counts import Floats
from tallpole.solvers.clock import Clock
from tallpole.solvers.expedite.completion_bound import Prospects
from tallpole.solvers.expedite.groups import Group, Menu
from tallpole.solvers.expedite.labels import MOST_NUMBERS, Labels, Limits, Sieve, Span, check, join
from tallpole.solvers.expedite.options import list_options
from tallpole.solvers.expedite.order import in_order
from tallpole.solvers.expedite.staircase import Staircase
from tallpole.solvers.knapsack.choice import Rows
from tallpole.solvers.knapsack.merge import Array, frontier, lower_hull

ROUNDING = 1e-13  # of a WRA's greatest availability: plans this close are equal

_FEW = 64  # labels: a bound would cost more than it saves


class Bar(NamedTuple):
    """What the rest of the depot demands: a row matters only above every line, `start + slope * cost`."""

    starts: Floats
    slopes: Floats

    def at(self, costs: Floats) -> Floats:
        heights: Floats = (self.starts + self.slopes * costs[:, None]).max(axis=1)
        return heights


class WraSearch:
    """Every plan that matters is matched in cost and availability by a step of `found` or of `hopes`.

    With `hull`, a plan matters only above the concave hull of those found.
    """

    def __init__(self, outlook: WraAvailability, costs: Sequence[int], most: int, *, hull: bool = False) -> None:
        self.outlook, self._costs, self._hull = outlook, costs, hull
        total = sum(cost for cost, touches in zip(costs, outlook.touches, strict=True) if touches and cost <= most)
        self._most = min(most, total)
        # Costs past 2**53 are not exact as floats. They are then taken a little low in a bound.
        self._type, self._shade = (np.int64, 1.0) if total < 2**48 else (object, 1 - 1e-14)
        self.found = Staircase(np.zeros(1, self._type), np.array([outlook.availability(0)]))
        self.plans: Array = np.zeros(1, dtype=object)
        self.hopes = Staircase(np.zeros(1, self._type), np.array([outlook.ceiling]))
        self._menu: Menu | None = None
        self._whole: dict[Group, Labels] = {}
        self.widest = max(64, MOST_NUMBERS // max(16, outlook.live))
        self._noise = ROUNDING * outlook.ceiling
        self._limit_hopes(self.hopes if any(outlook.touches) else self.found)

    @property
    def settled(self) -> bool:
        return not len(self.hopes.costs)

    def rows(self) -> Rows:
        return Rows(self.found.costs.tolist(), (-self.found.values).tolist())

    def cover(self) -> Staircase:
        return Staircase(*map(np.concatenate, zip(self.found, self.hopes, strict=True))).undominated()

    def offer(self, costs: Array, values: Floats, plans: Array) -> None:
        better = values > self.found.at(costs)
        if better.any():
            costs = np.concatenate((self.found.costs, costs[better].astype(self._type)))
            values = np.concatenate((self.found.values, values[better]))
            rows = frontier(costs, -values)
            self.found = Staircase(costs[rows], values[rows])
            self.plans = np.concatenate((self.plans, plans[better].astype(object)))[rows]

    def _limit_hopes(self, other: Staircase) -> None:
        """Two true bounds give a third, their minimum."""
        costs = np.concatenate((self.hopes.costs, other.costs.astype(self._type)))
        values = np.minimum(self.hopes.at(costs), other.undominated().at(costs))
        useful = (values > self.found.at(costs) + self._noise) & (costs <= self._most)
        self.hopes = Staircase(costs[useful], values[useful]).undominated()

    def raise_bar(self, bar: Bar) -> None:
        """Give up the hopes, and the costs, that cannot clear the bar."""
        useful = self.hopes.values > bar.at(self.hopes.costs.astype(float))
        self.hopes = Staircase(self.hopes.costs[useful], self.hopes.values[useful])
        rising = bar.slopes > 0
        if useful.any() and rising.any():
            reach = ((self.hopes.values[-1] - bar.starts[rising]) / bar.slopes[rising]).min()
            self._most = int(min(self._most, reach * (1 + 1e-9) + 1))

    def sweep(self, width: int, bar: Bar | None, clock: Clock) -> None:
        """Join the groups one at a time, keeping at most `width` labels. Raises `OutOfTimeError`, losing nothing."""
        outlook = self.outlook
        menu = self._menu = self._menu or Menu(outlook, self._costs, self._most)
        limits = Limits(self._most * menu.scale, min(width, self.widest), clock)
        options = list_options(menu, limits, self._whole)
        unaided = {group: 1.0 if group.child is None else outlook.standing[group.child] for group in options}
        gains = {g: float((options[g].chances.max(axis=0) / np.maximum(unaided[g], 1e-9)).sum()) for g in options}
        groups = in_order({group: group.actions for group in options}, gains)
        prospects = Prospects([options[group] for group in groups], limits, outlook.live, self._shade)
        ones = np.ones(outlook.live)
        standing, spans, later = [ones], [Span(ones, ones)], [0]  # of the groups after each, from the last one back
        for group in groups[:0:-1]:
            standing.append(standing[-1] * unaided[group])
            spans.append(spans[-1].times(Span.of(options[group].chances)))
            later.append(later[-1] | group.actions)

        def judge(step: int, undecided: int, labels: Labels) -> Floats:
            # A label that owes nothing to a bundle is a plan as it stands.
            whole = labels.only((labels.plans >= 0) & (labels.plans & undecided == 0))
            self.offer(whole.costs // menu.scale, outlook.credit(whole.chances @ standing[-step]), whole.plans)
            if step == len(groups):
                return (labels.plans < 0).astype(float)
            return self._promise(labels, prospects.after(step), prospects.least, bar, menu.scale, clock)

        labels, seen = menu.nothing(menu.idle), 0
        for step, group in enumerate(groups, start=1):
            shared, seen = seen & group.actions, seen | group.actions
            undecided = seen & later[-step]
            few = len(labels.costs) * len(options[group].costs) <= min(_FEW, width) and step < len(groups)
            sieve = Sieve(limits, undecided, spans[-step], None if few else partial(judge, step, undecided))
            labels = join(labels, options[group], shared, sieve)
        self._limit_hopes(Staircase(-(-labels.costs // menu.scale), outlook.credit(labels.chances.sum(axis=1))))
        if not self.settled:
            starts = np.array([-(-int(cost) // menu.scale) for cost in prospects.least], dtype=self._type)
            self._limit_hopes(Staircase(starts, outlook.credit(prospects.after(0) @ menu.idle)))

    def _promise(
        self, labels: Labels, reach: Floats, least: Floats, bar: Bar | None, scale: int, clock: Clock
    ) -> Floats:
        """How far each label's bound passes what is needed, in the range of further spending that suits it best."""
        costs, needed = self._needed(bar, scale)
        spent, promise = labels.costs.astype(float) * self._shade, np.empty(len(labels.costs))
        for first in range(0, len(spent), 2048):
            check(clock)
            rows = slice(first, first + 2048)
            totals = least[:, None] + spent[rows]  # a row is in order, which makes looking it up quick
            if self._hull:
                need = np.interp(totals, costs, needed, right=np.inf)
            else:
                need = needed[np.searchsorted(costs, totals, side="right") - 1]
            promise[rows] = (self.outlook.credit(reach @ labels.chances[rows].T) - need).max(axis=0)
        return promise - self._noise

    def _needed(self, bar: Bar | None, scale: int) -> tuple[Floats, Floats]:
        """The availability that a new plan must pass, by cost in the menu's money."""
        costs, values = self.found.costs.astype(float), self.found.values
        if self._hull:
            corners = lower_hull(costs.tolist(), (-values).tolist())
            return np.append(costs[corners], self._most + 1.0) * scale, np.append(values[corners], values[-1])
        if bar:
            costs = np.union1d(costs, np.floor(np.linspace(0, float(self._most), 512)))
            values = np.maximum(Staircase(self.found.costs.astype(float), values).at(costs), bar.at(costs))
        inside = costs <= float(self._most)
        # A plan's cost is whole, so one that costs more than c - 1 costs at least c.
        return (np.append(costs[inside], self._most + 1.0) - 1) * scale + 1, np.append(values[inside], np.inf)
