"""Each class's undominated rows, their convex hull, and the knapsack's linear relaxation."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def frontier(weights: Array, values: Array) -> Array:
    """The rows that no other matches in both weight and value, lightest first."""
    order = np.argsort(values, kind="stable")
    order = order[np.argsort(weights[order], kind="stable")]
    return order[_improves(values[order])]


def _improves(values: Array) -> Array:
    """Which values are below all those before them."""
    least_so_far = np.minimum.accumulate(values)
    improves = np.ones(len(values), dtype=bool)
    improves[1:] = least_so_far[1:] < least_so_far[:-1]
    return improves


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
class Frontiers:
    """The undominated rows of all classes in one table: class by class, in rising weight and falling value.

    `owners` are their classes, and `rows` their places in those classes as given. No class is empty.
    """

    owners: Array
    rows: Array
    weights: Array
    values: Array

    @classmethod
    def of(cls, class_weights: Sequence[Array], class_values: Sequence[Array]) -> "Frontiers":
        """`frontier`, for all classes at once."""
        sizes = np.array([len(own) for own in class_values], dtype=np.int64)
        weights, values = (np.concatenate(own or [np.zeros(0)]) for own in (class_weights, class_values))
        owners = np.repeat(np.arange(len(sizes)), sizes)
        order = np.argsort(values, kind="stable")
        # Each class's ranks lie below all those before it, so that it starts a running least of its own.
        ranks = values[order].searchsorted(values) - owners * len(values)
        order = order[np.argsort(weights[order], kind="stable")]
        order = order[np.argsort(owners[order], kind="stable")]
        rows = np.arange(len(values)) - (sizes.cumsum() - sizes)[owners]
        return cls(owners, rows, weights, values).only(order[_improves(ranks[order])])

    @cached_property
    def firsts(self) -> Array:
        """The place in the table of each class's lightest row."""
        return np.flatnonzero(np.diff(self.owners, prepend=-1))

    @cached_property
    def lasts(self) -> Array:
        return np.flatnonzero(np.diff(self.owners, append=-1))

    @cached_property
    def spans(self) -> list[slice]:
        return list(map(slice, self.firsts.tolist(), (self.lasts + 1).tolist()))

    def only(self, kept: Array | slice) -> "Frontiers":
        return Frontiers(self.owners[kept], self.rows[kept], self.weights[kept], self.values[kept])

    def from_lightest(self, capacity: float) -> tuple["Frontiers", float]:
        """The same rows and capacity, with weights counted from each class's lightest."""
        lightest = self.weights[self.firsts]
        for weight in lightest.tolist():  # as Python numbers, so that sums of whole weights neither round nor overflow
            capacity -= weight
        return Frontiers(self.owners, self.rows, self.weights - lightest[self.owners], self.values), capacity

    def reduced_costs(self, price: float) -> tuple[Array, Array]:
        """With weight at a price: how far each row is above the best of its class, and each class's best."""
        priced = self.values + price * self.weights.astype(float)
        least = np.minimum.reduceat(priced, self.firsts)
        return priced - least[self.owners], least

    def rows_by_class(self, kept: Array, choice: Sequence[int]) -> list[Array]:
        """The rows that are `kept`, with those of a choice."""
        table = self.only(kept | (self.rows == np.array(choice, dtype=np.int64)[self.owners]))
        return [table.rows[span] for span in table.spans]


class LinearRelaxation:
    """The edges of every class's hull, best return first. Each class's lightest row must weigh 0."""

    def __init__(self, classes: Frontiers) -> None:
        self._classes = classes
        weights, values = classes.weights.astype(float), classes.values
        x, y = weights.tolist(), values.tolist()
        edges = [
            (span.start + a, span.start + b)
            for span in classes.spans
            for a, b in pairwise(lower_hull(x[span], y[span]))
        ]
        starts, ends = np.array(edges, dtype=np.int64).reshape(-1, 2).T
        widths, gains = weights[ends] - weights[starts], values[starts] - values[ends]
        with np.errstate(divide="ignore", over="ignore"):
            returns = gains / widths
        order = np.argsort(-returns, kind="stable")
        self._ends = ends[order]  # the place of each edge's heavier row in the table
        self._owners = classes.owners[self._ends]
        self._widths, self._gains, self._returns = widths[order], gains[order], returns[order]

    def price(self, capacity: float) -> float:
        """The capacity's dual price: the return of the first edge that does not fit."""
        critical = np.searchsorted(np.cumsum(self._widths), capacity, side="right")
        if critical == len(self._returns):
            return 0.0
        return min(float(self._returns[critical]), 1e300)

    def rounded_down(self, capacity: float) -> list[int]:
        """A first choice of rows: take each edge, best return first, if it still fits."""
        places, weights = self._classes.firsts.tolist(), self._classes.weights.tolist()
        for owner, end in zip(self._owners.tolist(), self._ends.tolist(), strict=True):
            extra = weights[end] - weights[places[owner]]
            if 0 <= extra <= capacity:
                places[owner] = end
                capacity -= extra
        return list(self._classes.rows[places].tolist())

    def curve_of(self, is_included: Array) -> tuple[Array, Array]:
        """For some of the classes: the weight given to them, and the value then left above their least."""
        edges = is_included[self._owners]
        weight_given = np.cumsum(self._widths[edges])
        value_left = np.cumsum(self._gains[edges][::-1])[::-1]
        return np.concatenate(([0.0], weight_given)), np.concatenate((value_left, [0.0]))
