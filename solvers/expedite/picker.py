"""One WRA's side of the heuristic of Hodges (1993), Section 3.2."""

from collections.abc import Sequence

import numpy as np

from tallpole.formulas.expedite.availability import WraAvailability, members, others
from tallpole.formulas.expedite.demand_counts import Floats
from tallpole.solvers.clock import Clock
from tallpole.solvers.greedy import NOISE, Pick, precedence


class ActionPicker:
    """The greedy loop lowers a value, so here that is availability negated. A pick's move is its action's place.

    Once `clock` has run out, there are no more picks.
    """

    def __init__(self, outlook: WraAvailability, costs: Sequence[int], ranks: Sequence[int], clock: Clock) -> None:
        self._outlook, self._costs, self._ranks, self._clock = outlook, costs, ranks, clock
        self.plan = 0
        self.availabilities = [outlook.availability(0)]  # at the start, and after each pick
        self._factors = outlook.standing.copy()
        self._prices = np.array(costs, dtype=float)
        self._open = np.array([bool(children) for children in outlook.touches], dtype=bool)
        self._first = np.array([children[0] if children else 0 for children in outlook.touches], dtype=int)
        # For each action, what multiplies the factors of all but its first child if it is taken.
        self._with = np.zeros((len(costs), outlook.live))
        self._stale = self._open.copy()
        self._ranked: list[tuple[float, int, float]] | None = None

    @property
    def value(self) -> float:
        return -self.availabilities[-1]

    def best(self, most: float) -> Pick | None:
        if self._ranked is None:
            self._ranked = self._rank()
        picks, needed = [], 0.0
        for ratio, place, gain in self._ranked:
            if ratio < needed:
                break
            if self._costs[place] <= most:
                picks.append(Pick(gain, self._costs[place], self._ranks[place], place))
                needed = max(needed, ratio * (1 - 1e-9))  # near ties are left to `precedence`
        return None if self._clock.expired else min(picks, key=precedence, default=None)

    def take(self, pick: Pick) -> None:
        outlook = self._outlook
        self._factors = outlook.switched(self._factors, self.plan, 1 << pick.move)
        self.plan |= 1 << pick.move
        self.availabilities.append(outlook.worth(self._factors))
        self._open[pick.move], self._ranked = False, None
        for site in outlook.effects[pick.move]:
            for place in members(outlook.acting_on[site] & ~self.plan):
                self._open[place] &= outlook.allows(self.plan, place)
        for child in outlook.touches[pick.move]:
            self._stale[outlook.touching[child]] = True

    def _rank(self) -> list[tuple[float, int, float]]:
        """The return, place and gain of each action that gains more than noise, best first."""
        outlook, places = self._outlook, np.flatnonzero(self._open)
        if not len(places):
            return []
        direct = {}
        for place in places[self._stale[places]].tolist():
            if self._clock.expired:
                return []
            if (done := self._refresh(place)) is not None:
                direct[place] = done
        jobs = np.einsum("aj,aj->a", self._with, others(self._factors)[self._first])
        jobs[list(direct)] = list(direct.values())
        gains: Floats = outlook.credit(jobs) + self.value
        places = places[gains[places] > NOISE * outlook.ceiling]
        with np.errstate(divide="ignore"):
            ratios = gains[places] / self._prices[places]
        order = np.argsort(-ratios)
        return list(zip(ratios[order].tolist(), places[order].tolist(), gains[places[order]].tolist(), strict=True))

    def _refresh(self, place: int) -> float | None:
        """Bring an action's row up to date. Where that would divide by 0, return its jobs done instead."""
        outlook, plan = self._outlook, self.plan | 1 << place
        first, *more = outlook.touches[place]
        row = outlook.factor(first, plan)
        if more:
            now = self._factors[more].prod(axis=0)
            if now.min() < 1e-100:
                return outlook.done(outlook.switched(self._factors, self.plan, 1 << place))
            row = row * np.prod([outlook.factor(child, plan) for child in more], axis=0) / now
        self._with[place], self._stale[place] = row, False
        return None
