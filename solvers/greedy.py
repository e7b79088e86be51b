"""The heuristic of Hodges (1993), Sections 2.2 and 3.2: take the best return, revalue its WRA, and repeat."""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from tallpole.solvers.clock import Clock, progress
from tallpole.solvers.goals import Rule

NOISE = 1e-12  # a gain below this share of its WRA's value is rounding
_RESUM_EVERY = 256  # picks; a running total alone would drown in its own rounding


class Pick(NamedTuple):
    gain: float  # the fall in value that it is ranked by
    cost: int
    rank: int  # its place in the order of ids, across the depot
    move: Any  # what the picker needs in order to take it


class Picker(Protocol):
    """One WRA's running plan. A lower value is better."""

    @property
    def value(self) -> float: ...

    def best(self, most: float) -> Pick | None:
        """The first pick by `precedence` of those that cost at most `most` and gain more than noise."""

    def take(self, pick: Pick) -> None: ...


class PickLimits(Protocol):
    """Limits beside the stop rules. A picker is known by its place."""

    def is_urgent(self, picker: int, value: float) -> bool:
        """Whether a picker must go on, ahead of the others and whatever the rules say."""

    def admits(self, picker: int, pick: Pick) -> bool: ...

    def take(self, picker: int, pick: Pick) -> None: ...


class Step(NamedTuple):
    """A pick that was taken, with the depot's totals after it."""

    picker: int
    pick: Pick
    cost: int
    value: float


@dataclass(frozen=True)
class GreedyRun:
    steps: list[Step]
    cost: int
    value: float
    stopped_by: Rule | None  # None where no pick was left within the limits, or the run was interrupted


def precedence(pick: Pick) -> tuple[float, int]:
    """Free picks first, then the best return. Returns that agree to twelve digits are equal, and go by id."""
    if pick.cost == 0:
        return -math.inf, pick.rank
    fraction, exponent = math.frexp(pick.gain / pick.cost)
    return -math.ldexp(round(fraction * 2**40), exponent - 40), pick.rank


class _PlanTotals:
    """The cost and value of all the pickers' plans together."""

    def __init__(self, pickers: Sequence[Picker]) -> None:
        self.cost = 0
        self.picks = 0
        self._values = [picker.value for picker in pickers]
        self.value = self.exact_value()
        self._drift = 1e-9 * abs(self.value)  # far more than the running value can be out by

    def exact_value(self) -> float:
        return math.fsum(self._values)

    def value_at_most(self, limit: float) -> bool:
        return self.value <= limit + self._drift and self.exact_value() <= limit

    def add(self, picker: int, cost: int, new_value: float) -> None:
        self.cost += cost
        self.picks += 1
        self.value += new_value - self._values[picker]
        self._values[picker] = new_value
        if self.picks % _RESUM_EVERY == 0:
            self.value = self.exact_value()
            progress(f"Greedy: {self.picks:,} picks")


def greedy(
    pickers: Sequence[Picker], rules: Sequence[Rule], *, fill: bool, clock: Clock, limits: PickLimits | None = None
) -> GreedyRun:
    """Pick until a rule says stop. With `fill`, a pick that the budget cannot pay for is skipped instead.

    A pick that `limits` do not admit ends the run too. With `fill`, its picker goes on with cheaper picks.
    """
    totals = _PlanTotals(pickers)
    steps: list[Step] = []
    queue: list[tuple[bool, tuple[float, int], int, Pick]] = []  # each picker's best pick, and whether it can wait
    dearest = [math.inf] * len(pickers)  # the most that each picker's picks may cost
    most_cost = min((rule.most_cost for rule in rules), default=math.inf) if fill else math.inf

    def enqueue(index: int) -> None:
        if pick := pickers[index].best(min(most_cost - totals.cost, dearest[index])):
            can_wait = limits is None or not limits.is_urgent(index, pickers[index].value)
            heapq.heappush(queue, (can_wait, precedence(pick), index, pick))

    def stopped_by(rule: Rule | None) -> GreedyRun:
        return GreedyRun(steps, totals.cost, totals.exact_value(), rule)

    for index in range(len(pickers)):
        enqueue(index)
    while not clock.interrupted:
        heeded = () if queue and not queue[0][0] else rules
        for rule in heeded:
            if rule.is_reached(totals):
                return stopped_by(rule)
        if not queue:
            skipped_some = most_cost < math.inf and any(picker.best(math.inf) for picker in pickers)
            return stopped_by(min(rules, key=lambda rule: rule.most_cost) if skipped_some else None)
        _, _, index, pick = heapq.heappop(queue)
        if totals.cost + pick.cost > most_cost:  # others have spent the money since it was queued
            enqueue(index)
            continue
        for rule in heeded:
            if rule.refuses(pick.gain, pick.cost, totals):
                return stopped_by(rule)
        if limits is not None and not limits.admits(index, pick):
            if not fill:
                return stopped_by(None)
            dearest[index] = pick.cost - 1
            enqueue(index)
            continue
        if limits is not None:
            limits.take(index, pick)
        pickers[index].take(pick)
        totals.add(index, pick.cost, pickers[index].value)
        steps.append(Step(index, pick, totals.cost, totals.value))
        enqueue(index)
    return stopped_by(None)
