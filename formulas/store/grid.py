"""The grid of days on which curves are held. It is scaled to the depot, whose times may be hours or years."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from tallpole.formulas.compiled import Array

_GROWTH = 0.06  # of the days so far: the width of a cell, once that passes the least width
_TAIL_GROWTH = 0.25  # beyond the longest resupply, where only batches and doubt keep a job waiting
_FIRST_CELL = 1e-5  # of the least width: so narrow that its mean is the chance of any wait at all
_MOST_BREAKS = 32


class WaitGrid(NamedTuple):
    edges: Array
    slices: Array  # the shares that each cell is cut into, for cannibalisation; otherwise just 1

    def sliced_edges(self) -> Array:
        starts = self.edges[:-1, None] + np.diff(self.edges)[:, None] * (np.cumsum(self.slices) - self.slices)
        return np.append(starts.ravel(), self.edges[-1])


def grid_edges(times: Collection[float], longest: float, furthest: float) -> Array:
    """The cells' edges, from 0 up to `furthest`. `longest` is the longest resupply.

    A curve can jump at any of the `times`, so where those are few, each is an edge.
    """
    positive = np.array([time for time in times if time > 0] or [1.0])
    longest = max(longest, positive.max())
    least_width = max(min(np.quantile(positive, 0.1) / 10, positive.min() / 2), longest / 2e4)
    edges = [0.0, _FIRST_CELL * least_width, least_width]
    while edges[-1] < max(longest, furthest):
        growth = _GROWTH if edges[-1] < longest else _TAIL_GROWTH
        edges.append(edges[-1] + max(least_width, growth * edges[-1]))
    regular, breaks = np.array(edges), np.unique(positive)
    if len(breaks) > _MOST_BREAKS:
        return regular
    nearest = np.abs(regular[:, None] - breaks).min(axis=1)
    return np.union1d(regular[nearest >= 1e-3 * regular], breaks)
