"""One WRA's side of the heuristic of Hodges (1993), Section 3.2: the return on each action, given those taken."""

from collections.abc import Sequence

import numpy as np

from tallpole.formulas.expedite.actions import members
from tallpole.formulas.expedite.availability import WraAvailability, product_of_others
from tallpole.formulas.expedite.demand_counts import Floats
from tallpole.solvers.clock import Clock
from tallpole.solvers.greedy import NOISE, Pick, precedence
from tallpole.solvers.knapsack.merge import Array

_NEAR_TIE = 1e-9  # returns this close are left to `precedence`
_TOO_SMALL_TO_DIVIDE_BY = 1e-100


class ActionPicker:
    """The greedy loop lowers a value, so here that is availability negated. A pick's move is its action's place.

    `ranks` break ties between actions. Once `clock` has run out, there are no more picks.
    """

    def __init__(self, wra: WraAvailability, costs: Sequence[int], ranks: Sequence[int], clock: Clock) -> None:
        self._wra, self._costs, self._ranks, self._clock = wra, costs, ranks, clock
        self.plan = 0
        self.availabilities = [wra.availability(0)]  # at the start, and after each pick
        self._factors = wra.standing.copy()
        self._float_costs = np.array(costs, dtype=float)
        self._can_take = np.array([bool(children) for children in wra.touches], dtype=bool)
        self._first_child = np.array([children[0] if children else 0 for children in wra.touches], dtype=int)
        # For each action, what multiplies the factors of all but its first child if it is taken.
        self._multipliers = np.zeros((len(costs), wra.live))
        self._stale = self._can_take.copy()  # the actions whose multipliers are out of date
        self._ranked: list[tuple[float, int, float]] | None = None

    @property
    def value(self) -> float:
        return -self.availabilities[-1]

    def best(self, most: float) -> Pick | None:
        """The action with the best return, of those that cost at most `most`."""
        if self._ranked is None:
            self._ranked = self._rank()
        if self._clock.expired:
            return None
        picks = []
        least_ratio = 0.0
        for ratio, place, gain in self._ranked:
            if ratio < least_ratio:
                break
            if self._costs[place] <= most:
                picks.append(Pick(gain, self._costs[place], self._ranks[place], place))
                least_ratio = max(least_ratio, ratio * (1 - _NEAR_TIE))
        return min(picks, key=precedence, default=None)

    def take(self, pick: Pick) -> None:
        wra, taken = self._wra, pick.move
        self._factors = wra.switched(self._factors, self.plan, 1 << taken)
        self.plan |= 1 << taken
        self.availabilities.append(wra.worth(self._factors))
        self._ranked = None
        self._can_take[taken] = False
        for site in wra.effects[taken]:
            for place in members(wra.acting_on[site] & ~self.plan):
                self._can_take[place] &= wra.due_ins.allow(self.plan, place)
        for child in wra.touches[taken]:
            self._stale[wra.touching[child]] = True

    def _rank(self) -> list[tuple[float, int, float]]:
        """The return, place and gain of each action that gains more than noise, best first."""
        places = np.flatnonzero(self._can_take)
        done = self._done_with_each(places) if len(places) else None
        if done is None:
            return []
        gains: Floats = self._wra.credit(done) - self.availabilities[-1]
        places = places[gains[places] > NOISE * self._wra.ceiling]
        with np.errstate(divide="ignore"):
            ratios = gains[places] / self._float_costs[places]
        order = np.argsort(-ratios)
        places = places[order]
        return list(zip(ratios[order].tolist(), places.tolist(), gains[places].tolist(), strict=True))

    def _done_with_each(self, places: Array) -> Floats | None:
        """By action, the jobs done (eq. 5.1.2) if it were taken next. Only `places` are valid. None if time ran out."""
        wra = self._wra
        for place in places[self._stale[places]].tolist():
            if self._clock.expired:
                return None
            self._refresh(place)
        other_factors = product_of_others(self._factors)[self._first_child]
        done: Floats = np.einsum("aj,aj->a", self._multipliers, other_factors)
        for place in places[self._stale[places]].tolist():
            if self._clock.expired:
                return None
            done[place] = wra.done(wra.switched(self._factors, self.plan, 1 << place))
        return done

    def _refresh(self, place: int) -> None:
        """Bring an action's multipliers up to date. Where that would divide by 0, they stay stale."""
        wra, plan = self._wra, self.plan | (1 << place)
        first, *others = wra.touches[place]
        multipliers = wra.factor(first, plan)
        if others:
            now = self._factors[others].prod(axis=0)
            if now.min() < _TOO_SMALL_TO_DIVIDE_BY:
                return
            multipliers = multipliers * np.prod([wra.factor(child, plan) for child in others], axis=0) / now
        self._multipliers[place] = multipliers
        self._stale[place] = False
