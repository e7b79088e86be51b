"""One pass over a WRA: join its groups' options one at a time, which builds up the product of eq. 5.1.3."""

from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import NamedTuple, Protocol

import numpy as np

from tallpole.formulas.expedite.demand_counts import Floats
from tallpole.solvers.expedite.action_set import ActionGroup, ActionSet
from tallpole.solvers.expedite.completion_bound import CompletionBound
from tallpole.solvers.expedite.dominance import DominanceFilter, every_pair, join
from tallpole.solvers.expedite.join_order import join_order
from tallpole.solvers.expedite.labels import Extremes, Labels, PassLimits, stacked
from tallpole.solvers.expedite.staircase import Staircase
from tallpole.solvers.expedite.whole_plans import whole_plans
from tallpole.solvers.knapsack.merge import Array

_FEW = 128  # labels: a bound would cost more than it saves
_LAST = 128  # ways to combine the last groups, which are all tried with every label
_AT_ONCE = 2048  # labels bounded between two looks at the clock


class PlanRecord(Protocol):
    """Where a pass hands in the plans that it finds, and learns what a new one must beat. See `WraSearch`."""

    def offer(self, costs: Array, values: Floats, plans: Array) -> None: ...

    def needed(self, scale: int) -> Callable[[Floats], Floats]: ...


class _GroupsToCome(NamedTuple):
    """The groups that are not yet joined, taken together."""

    standing: Floats  # the product of their factors with no action
    extremes: Extremes  # of that product, under any plan
    actions: int


class LabelSweep:
    """Labels count money in the finer units of `actions`. Plans and staircases leave here in whole units."""

    def __init__(
        self,
        actions: ActionSet,
        options: Mapping[ActionGroup, Labels],
        limits: PassLimits,
        round_down: float,
        record: PlanRecord,
    ) -> None:
        self._actions, self._wra, self._options = actions, actions.wra, options
        self._limits, self._round_down, self._record = limits, round_down, record
        gains = {group: self._greatest_gain(group) for group in options}
        self._groups = join_order({group: group.actions for group in options}, gains)
        self._to_come = self._list_groups_to_come()

    def run(self) -> Staircase:
        """Offer the plans found to the record, and return a bound on those that there was no room for."""
        labels = self._actions.empty_label(self._actions.untouched)
        last, before_last = self._last_groups()
        seen = 0  # the actions of the groups joined so far
        for joined, group in enumerate(self._groups[:before_last], start=1):
            options, to_come = self._options[group], self._to_come[joined]
            shared = seen & group.actions
            seen |= group.actions
            undecided = seen & to_come.actions
            promise = None
            if labels.size * options.size > min(_FEW, self._limits.width):
                promise = partial(self._offer_and_bound, joined, undecided)
            labels = join(labels, options, shared, DominanceFilter(self._limits, undecided, to_come.extremes, promise))
        return self._finish(labels, last, shared=seen & self._to_come[before_last].actions)

    def _last_groups(self) -> tuple[Labels, int]:
        """Every way to combine the last few groups that share no bundle, and the number of groups before those."""
        labels, before = self._actions.empty_label(np.ones(self._wra.live)), len(self._groups)
        for group in reversed(self._groups):
            options = self._options[group]
            too_many = labels.size > 1 and labels.size * options.size > min(_LAST, self._limits.width)
            if too_many or group.actions & self._to_come[before].actions:
                break
            labels, before = every_pair(labels, options, self._limits.max_cost), before - 1
        return labels, before

    def _finish(self, labels: Labels, last: Labels, shared: int) -> Staircase:
        """Hand in the whole plans. The stand-ins among them are the bound."""
        stand_ins = [Labels(last.costs[:0], last.plans[:0], np.empty(0))]
        for whole in whole_plans(labels, last, shared, self._limits):
            self._offer(whole.only(whole.real), done=whole.chances[whole.real])
            stand_ins.append(whole.only(~whole.real))
        costs, _, done = stacked(stand_ins)
        return self._staircase(costs, done)

    def _offer(self, plans: Labels, done: Floats) -> None:
        self._record.offer(plans.costs // self._actions.scale, self._wra.credit(done), plans.plans)

    def relaxation(self) -> Staircase:
        """The completion bound on all of the WRA's plans."""
        costs = np.array([int(cost) for cost in self._completion.range_starts], dtype=object)
        return self._staircase(costs, done=self._completion.after(0) @ self._actions.untouched)

    @cached_property
    def _completion(self) -> CompletionBound:
        in_order = [self._options[group] for group in self._groups]
        return CompletionBound(in_order, self._limits, self._wra.live, self._round_down)

    def _staircase(self, costs: Array, done: Floats) -> Staircase:
        scale = self._actions.scale
        rounded_up = (costs + scale - 1) // scale
        return Staircase(rounded_up, self._wra.credit(done))

    def _standing(self, group: ActionGroup) -> Floats | float:
        """A group's factors with no action."""
        return 1.0 if group.child is None else self._wra.standing[group.child]

    def _greatest_gain(self, group: ActionGroup) -> float:
        best = self._options[group].chances.max(axis=0)
        return float((best / np.maximum(self._standing(group), 1e-9)).sum())

    def _list_groups_to_come(self) -> dict[int, _GroupsToCome]:
        """By the number of groups joined."""
        ones = np.ones(self._wra.live)
        to_come = {len(self._groups): _GroupsToCome(ones, Extremes(ones, ones), 0)}
        for joined in reversed(range(len(self._groups))):
            group, rest = self._groups[joined], to_come[joined + 1]
            to_come[joined] = _GroupsToCome(
                rest.standing * self._standing(group),
                rest.extremes.times(Extremes.of(self._options[group].chances)),
                rest.actions | group.actions,
            )
        return to_come

    def _offer_and_bound(self, joined: int, undecided: int, labels: Labels) -> Floats:
        """Hand in the labels that are plans as they stand, and then say how promising each label still is."""
        if labels.size <= min(_FEW, self._limits.width):
            return np.ones(labels.size)
        plans = labels.only(labels.real & ((labels.plans & undecided) == 0))
        self._offer(plans, done=plans.chances @ self._to_come[joined].standing)
        return self._promise(labels, joined)

    def _promise(self, labels: Labels, joined: int) -> Floats:
        """How far each label's bound passes what is needed, in the range of further spending that suits it best."""
        best_rest = self._completion.after(joined)
        needed_at = self._record.needed(self._actions.scale)
        spent = labels.costs.astype(float) * self._round_down
        promise = np.empty(labels.size)
        for first in range(0, labels.size, _AT_ONCE):
            self._limits.check_time()
            rows = slice(first, first + _AT_ONCE)
            # By range and label. Each row is then in order of cost, which makes looking it up quick.
            least_costs = self._completion.range_starts[:, None] + spent[rows]
            bounds = self._wra.credit(best_rest @ labels.chances[rows].T)
            promise[rows] = (bounds - needed_at(least_costs)).max(axis=0)
        return promise
