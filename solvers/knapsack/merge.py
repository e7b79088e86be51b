"""The proof for a finished table of rows: merge the classes' frontiers, dropping what a bound rules out.

Everything here minimises the total value of one row from each class, within a total weight. Weights may be
integers of any size, and are then added without rounding.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tallpole.solvers.clock import Clock
from tallpole.solvers.knapsack.frontiers import Array, KnapsackClass, LinearRelaxation, frontier, lower_hull

__all__ = ["Array", "Merged", "frontier", "lower_hull", "merge", "shortlist"]

_FIRST_WIDTH = 32
_MOST_STATES = 30_000_000  # over all classes of one pass: what is kept to trace the choice back
_MOST_CANDIDATES = 2_000_000  # at once


@dataclass(frozen=True)
class Merged:
    rows: list[int]
    value: float
    bound: float  # never above `value`, unless by more than `rounding`, which would be a fault
    rounding: float
    core: list[Array]  # for each class, the rows that the Lagrangian bound cannot rule out


def merge(
    weights: Sequence[Array],
    values: Sequence[Array],
    capacity: float,
    clock: Clock,
    *,
    tolerance: float = 0.0,
    widest: int = _MOST_STATES,
) -> Merged | None:
    """The best choice found and a lower bound, or None if even the lightest rows weigh too much.

    Passes keep ever more partial choices, up to `widest`, until one drops none that could gain over `tolerance`.
    """
    classes, capacity = _reduced(weights, values, capacity)
    if capacity < 0:
        return None
    relaxation = LinearRelaxation(classes)
    price = relaxation.price(float(capacity))
    priced = [group.values + price * group.weights.astype(float) for group in classes]
    reduced_costs = [row - row.min() for row in priced]
    dual_bound = math.fsum(row.min() for row in priced) - price * float(capacity)
    noise = 1e-13 * math.fsum(abs(row.min()) for row in priced)
    tolerance = max(tolerance, noise)

    def values_of(rows: Sequence[int]) -> list[float]:
        return [value[row] for value, row in zip(values, rows, strict=True)]

    def core(best: float) -> list[KnapsackClass]:
        most = best - dual_bound + noise
        return [group.only(costs <= most) for group, costs in zip(classes, reduced_costs, strict=True)]

    chosen = relaxation.rounded_down(capacity)
    best, bound, width = math.fsum(values_of(chosen)), dual_bound, _FIRST_WIDTH
    while best - bound > tolerance and not clock.expired:
        kept = core(best)
        undecided = sum(len(group.rows) > 1 for group in kept)
        last_width = min(widest, _MOST_STATES // max(30, undecided))
        found, dropped = _one_pass(kept, capacity, best - tolerance, min(width, last_width), clock)
        if found is not None and math.fsum(values_of(found)) < best:
            chosen, best = found, math.fsum(values_of(found))
        bound = max(bound, min(best, dropped))  # `dropped` bounds only the choices that the pass did not finish
        if width >= last_width:
            break
        width *= 8
    rounding = 1e-10 * (math.fsum(map(abs, values_of(chosen))) + price * float(capacity)) + 2 * noise
    if -rounding <= best - bound <= 2 * noise:
        bound = best
    core_rows = [np.union1d(group.rows, [row]) for group, row in zip(core(best), chosen, strict=True)]
    return Merged(chosen, best, bound, rounding, core_rows)


def shortlist(weights: Sequence[Array], values: Sequence[Array], capacity: float, count: int) -> list[Array]:
    """Each class's best row at the relaxation's price, and of all the others the `count` with the least reduced costs.

    The relaxation's own choice, rounded down, is among them, so some choice fits. There must be one that does.
    """
    classes, capacity = _reduced(weights, values, capacity)
    relaxation = LinearRelaxation(classes)
    price = relaxation.price(float(capacity))
    priced = [group.values + price * group.weights.astype(float) for group in classes]
    reduced_costs = np.concatenate([row - row.min() for row in priced])
    starts = np.cumsum([0] + [len(row) for row in priced[:-1]])
    reduced_costs[starts + [row.argmin() for row in priced]] = -1.0
    is_kept = np.zeros(len(reduced_costs), dtype=bool)
    is_kept[np.argsort(reduced_costs, kind="stable")[: len(classes) + count]] = True
    by_class = zip(classes, np.split(is_kept, starts[1:]), relaxation.rounded_down(capacity), strict=True)
    return [group.rows[kept | (group.rows == row)] for group, kept, row in by_class]


def _reduced(weights: Sequence[Array], values: Sequence[Array], capacity: float) -> tuple[list[KnapsackClass], float]:
    """The undominated rows that fit, and the capacity, both counted from each class's lightest row."""
    classes = []
    for weight, value in zip(weights, values, strict=True):
        rows = frontier(weight, value)
        group = KnapsackClass(rows, weight[rows], value[rows])
        capacity -= group.weight(0)
        classes.append(group.from_lightest())
    ample = 2 * sum(group.weight(-1) for group in classes)  # keeps a vast capacity within the weights' type
    capacity = min(capacity, ample)
    if capacity < 0:
        return [], capacity
    return [group.only(group.weights <= capacity) for group in classes], capacity


