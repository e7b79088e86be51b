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
from tallpole.solvers.knapsack.frontiers import Array, Frontiers, LinearRelaxation, frontier, lower_hull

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
    reduced_costs, least = classes.reduced_costs(price)
    dual_bound = math.fsum(least) - price * float(capacity)
    noise = 1e-13 * math.fsum(abs(least))
    tolerance = max(tolerance, noise)

    def values_of(rows: Sequence[int]) -> list[float]:
        return [value[row] for value, row in zip(values, rows, strict=True)]

    def in_core(best: float) -> Array:
        return reduced_costs <= best - dual_bound + noise

    chosen = relaxation.rounded_down(capacity)
    best, bound, width = math.fsum(values_of(chosen)), dual_bound, _FIRST_WIDTH
    while best - bound > tolerance and not clock.expired:
        kept = classes.only(in_core(best))
        undecided = int((kept.lasts > kept.firsts).sum())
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
    core = [np.sort(rows) for rows in classes.rows_by_class(in_core(best), chosen)]
    return Merged(chosen, best, bound, rounding, core)


def shortlist(weights: Sequence[Array], values: Sequence[Array], capacity: float, count: int) -> list[Array]:
    """Each class's best row at the relaxation's price, and of all the others the `count` with the least reduced costs.

    The relaxation's own choice, rounded down, is among them, so some choice fits. There must be one that does.
    """
    classes, capacity = _reduced(weights, values, capacity)
    relaxation = LinearRelaxation(classes)
    reduced_costs, _ = classes.reduced_costs(relaxation.price(float(capacity)))
    best_of_each = np.lexsort((reduced_costs, classes.owners))[classes.firsts]
    reduced_costs[best_of_each] = -1.0
    is_kept = np.zeros(len(reduced_costs), dtype=bool)
    is_kept[np.argsort(reduced_costs, kind="stable")[: len(best_of_each) + count]] = True
    return classes.rows_by_class(is_kept, relaxation.rounded_down(capacity))


def _reduced(weights: Sequence[Array], values: Sequence[Array], capacity: float) -> tuple[Frontiers, float]:
    """The undominated rows that fit, and the capacity, both counted from each class's lightest row."""
    classes, capacity = Frontiers.of(weights, values).from_lightest(capacity)
    ample = 2 * sum(classes.weights[classes.lasts].tolist())  # keeps a vast capacity within the weights' type
    capacity = min(capacity, ample)
    return classes.only(classes.weights <= max(capacity, 0)), capacity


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
    classes: Frontiers, capacity: float, cutoff: float, width: int, clock: Clock
) -> tuple[list[int] | None, float]:
    """The best choice below `cutoff` that `width` states can find, if any, and the least bound of all dropped."""
    classes, capacity = classes.from_lightest(capacity)
    if capacity < 0:
        return None, math.inf
    # The widest classes go first, so that the relaxation of the rest is soon a tight bound.
    is_later = classes.lasts > classes.firsts
    order = np.flatnonzero(is_later)
    order = order[np.argsort(-classes.weights[classes.lasts[order]].astype(float), kind="stable")]
    relaxation = LinearRelaxation(classes)
    least_value_from = np.cumsum([0.0, *classes.values[classes.lasts[order[::-1]]]])[::-1]

    decided_value = math.fsum(classes.values[classes.firsts[~is_later]])
    room = np.array([capacity], dtype=classes.weights.dtype)
    states = _PartialChoices(room, np.array([decided_value]), np.array([-math.inf]), np.zeros(1, np.int64))
    dropped = math.inf
    trail = []
    for stage, k in enumerate(order):
        is_later[k] = False
        later = _LaterClasses(least_value_from[stage + 1], *relaxation.curve_of(is_later))
        earlier_count = len(states.room)
        states, dropped_here = _add_class(states, classes.only(classes.spans[k]), later, cutoff, width, clock)
        dropped = min(dropped, dropped_here)
        if not len(states.room):
            return None, dropped
        trail.append((states.links, earlier_count))

    choice = classes.rows[classes.firsts].tolist()
    state = int(np.argmin(states.values))
    for k, (links, earlier_count) in zip(reversed(order), reversed(trail), strict=True):
        place, state = divmod(int(links[state]), earlier_count)
        choice[k] = int(classes.rows[classes.firsts[k] + place])
    return choice, dropped


def _add_class(
    states: _PartialChoices, group: Frontiers, later: _LaterClasses, cutoff: float, width: int, clock: Clock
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
