"""The proof for a finished table of rows: merge the classes' frontiers, dropping what a bound rules out.

Everything here minimises the total value of one row from each class, within a total weight. Weights may be
integers of any size, and are then added without rounding.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tallpole.solvers.clock import Clock

Array = NDArray[Any]

_MOST_STATES = 30_000_000  # over all classes of one pass: what is kept to trace the plan back
_MOST_CANDIDATES = 2_000_000  # at once


@dataclass(frozen=True)
class Merged:
    rows: list[int]
    value: float
    bound: float
    core: list[Array]  # for each class, the rows that the Lagrangian bound cannot rule out


def frontier(weights: Array, values: Array) -> Array:
    """The rows that no other matches in both weight and value, lightest first."""
    order = np.argsort(values, kind="stable")
    order = order[np.argsort(weights[order], kind="stable")]
    least = np.minimum.accumulate(values[order])
    return order[np.concatenate(([True], least[1:] < least[:-1]))[: len(order)]]


def lower_hull(x: Sequence[float], y: Sequence[float]) -> list[int]:
    """The corners of the lower convex hull of points that are in order of x."""
    corners: list[int] = []
    for k in range(len(x)):
        while len(corners) > 1:
            a, b = corners[-2], corners[-1]
            if (y[b] - y[a]) * (x[k] - x[b]) < (y[k] - y[b]) * (x[b] - x[a]):
                break
            corners.pop()
        corners.append(k)
    return corners


@dataclass(frozen=True)
class _Class:
    """A frontier, with weights counted from its lightest row."""

    rows: Array
    weights: Array
    values: Array

    def only(self, kept: Array) -> "_Class":
        return _Class(self.rows[kept], self.weights[kept], self.values[kept])


class _Relaxation:
    """The linear relaxation: every class's hull edges, best return first."""

    def __init__(self, classes: Sequence[_Class]) -> None:
        edges = []
        for owner, group in enumerate(classes):
            x, y = group.weights.astype(float).tolist(), group.values.tolist()
            corners = lower_hull(x, y)
            edges += [(owner, b, x[b] - x[a], y[a] - y[b]) for a, b in pairwise(corners)]
        table = np.array(edges, dtype=float).reshape(-1, 4)
        with np.errstate(divide="ignore", over="ignore"):
            slopes = table[:, 3] / table[:, 2]
        order = np.argsort(-slopes, kind="stable")
        self.slopes = slopes[order]
        self.owners, self.ends = table[order, :2].T.astype(np.int64)
        self.widths, self.gains = table[order, 2:].T

    def price(self, room: float) -> float:
        critical = np.searchsorted(np.cumsum(self.widths), room, side="right")
        return min(float(self.slopes[critical]), 1e300) if critical < len(self.slopes) else 0.0

    def curve(self, after: int) -> tuple[Array, Array]:
        """For the classes after one: weight added to their lightest rows, and value left above their best."""
        later = self.owners > after
        left = np.cumsum(self.gains[later][::-1])[::-1]
        return np.concatenate(([0.0], np.cumsum(self.widths[later]))), np.concatenate((left, [0.0]))


