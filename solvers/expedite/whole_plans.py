"""The last join of a pass. A whole plan needs only its jobs done (eq. 5.1.2), so two lists meet in a matrix product."""

from collections.abc import Iterator

import numpy as np

from tallpole.formulas.expedite.demand_counts import Floats
from tallpole.solvers.expedite.labels import Labels, PassLimits
from tallpole.solvers.knapsack.merge import Array, frontier

_AT_ONCE = 2**17  # pairs between two looks at the clock


def whole_plans(first: Labels, second: Labels, shared: int, limits: PassLimits) -> Iterator[Labels]:
    """The undominated pairs that agree on the `shared` bundles, in batches. Their one chance is the jobs done."""
    batch = max(1, _AT_ONCE // max(1, second.size))
    for start in range(0, first.size, batch):
        limits.check_time()
        some = first.only(slice(start, start + batch))
        costs = (some.costs[:, None] + second.costs).ravel()
        done = (some.chances @ second.chances.T).ravel()
        real = (some.real[:, None] & second.real).ravel()
        fits = costs <= limits.max_cost
        if shared:
            agree = (some.plans & shared)[:, None] == (second.plans & shared)
            fits &= agree.ravel() | ~real
        # A stand-in never displaces a plan.
        pairs = np.concatenate([_undominated(np.flatnonzero(fits & kind), costs, done) for kind in (real, ~real)])
        left, right = np.divmod(pairs, max(1, second.size))
        yield Labels(costs[pairs], some.plans[left] | second.plans[right], done[pairs])


def _undominated(pairs: Array, costs: Array, done: Floats) -> Array:
    """One quick sort drops nearly all of them. `frontier` then settles ties in the same way on any machine."""
    if not len(pairs):
        return pairs
    pairs = pairs[np.argsort(costs[pairs])]
    in_order = done[pairs]
    pairs = np.sort(pairs[in_order >= np.maximum.accumulate(in_order)])
    return pairs[frontier(costs[pairs], -done[pairs])]
