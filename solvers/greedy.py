"""The heuristic of Hodges (1993), Sections 2.2 and 3.2: take the best return, revalue its WRA, and repeat."""

import heapq
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from tallpole.solvers.clock import Clock, progress
from tallpole.solvers.goals import Budget, MaxPicks, MinReturn, Overshoot, Rule, Target, Until

NOISE = 1e-12  # a gain below this share of its WRA's value is rounding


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
    stopped_by: Rule | None  # None where no pick was left, or the run was interrupted


def precedence(pick: Pick) -> tuple[float, int]:
    """Free picks first, then the best return. Returns that agree to twelve digits are equal, and go by id."""
    if pick.cost == 0:
        return -math.inf, pick.rank
    fraction, exponent = math.frexp(pick.gain / pick.cost)
    return -math.ldexp(round(fraction * 2**40), exponent - 40), pick.rank


def best_of(picks: Iterable[Pick], most: float, noise: float) -> Pick | None:
    """`Picker.best`, for a picker that lists its picks."""
    return min((pick for pick in picks if pick.cost <= most and pick.gain > noise), key=precedence, default=None)


def greedy(pickers: Sequence[Picker], rules: Sequence[Rule], *, fill: bool, clock: Clock) -> GreedyRun:
    """Pick until a rule says stop. With `fill`, a pick that the budget cannot pay for is skipped instead."""
    budget = next((rule for rule in rules if isinstance(rule, Budget)), None)
    target = next((rule for rule in rules if isinstance(rule, Target)), None)
    until = next((rule for rule in rules if isinstance(rule, Until)), None)
    values = [picker.value for picker in pickers]
    total = math.fsum(values)
    drift = 1e-9 * abs(total)
    cost = 0
    steps: list[Step] = []
    queue: list[tuple[tuple[float, int], int, Pick]] = []

    def offer(index: int) -> None:
        if pick := pickers[index].best(budget.units - cost if fill and budget else math.inf):
            heapq.heappush(queue, (precedence(pick), index, pick))

    for index in range(len(pickers)):
        offer(index)
    stop: Rule | None = None
    while not clock.interrupted:
        if target and total <= target.limit + drift and target.allows(cost, math.fsum(values)):
            stop = target
            break
        if until and until.met():
            stop = until
            break
        if not queue:
            stop = budget if fill and any(picker.best(math.inf) for picker in pickers) else None
            break
        _, index, pick = heapq.heappop(queue)
        if fill and budget and cost + pick.cost > budget.units:
            offer(index)
            continue
        if stop := next((rule for rule in rules if _refuses(rule, pick, cost, len(steps))), None):
            break
        pickers[index].take(pick)
        cost += pick.cost
        total += pickers[index].value - values[index]
        values[index] = pickers[index].value
        if len(steps) % 256 == 255:
            total = math.fsum(values)  # a running total alone would drown in its own rounding
            progress(f"Greedy: {len(steps) + 1:,} picks")
        steps.append(Step(index, pick, cost, total))
        offer(index)
    return GreedyRun(steps, cost, math.fsum(values), stop)


def _refuses(rule: Rule, pick: Pick, spent: int, taken: int) -> bool:
    if isinstance(rule, Budget):
        return spent + pick.cost > rule.units
    if isinstance(rule, Overshoot):
        return spent >= rule.units and pick.cost > 0
    if isinstance(rule, MinReturn):
        return pick.gain < rule.ratio * pick.cost * (1 - NOISE)
    return isinstance(rule, MaxPicks) and taken >= rule.count
