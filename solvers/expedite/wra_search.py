"""One WRA's rows for the knapsack: the plans found so far, and a bound on all the others."""

from collections.abc import Callable, Sequence

import numpy as np

from tallpole.formulas.expedite.availability import WraAvailability
from tallpole.formulas.expedite.demand_counts import Floats
from tallpole.solvers.clock import Clock
from tallpole.solvers.expedite.action_set import ActionGroup, ActionSet
from tallpole.solvers.expedite.cutoff import AvailabilityCutoff
from tallpole.solvers.expedite.group_options import list_options
from tallpole.solvers.expedite.labels import MOST_NUMBERS, Labels, PassLimits
from tallpole.solvers.expedite.staircase import Staircase
from tallpole.solvers.expedite.sweep import LabelSweep
from tallpole.solvers.knapsack.merge import Array, frontier, lower_hull

_CUTOFF_STEPS = 512  # in the staircase that stands for the cut-off's lines


class WraSearch:
    """Every plan that matters is matched in cost and availability by a step of `found` or of the upper staircase.

    `plans` has the plan of each step of `found`. With `hull`, a plan matters only above the concave hull of those.
    """

    def __init__(self, wra: WraAvailability, costs: Sequence[int], max_cost: float, *, hull: bool = False) -> None:
        self.wra, self.costs, self._hull = wra, costs, hull
        total = sum(cost for cost, touches in zip(costs, wra.touches, strict=True) if touches and cost <= max_cost)
        self._max_cost = int(min(max_cost, total))
        # Large costs are not exact as floats. They are then taken a little low in a bound.
        self._cost_type = np.int64 if total < 2**48 else object
        self._round_down = 1.0 if total < 2**48 else 1 - 1e-14
        self.max_width = max(64, MOST_NUMBERS // max(16, wra.live))

        self.found = Staircase(np.zeros(1, self._cost_type), np.array([wra.availability(0)]))
        self.plans: Array = np.zeros(1, dtype=object)
        self._upper = Staircase(np.zeros(1, self._cost_type), np.array([wra.ceiling]))
        self._tighten(self._upper if any(wra.touches) else self.found)
        self._cutoff: AvailabilityCutoff | None = None
        self._actions: ActionSet | None = None
        self._complete_options: dict[ActionGroup, Labels] = {}

    @property
    def settled(self) -> bool:
        """Whether every plan that matters has been found."""
        return not len(self._upper.costs)

    def bound(self) -> Staircase:
        """A staircase that no plan that matters is above."""
        costs = np.concatenate((self.found.costs, self._upper.costs))
        values = np.concatenate((self.found.values, self._upper.values))
        return Staircase(costs, values).undominated()

    def offer(self, costs: Array, values: Floats, plans: Array) -> None:
        """Add to `found` those of some plans that improve it."""
        better = values > self.found.at(costs)
        if better.any():
            costs = np.concatenate((self.found.costs, costs[better].astype(self._cost_type)))
            values = np.concatenate((self.found.values, values[better]))
            plans = np.concatenate((self.plans, plans[better].astype(object)))
            rows = frontier(costs, -values)
            self.found = Staircase(costs[rows], values[rows])
            self.plans = plans[rows]

    def cut_off(self, cutoff: AvailabilityCutoff) -> None:
        """Give up the steps of the upper staircase, and the costs, that cannot pass the cut-off."""
        self._cutoff = cutoff
        costs, values = self._upper
        passing = values > cutoff.at(costs.astype(float))
        self._upper = Staircase(costs[passing], values[passing])
        if not self.settled:
            self._max_cost = int(min(self._max_cost, cutoff.max_cost(self._upper.values[-1])))

    def sweep(self, width: int, clock: Clock) -> None:
        """One pass, which keeps at most `width` labels. It may raise `OutOfTimeError`, and then loses nothing."""
        if self._actions is None:
            self._actions = ActionSet(self.wra, self.costs, self._max_cost)
        limits = PassLimits(self._max_cost * self._actions.scale, min(width, self.max_width), clock)
        options = list_options(self._actions, limits, self._complete_options)
        sweep = LabelSweep(self._actions, options, limits, self._round_down, record=self)
        self._tighten(sweep.run())
        if not self.settled:
            self._tighten(sweep.relaxation())

    def needed(self, scale: int) -> Callable[[Floats], Floats]:
        """The availability that a new plan must pass to matter, by its cost counted `scale` times finer."""
        steps = self.found.costs.astype(float)
        values = self._beyond_rounding()
        too_dear = self._max_cost + 1.0
        if self._hull:
            corners = lower_hull(steps.tolist(), (-self.found.values).tolist())
            corner_costs = np.append(steps[corners], too_dear) * scale
            corner_values = np.append(values[corners], values[-1])
            return lambda costs: np.interp(costs, corner_costs, corner_values, right=np.inf)
        if self._cutoff is not None:
            found = Staircase(steps, values)
            steps = np.union1d(steps, np.floor(np.linspace(0, float(self._max_cost), _CUTOFF_STEPS)))
            values = np.maximum(found.at(steps), self._cutoff.at(steps))
        affordable = steps <= float(self._max_cost)
        steps = np.append(steps[affordable], too_dear)
        values = np.append(values[affordable], np.inf)
        # A whole plan's cost is a whole number, so one that costs more than c - 1 costs at least c.
        return Staircase((steps - 1) * scale + 1, values).at

    def _beyond_rounding(self) -> Floats:
        """For each plan found, the availability that another must pass to be really better."""
        values: Floats = self.found.values + self.wra.rounding(self.found.values)
        return values

    def _tighten(self, bound: Staircase) -> None:
        """Two true bounds give a third, their minimum. Only its steps above `found` are kept."""
        if not len(bound.costs):
            self._upper = Staircase(self._upper.costs[:0], self._upper.values[:0])
            return
        costs = np.concatenate((self._upper.costs, bound.costs.astype(self._cost_type)))
        values = np.minimum(self._upper.at(costs), bound.undominated().at(costs))
        to_beat = Staircase(self.found.costs, self._beyond_rounding()).at(costs)
        useful = (values > to_beat) & (costs <= self._max_cost)
        self._upper = Staircase(costs[useful], values[useful]).undominated()
