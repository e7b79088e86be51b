"""Cannibalisation, by the super-part of Hodges (1993), Section B.1.2.

Shortages of a WRA's marked parts are moved onto its newest jobs, so the jobs that wait for them number the greatest of
those parts' backorders. With D inductions a day, a job waits past w while that number exceeds the D·w jobs that come
after it. So each marked part counts as if every job needed it, with the curve P(its backorders > D·w). By the
distributional form of Little's law, those backorders are the part's demands on this WRA during one wait, so the new
curve is a linear function of the shelf's own.

A WRA's parts are short together, after a run of many jobs, and that matters more here than in an ordinary store. So
each cell of the grid is cut into *slices*, which stand for spells from the busiest to the quietest. The parts are
taken as independent only within a slice. Both steps keep the order of any two curves, which the proof needs.
"""

import numpy as np

from tallpole.formulas.compiled import Array, inner, kernel
from tallpole.formulas.store.counts import backorder_table, poisson_reach

SLICES = (0.015, 0.085, 0.3, 0.6)  # the share of the time that each stands for
KNOTS = 24


def backorder_matrix(edges: Array, rate: float, rf: float, furthest: float) -> Array:
    """What takes a shelf's curve to P(a use's backorders > D·w), on an unsliced grid. No wait passes `furthest`."""
    cells = min(int(np.searchsorted(edges, furthest)), len(edges) - 1)
    means = rate * rf * edges[: cells + 1]
    most = int(poisson_reach(means[-1]))
    backorders = backorder_table(means, 0.0, most + 2)  # E(N − k)⁺, for the demands N within each edge's days
    # The area under P(N > D·w) beyond each edge w, in jobs. It is linear between whole numbers of jobs.
    jobs = np.minimum(rate * edges, most)
    whole = jobs.astype(np.int64)
    beyond = backorders[:, whole] + (jobs - whole) * (backorders[:, whole + 1] - backorders[:, whole])
    beyond[:, -1] = 0.0
    chances = -np.diff(beyond, axis=1) / (rate * np.diff(edges))
    matrix = np.zeros((len(edges) - 1, len(edges) - 1))
    matrix[:, :cells] = np.maximum(0.0, np.diff(chances, axis=0)).T
    return matrix


def slice_knots(shares: Array, jobs: float, from_jobs: float, on_order: float) -> Array:
    """How the chance of a shortage divides among the slices: rows of that chance, rising, and then of each slice's.

    A slice is a range of the count of a WRA's recent jobs, whose mean is `jobs`. Of a shelf's mean demands `on_order`,
    those jobs make `from_jobs`. The knots are the chances that the demands on order pass each count.
    """
    size = int(poisson_reach(max(jobs, on_order)))
    means = np.array([jobs, from_jobs, jobs - from_jobs, on_order - from_jobs])
    tails = np.concatenate((np.ones((4, 1)), -np.diff(backorder_table(np.maximum(0.0, means), 0.0, size + 1))), axis=1)
    all_jobs, _, other_jobs, _ = tails
    _, needing, _, elsewhere = np.maximum(0.0, -np.diff(tails))
    passed = []  # for each boundary between slices: P(the demands pass each count, and the spell is busier than it)
    for share in np.cumsum(shares)[:-1].tolist():
        count = int(np.count_nonzero(all_jobs >= share)) - 1  # the boundary falls among spells of this many jobs
        part = (share - all_jobs[count + 1]) / (all_jobs[count] - all_jobs[count + 1])
        at_least, more = (other_jobs[np.maximum(0, least - np.arange(size))] for least in (count, count + 1))
        passed.append(np.convolve(needing * (more + part * (at_least - more)), elsewhere)[::-1].cumsum())
    passed.append(np.convolve(needing, elsewhere)[::-1].cumsum())
    by_slice = np.maximum.accumulate(np.clip(np.diff(passed, axis=0, prepend=0.0) / shares[:, None], 0.0, 1.0), axis=1)
    chances = shares @ by_slice
    wanted = np.concatenate((np.geomspace(1e-6, 0.2, KNOTS - 8), np.linspace(0.3, 0.95, 6)))
    kept = by_slice[:, np.minimum(np.searchsorted(chances, wanted), len(chances) - 1)].T
    kept = np.concatenate((np.zeros((1, len(shares))), kept, np.ones((1, len(shares)))))
    return np.concatenate(((kept @ shares)[:, None], kept), axis=1)


@kernel
def fill_cannibalised_rows(
    matrix: Array, knots: Array, widths: Array, sources: Array, curves: Array, means: Array
) -> None:
    for row in range(len(curves)):
        fill_cannibalised(matrix, knots, widths, sources[row], curves[row], means)


@inner
def fill_cannibalised(matrix: Array, knots: Array, widths: Array, source: Array, curve: Array, means: Array) -> None:
    """A marked use's curve, from its shelf's. `means` is scratch space for one number in each unsliced cell."""
    slices = knots.shape[1] - 1
    reached = (len(source) + slices - 1) // slices
    for cell in range(reached):
        area = width = 0.0
        for piece in range(cell * slices, (cell + 1) * slices):
            area += source[piece] * widths[piece] if piece < len(source) else 0.0
            width += widths[piece]
        means[cell] = area / width
    for cell in range(len(curve) // slices):
        chance = 0.0
        for other in range(reached):
            chance += matrix[cell, other] * means[other]
        above = 1
        while above < KNOTS - 1 and knots[above, 0] <= chance:
            above += 1
        span = knots[above, 0] - knots[above - 1, 0]
        part = min(1.0, (chance - knots[above - 1, 0]) / span) if span > 0 else 1.0
        for piece in range(slices):
            low, high = knots[above - 1, piece + 1], knots[above, piece + 1]
            curve[cell * slices + piece] = low + part * (high - low)
