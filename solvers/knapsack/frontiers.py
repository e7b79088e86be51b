"""A class's undominated rows, their convex hull, and the knapsack's linear relaxation."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def frontier(weights: Array, values: Array) -> Array:
    """The rows that no other matches in both weight and value, lightest first."""
    order = np.argsort(values, kind="stable")
    order = order[np.argsort(weights[order], kind="stable")]
    least_so_far = np.minimum.accumulate(values[order])
    improves = np.ones(len(order), dtype=bool)
    improves[1:] = least_so_far[1:] < least_so_far[:-1]
    return order[improves]


def lower_hull(x: Sequence[float], y: Sequence[float]) -> list[int]:
    """The vertices of the lower convex hull of points that are in order of x."""
    vertices: list[int] = []
    for c in range(len(x)):
        while len(vertices) > 1:
            a, b = vertices[-2], vertices[-1]
            slope_rises_at_b = (y[b] - y[a]) * (x[c] - x[b]) < (y[c] - y[b]) * (x[b] - x[a])
            if slope_rises_at_b:
                break
            vertices.pop()
        vertices.append(c)
    return vertices


@dataclass(frozen=True)
class KnapsackClass:
    """Undominated rows of one class, in rising weight and falling value. `rows` are their places in the input."""

    rows: Array
    weights: Array
    values: Array

    def weight(self, place: int) -> Any:
        """As a Python number, so that sums of whole weights neither round nor overflow."""
        return self.weights.item(place)

    def only(self, kept: Array) -> "KnapsackClass":
        return KnapsackClass(self.rows[kept], self.weights[kept], self.values[kept])

    def from_lightest(self) -> "KnapsackClass":
        """The same rows, with weights counted from the lightest."""
        return KnapsackClass(self.rows, self.weights - self.weights[0], self.values)


class LinearRelaxation:
    """The edges of every class's hull, best return first. Each class's lightest row must weigh 0."""

    def __init__(self, classes: Sequence[KnapsackClass]) -> None:
        self._classes = classes
        edges = []
        for owner, group in enumerate(classes):
            x, y = group.weights.astype(float).tolist(), group.values.tolist()
            edges += [(owner, b, x[b] - x[a], y[a] - y[b]) for a, b in pairwise(lower_hull(x, y))]
        owners, ends, widths, gains = np.array(edges, dtype=float).reshape(-1, 4).T
        with np.errstate(divide="ignore", over="ignore"):
            returns = gains / widths
        order = np.argsort(-returns, kind="stable")
        self._owners = owners[order].astype(np.int64)
        self._ends = ends[order].astype(np.int64)  # the place of each edge's heavier row in its class
        self._widths, self._gains, self._returns = widths[order], gains[order], returns[order]

    def price(self, capacity: float) -> float:
        """The capacity's dual price: the return of the first edge that does not fit."""
        critical = np.searchsorted(np.cumsum(self._widths), capacity, side="right")
        if critical == len(self._returns):
            return 0.0
        return min(float(self._returns[critical]), 1e300)

    def rounded_down(self, capacity: float) -> list[int]:
        """A first choice of rows: take each edge, best return first, if it still fits."""
        places = [0] * len(self._classes)
        weights = [group.weights.tolist() for group in self._classes]
        for owner, end in zip(self._owners.tolist(), self._ends.tolist(), strict=True):
            extra = weights[owner][end] - weights[owner][places[owner]]
            if 0 <= extra <= capacity:
                places[owner] = end
                capacity -= extra
        return [int(group.rows[place]) for group, place in zip(self._classes, places, strict=True)]

    def curve_after(self, owner: int) -> tuple[Array, Array]:
        """For the classes after one: the weight given to them, and the value then left above their least."""
        later = self._owners > owner
        weight_given = np.cumsum(self._widths[later])
        value_left = np.cumsum(self._gains[later][::-1])[::-1]
        return np.concatenate(([0.0], weight_given)), np.concatenate((value_left, [0.0]))
