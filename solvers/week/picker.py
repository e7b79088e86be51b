"""One WRA's side of the heuristic of Hodges (1993), Section 3.2."""

from collections.abc import Sequence

import numpy as np

from tallpole.formulas.demands import Floats
from tallpole.formulas.outlook import Outlook, others
from tallpole.solvers.clock import Clock
from tallpole.solvers.greedy import NOISE, Pick, best_of


class ActionPicker:
    """The greedy loop lowers a value, so here that is availability negated. A pick's move is its action's place.

    Once `clock` has run out, there are no more picks.
    """

    def __init__(self, outlook: Outlook, costs: Sequence[int], ranks: Sequence[int], clock: Clock) -> None:
        self._outlook, self._costs, self._ranks, self._clock = outlook, costs, ranks, clock
        self.plan = 0
        self._factors = outlook.standing.copy()
        self.availabilities = [outlook.availability(0)]  # at the start, and after each pick
        self._open = [place for place, children in enumerate(outlook.touches) if children]
        self._with: dict[int, Floats] = {}  # by action: the product of the factors that it changes, were it taken
        self._picks: list[Pick] | None = None

    @property
    def value(self) -> float:
        return -self.availabilities[-1]

    def best(self, most: float) -> Pick | None:
        if self._picks is None:
            self._picks = self._value_each()
        return None if self._clock.expired else best_of(self._picks, most, NOISE * self._outlook.ceiling)

    def take(self, pick: Pick) -> None:
        outlook, changed = self._outlook, self._outlook.effects[pick.move]
        self.plan |= 1 << pick.move
        children = set(outlook.touches[pick.move])
        for child in children:
            self._factors[child] = outlook.factor(child, self.plan)
        self.availabilities.append(outlook.worth(self._factors))
        self._open = [
            place
            for place in self._open
            if place != pick.move
            and (changed.keys().isdisjoint(outlook.effects[place]) or outlook.allows(self.plan, place))
        ]
        self._with = {place: row for place, row in self._with.items() if children.isdisjoint(outlook.touches[place])}
        self._picks = None

    def _value_each(self) -> list[Pick]:
        outlook, rest = self._outlook, others(self._factors)
        done = np.empty(len(self._open))
        for row, place in enumerate(self._open):
            first, *more = children = outlook.touches[place]
            if place not in self._with:
                if self._clock.expired:
                    return []
                product = outlook.factor(first, self.plan | 1 << place)
                for child in more:
                    product = product * outlook.factor(child, self.plan | 1 << place)
                self._with[place] = product
            untouched = np.delete(self._factors, children, axis=0).prod(axis=0) if more else rest[first]
            done[row] = self._with[place] @ untouched
        gains = (outlook.credit(done) + self.value).tolist()
        return [Pick(gain, self._costs[p], self._ranks[p], p) for gain, p in zip(gains, self._open, strict=True)]
