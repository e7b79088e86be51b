"""The linear relaxation over the plans met so far: where their efficient curve crosses the budget or the target."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tallpole.solvers.goals import Goal
from tallpole.solvers.knapsack.frontiers import Array
from tallpole.solvers.stock.master.classes import ClassBox
from tallpole.solvers.stock.pricing.envelope import Plan


@dataclass(frozen=True)
class Crossing:
    """`plans` is the curve's last vertex before the crossing, and `price` is the return of the edge that follows.

    Along that edge, WRA `wra` moves towards `dearer`, and gets `fraction` of the way. Where there is no crossing,
    `dearer` is None and `plans` is the best choice from the boxes.
    """

    price: float
    plans: list[Plan]
    wra: int = 0
    dearer: Plan | None = None
    fraction: float = 0.0

    def allowed(self, goal: Goal) -> list[Plan]:
        """The vertex on the side of the crossing that the goal allows."""
        plans = self.plans.copy()
        if goal.minimises_cost and self.dearer is not None:
            plans[self.wra] = self.dearer
        return plans


def crossing(boxes: Sequence[ClassBox], goal: Goal) -> Crossing:
    """Take the edges of all the boxes' hulls, best return first, up to the one that crosses the goal's capacity."""
    sizes = np.array([len(box.plans) for box in boxes])
    costs, values = np.concatenate([box.points() for box in boxes], axis=1)
    owners = np.repeat(np.arange(len(boxes)), sizes)
    dearest = np.cumsum(sizes) - 1
    cheapest = dearest - sizes + 1

    starts = np.flatnonzero(owners[1:] == owners[:-1])  # each edge runs from one of these points to the next
    widths = costs[starts + 1] - costs[starts]
    gains = values[starts] - values[starts + 1]
    order = np.argsort(-gains / widths, kind="stable")
    widths, gains, edge_owners = widths[order], gains[order], owners[starts[order]]

    if goal.minimises_cost:
        taken, fraction = _edges_before_target(values[dearest].sum(), gains, goal)
    else:
        taken, fraction = _edges_within_budget(costs[cheapest].sum(), widths, goal)
    places = np.bincount(edge_owners[:taken], minlength=len(boxes)).tolist()
    plans = [box.plans[place] for box, place in zip(boxes, places, strict=True)]
    if fraction is None:  # money is worth nothing if all can be bought, and is all that counts if nothing need be
        return Crossing(math.inf if goal.minimises_cost else 0.0, plans)
    wra = int(edge_owners[taken])
    return Crossing(float(gains[taken] / widths[taken]), plans, wra, boxes[wra].plans[places[wra] + 1], fraction)


def _edges_within_budget(least_cost: float, widths: Array, goal: Goal) -> tuple[int, float | None]:
    """How many edges the budget pays for, and what fraction of the next, if there is one."""
    spent = np.cumsum(np.concatenate(([least_cost], widths)))
    taken = max(0, int(np.searchsorted(spent, goal.capacity - goal.rounding, side="right")) - 1)
    if taken == len(widths):
        return taken, None
    return taken, float((goal.capacity - spent[taken]) / widths[taken])


def _edges_before_target(least_value: float, gains: Array, goal: Goal) -> tuple[int, float | None]:
    """How many edges leave the value above the target, and what fraction of the next meets it, if one is needed."""
    values = np.cumsum(np.concatenate(([least_value], gains[::-1])))[::-1]  # added from below, for precision
    needed = min(len(gains), int(np.count_nonzero(values > goal.capacity)))
    if needed == 0:
        return 0, None
    taken = needed - 1
    return taken, float((values[taken] - goal.capacity) / gains[taken])