class _PartialChoices(NamedTuple):
    """The states of the dynamic program: choices of a row from each class so far."""

    room: Array  # the capacity left
    values: Array
    bounds: Array  # on the value of any way to finish each
    links: Array  # its row of the latest class × the number of earlier states + its earlier state

    def only(self, kept: Array | slice) -> "_PartialChoices":
        return _PartialChoices(*(column[kept] for column in self))

    def joined(self, more: "_PartialChoices") -> "_PartialChoices":
        return _PartialChoices(*(np.concatenate(columns) for columns in zip(self, more, strict=True)))


class _LaterClasses(NamedTuple):
    """The linear relaxation of the classes that are still to come."""

    least_value: float
    weight_given: Array
    value_left: Array

    def bounds(self, values: Array, room: Array) -> Array:
        above_least: Array = np.interp(room.astype(float), self.weight_given, self.value_left)
        return values + self.least_value + above_least


def _one_pass(
    classes: Sequence[KnapsackClass], capacity: float, cutoff: float, width: int, clock: Clock
) -> tuple[list[int] | None, float]:
    """The best choice below `cutoff` that `width` states can find, if any, and the least bound of all dropped."""
    capacity -= sum(group.weight(0) for group in classes)
    if capacity < 0:
        return None, math.inf
    # The widest classes go first, so that the relaxation of the rest is soon a tight bound.
    order = [k for k, group in enumerate(classes) if len(group.rows) > 1]
    order.sort(key=lambda k: -float(classes[k].weight(-1) - classes[k].weight(0)))
    undecided = [classes[k].from_lightest() for k in order]
    relaxation = LinearRelaxation(undecided)
    least_value_from = np.cumsum([0.0] + [group.values[-1] for group in reversed(undecided)])[::-1]

    decided_value = math.fsum(group.values[0] for group in classes if len(group.rows) == 1)
    room = np.array([capacity], dtype=classes[0].weights.dtype)
    states = _PartialChoices(room, np.array([decided_value]), np.array([-math.inf]), np.zeros(1, np.int64))
    dropped = math.inf
    trail = []
    for stage, group in enumerate(undecided):
        later = _LaterClasses(least_value_from[stage + 1], *relaxation.curve_after(stage))
        earlier_count = len(states.room)
        states, dropped_here = _add_class(states, group, later, cutoff, width, clock)
        dropped = min(dropped, dropped_here)
        if not len(states.room):
            return None, dropped
        trail.append((states.links, earlier_count))

    choice = [int(group.rows[0]) for group in classes]
    state = int(np.argmin(states.values))
    for k, (links, earlier_count) in zip(reversed(order), reversed(trail), strict=True):
        place, state = divmod(int(links[state]), earlier_count)
        choice[k] = int(classes[k].rows[place])
    return choice, dropped


def _add_class(
    states: _PartialChoices, group: KnapsackClass, later: _LaterClasses, cutoff: float, width: int, clock: Clock
) -> tuple[_PartialChoices, float]:
    """Extend each state by each row. Returns the best `width` undominated ones, and the least bound of all dropped."""
    kept = none = states.only(slice(0))
    dropped = math.inf
    batch = max(1, _MOST_CANDIDATES // len(states.room))
    for first in range(0, len(group.rows), batch):
        if clock.expired:
            return none, -math.inf
        rows = slice(first, first + batch)
        room = (states.room - group.weights[rows, None]).ravel()
        fits = np.flatnonzero(room >= 0)
        room = room[fits]
        values = (states.values + group.values[rows, None]).ravel()[fits]
        candidates = _PartialChoices(room, values, later.bounds(values, room), fits + first * len(states.room))
        promising = candidates.bounds < cutoff
        dropped = min(dropped, candidates.bounds[~promising].min(initial=math.inf))
        kept, crowded_out = _best_undominated(kept.joined(candidates.only(promising)), width)
        dropped = min(dropped, crowded_out)
    return kept, float(dropped)


def _best_undominated(states: _PartialChoices, width: int) -> tuple[_PartialChoices, float]:
    """Up to `width` undominated states with the least bounds, and the least bound of those that found no place."""
    kept = frontier(-states.room, states.values)
    if len(kept) <= width:
        return states.only(kept), math.inf
    ranked = np.argsort(states.bounds[kept], kind="stable")
    return states.only(kept[np.sort(ranked[:width])]), states.bounds[kept[ranked[width]]]