def merge(
    weights: Sequence[Array],
    values: Sequence[Array],
    capacity: float,
    clock: Clock,
    *,
    tolerance: float = 0.0,
    widest: int = _MOST_STATES,
) -> Merged | None:
    """The best choice found and a true bound, or None if even the lightest rows weigh too much.

    Passes keep ever more partial plans, up to `widest`, until one drops none that could gain over `tolerance`.
    """
    classes = []
    for weight, value in zip(weights, values, strict=True):
        rows = frontier(weight, value)
        capacity -= weight[rows[:1]].tolist()[0]
        classes.append(_Class(rows, weight[rows] - weight[rows[0]], value[rows]))
    if capacity < 0:
        return None
    capacity = min(capacity, 2 * sum(group.weights[-1:].tolist()[0] for group in classes))
    classes = [group.only(group.weights <= capacity) for group in classes]
    relaxation = _Relaxation(classes)
    price = relaxation.price(float(capacity))
    priced = [group.values + price * group.weights.astype(float) for group in classes]
    excess = [row - row.min() for row in priced]
    bound = floor = math.fsum(row.min() for row in priced) - price * float(capacity)
    noise = 1e-13 * math.fsum(abs(row.min()) for row in priced)

    def total(choice: Sequence[int]) -> float:
        return math.fsum(value[row] for value, row in zip(values, choice, strict=True))

    def core() -> list[_Class]:
        return [group.only(over <= best - floor + noise) for group, over in zip(classes, excess, strict=True)]

    chosen = _round_down(classes, relaxation, capacity)
    best, width = total(chosen), 32
    while best - bound > max(tolerance, noise) and not clock.expired:
        kept = core()
        most = min(widest, _MOST_STATES // max(30, sum(len(group.rows) > 1 for group in kept)))
        found, dropped = _sweep(kept, capacity, best - max(tolerance, noise), min(width, most), clock)
        if found is not None and total(found) < best:
            chosen, best = found, total(found)
        bound = max(bound, min(best, dropped))
        if width >= most:
            break
        width *= 8
    bound = best if best - bound <= 2 * noise else bound
    return Merged(
        chosen, best, bound, [np.union1d(group.rows, [row]) for group, row in zip(core(), chosen, strict=True)]
    )


def _round_down(classes: Sequence[_Class], relaxation: _Relaxation, room: float) -> list[int]:
    """A first plan: take each edge, best return first, if it still fits."""
    at = [0] * len(classes)
    weights = [group.weights.tolist() for group in classes]
    for owner, end in zip(relaxation.owners.tolist(), relaxation.ends.tolist(), strict=True):
        extra = weights[owner][end] - weights[owner][at[owner]]
        if 0 <= extra <= room:
            at[owner], room = end, room - extra
    return [int(group.rows[place]) for group, place in zip(classes, at, strict=True)]


def _sweep(
    classes: Sequence[_Class], room: float, cutoff: float, width: int, clock: Clock
) -> tuple[list[int] | None, float]:
    """One pass. Returns its best plan below `cutoff`, if any, and the least bound of all that it dropped."""
    choice = [int(group.rows[0]) for group in classes]
    room -= sum(group.weights[:1].tolist()[0] for group in classes)
    if room < 0:
        return None, math.inf
    # The widest classes go first, so that the relaxation of the rest is soon a tight bound.
    order = sorted((k for k, group in enumerate(classes) if len(group.rows) > 1), key=lambda k: -_span(classes[k]))
    free = [_Class(classes[k].rows, classes[k].weights - classes[k].weights[0], classes[k].values) for k in order]
    relaxation = _Relaxation(free)
    least = np.cumsum([0.0] + [group.values[-1] for group in reversed(free)])[::-1]
    left = np.array([room], dtype=np.result_type(*(group.weights for group in classes[:1])))
    value = np.array([math.fsum(group.values[0] for group in classes if len(group.rows) == 1)])
    dropped, trail = math.inf, []
    for stage, group in enumerate(free):
        x, y = relaxation.curve(stage)
        batch = max(1, _MOST_CANDIDATES // len(left))
        links, lefts, sums, bounds = np.empty(0, np.int64), left[:0], value[:0], value[:0]
        for first in range(0, len(group.rows), batch):
            if clock.expired:
                return None, -math.inf
            more_left = (left - group.weights[first : first + batch, None]).ravel()
            fits = np.flatnonzero(more_left >= 0)
            more_sums = (value + group.values[first : first + batch, None]).ravel()[fits]
            more_bounds = more_sums + least[stage + 1] + np.interp(more_left[fits].astype(float), x, y)
            alive = more_bounds < cutoff
            dropped = min(dropped, more_bounds[~alive].min(initial=math.inf))
            links = np.concatenate((links, fits[alive] + first * len(left)))
            lefts = np.concatenate((lefts, more_left[fits[alive]]))
            sums = np.concatenate((sums, more_sums[alive]))
            bounds = np.concatenate((bounds, more_bounds[alive]))
            kept = frontier(-lefts, sums)
            if len(kept) > width:
                ranked = np.argsort(bounds[kept], kind="stable")
                dropped = min(dropped, bounds[kept[ranked[width]]])
                kept = kept[np.sort(ranked[:width])]
            links, lefts, sums, bounds = links[kept], lefts[kept], sums[kept], bounds[kept]
        if not len(links):
            return None, float(dropped)
        trail.append((links, len(left)))
        left, value = lefts, sums
    state = int(np.argmin(value))
    for k, (links, states) in zip(reversed(order), reversed(trail), strict=True):
        row, state = divmod(int(links[state]), states)
        choice[k] = int(classes[k].rows[row])
    return choice, float(dropped)


def _span(group: _Class) -> float:
    return float(group.weights[-1] - group.weights[0])
