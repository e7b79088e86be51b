"""Which combinations of boxes, one for each WRA, could still hold a better plan.

A box becomes a vector: the least that it uses of the capacity, its least objective, and then its lower bound at each
of some prices, in the objective's units. A combination's vector is the sum, less the capacity's part in each entry.
Combinations are built WRA by WRA, so a split made for one serves them all.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tallpole.solvers.goals import Goal
from tallpole.solvers.knapsack.frontiers import Array
from tallpole.solvers.stock.master.classes import ClassBox
from tallpole.solvers.stock.master.incumbent import Incumbent
from tallpole.solvers.stock.master.vector_sums import SumEnumeration, bounds_of

Combination = tuple[ClassBox, ...]  # one for each WRA


@dataclass(frozen=True)
class OpenCombinations:
    bounds: dict[Combination, float]  # of the most promising combinations, lowest first
    unlisted_bound: float  # on every other combination
    pruned_bound: float  # on those with a box that was taken out of its partition
    complete: bool  # whether all that are below the cutoff are listed


def open_combinations(
    partitions: Sequence[list[ClassBox]], incumbent: Incumbent, prices: Array, *, width: int, wanted: int
) -> OpenCombinations:
    """List up to `wanted` combinations with a bound below the cutoff, keeping `width` partial ones at a time.

    Boxes that can be in no such combination are taken out of `partitions`.
    """
    goal, cutoff = incumbent.goal, incumbent.cutoff
    keys = [id(boxes) for boxes in partitions]  # twins share a list
    distinct = dict(zip(keys, partitions, strict=True))
    vectors = {key: np.array([_vector(box, goal, prices) for box in boxes]) for key, boxes in distinct.items()}

    # Vectors are counted from their WRA's least in each entry. Then a partial sum is a bound too.
    least = {key: table.min(axis=0) for key, table in vectors.items()}
    vectors = {key: table - least[key] for key, table in vectors.items()}
    least_sum = np.sum([least[key] for key in keys], axis=0)
    base = least_sum - _capacity_vector(goal, prices)

    pruned_bound = math.inf
    mean_bounds = {}
    for key, boxes in distinct.items():
        if len(boxes) == 1:
            continue
        bounds = bounds_of(base + vectors[key])
        live = bounds < cutoff
        if not live.any():
            return OpenCombinations({}, float(bounds.min()), pruned_bound, complete=True)
        pruned_bound = min(pruned_bound, float(bounds[~live].min(initial=math.inf)))
        mean_bounds[key] = float(bounds[live].mean())
        boxes[:] = [box for box, kept in zip(boxes, live, strict=True) if kept]
        vectors[key] = vectors[key][live]
    base += np.sum([vectors[key][0] for key in keys if len(distinct[key]) == 1], axis=0)

    # WRAs whose boxes lift the bound most go first, which prunes soonest. Twins stay together.
    split = [wra for wra, boxes in enumerate(partitions) if len(boxes) > 1]
    split.sort(key=lambda wra: (-mean_bounds[keys[wra]], partitions[wra][0].owner))
    # Dominance needs to know which of two costs is the greater, which floats cannot tell for every budget.
    costs_are_inexact = goal.rounding > 0 and not goal.minimises_cost
    noise = None if costs_are_inexact else 1e-14 * least_sum
    sums = SumEnumeration(base, [vectors[keys[wra]] for wra in split], noise, cutoff, width)
    listed = {_combination(partitions, split, picks): bound for bound, picks in sums.lowest(wanted, incumbent.clock)}
    unlisted_bound = float(min(pruned_bound, sums.pruned_bound, sums.skipped_bound))
    return OpenCombinations(listed, unlisted_bound, pruned_bound, complete=bool(sums.skipped_bound == math.inf))


def _vector(box: ClassBox, goal: Goal, prices: Array) -> Array:
    least_cost, least_value = box.plans[0].cost, box.bounds[0]
    beyond_last_price = np.maximum(0, prices - box.prices[-1])
    lower_bounds = np.interp(prices, box.prices, box.bounds) + beyond_last_price * least_cost
    in_objective_units = lower_bounds / prices if goal.minimises_cost else lower_bounds
    return np.concatenate((goal.weight_and_objective(least_cost, least_value), in_objective_units))


def _capacity_vector(goal: Goal, prices: Array) -> Array:
    """What turns a sum of vectors into the weight beyond the capacity, and a Lagrangian bound at each price."""
    taken_off = [-goal.dual_bound(price, 0.0) for price in prices.tolist()]
    return np.array([goal.capacity + goal.rounding, 0.0, *taken_off])


def _combination(partitions: Sequence[list[ClassBox]], split: list[int], picks: list[int]) -> Combination:
    boxes = [partition[0] for partition in partitions]
    for wra, pick in zip(split, picks, strict=True):
        boxes[wra] = partitions[wra][pick]
    return tuple(boxes)
