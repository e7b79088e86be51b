"""Valuing every plan of a small group of shelves. With SRAs, that is the only proof that is tight."""

from typing import Self

import numpy as np

from tallpole.formulas.compiled import Array, kernel
from tallpole.formulas.store.network import NONE
from tallpole.formulas.store.propagation import StoreState, restock
from tallpole.solvers.knapsack.frontiers import frontier
from tallpole.solvers.stock.pricing.envelope import Envelope, Plan, rate_of_return
from tallpole.solvers.store.boxes import Pricer

MOST_WORK = 600_000  # plans to value, in all groups together
_SRA_WORK = 15  # valuing an SRA's curve takes as long as this many plans without one
_MOST_SHELVES = 40


def affordable_plans(pricer: Pricer, most_cost: float, most_work: float) -> tuple[Array, float] | None:
    """The levels of every plan within a cost, and the work to value them. None if that is too much."""
    network, tables, group = pricer.state.network, pricer.state.tables, pricer.group
    shelves = np.arange(group.first, group.end)
    counts = np.diff(tables.first[group.first : group.end + 1])
    if np.count_nonzero(counts > 1) > _MOST_SHELVES:
        return None
    # Shelves that bear on an SRA's curve go first, so that they change least often from one plan to the next.
    lowest_above = network.above[network.shelves["first_above"][shelves]]
    is_slow = (network.shelves["assembly"][shelves] != NONE) | (network.assemblies["shelf"][lowest_above] != NONE)
    plans, spent, slow_work = np.zeros((1, len(shelves)), dtype=np.int32), np.zeros(1), 0.0
    for column in sorted(np.flatnonzero(counts > 1).tolist(), key=lambda column: not is_slow[column]):
        costs = tables.costs[pricer.first[column] : pricer.first[column] + counts[column]]
        if len(spent) * len(costs) > 50 * most_work:
            return None
        rows, levels = np.nonzero(spent[:, None] + costs <= most_cost * (1 + 1e-12))
        slow_work = _SRA_WORK * len(rows) if is_slow[column] else slow_work
        if slow_work + len(rows) > most_work:
            return None
        plans, spent = plans[rows], spent[rows] + costs[levels]
        plans[:, column] = levels
    return plans, slow_work + len(plans)


def efficient_plans(pricer: Pricer, plans: Array) -> list[Plan]:
    """Those of some plans that no other matches in both cost and value, cheapest first."""
    values = np.empty(len(plans))
    pricer.plan(plans[0].astype(np.int64))
    _fill_values(pricer.state, pricer.group.first, plans, pricer.group.wras, values)
    costs = pricer.state.tables.costs[pricer.first + plans].sum(axis=1)
    return [Plan(float(costs[k]), float(values[k]), plans[k].astype(np.int64)) for k in frontier(costs, values)]


@kernel
def _fill_values(state: StoreState, first: int, plans: Array, wras: Array, values: Array) -> None:
    for row in range(len(plans)):
        for column in range(plans.shape[1]):
            if state.levels[first + column] != plans[row, column]:
                level = np.int64(plans[row, column])  # for a 32-bit level, Numba would compile `restock` again
                restock(state, first + column, level)  # type: ignore[arg-type]
        values[row] = 0.0
        for wra in wras:
            values[row] += state.weights[wra] * state.awp[wra]


class ListedBox(Envelope):
    """A run of a group's efficient plans. They are all known, so its bounds are exact from the start."""

    has_sras = False

    def __init__(self, owner: int, listed: list[Plan]) -> None:
        super().__init__(listed[0], listed[-1])
        self.owner, self.listed = owner, listed
        self.met = {plan.levels.tobytes(): plan for plan in listed}
        for plan in listed[1:-1]:
            self.add(plan)
        for cheaper, dearer in zip(self.plans, self.plans[1:], strict=False):
            price = rate_of_return(cheaper, dearer)
            self.prove(price, self.upper(price))

    def probe(self, price: float, tolerance: float) -> None:
        self.prove(price, self.upper(price))

    def holds(self, plan: Plan) -> bool:
        return self.listed[0].cost <= plan.cost <= self.listed[-1].cost

    def split(self, cheaper: Plan, dearer: Plan, fraction: float = 0.5) -> tuple[Self, Self]:
        cost = cheaper.cost + fraction * (dearer.cost - cheaper.cost)
        count = sum(plan.cost <= max(cost, cheaper.cost) and plan.cost < dearer.cost for plan in self.listed)
        return type(self)(self.owner, self.listed[:count]), type(self)(self.owner, self.listed[count:])
