"""Stocking as one mixed-integer program, for depots without SRAs: an independent check, and the speed to beat."""

import math
from typing import Any, NamedTuple

from tallpole.formulas.stock.level_tables import LevelTables
from tallpole.formulas.stock.propagation import Forest
from tallpole.instances.arguments import number
from tallpole.instances.depot import DepotSource, as_depot
from tallpole.instances.errors import InputError
from tallpole.models.knapsack import weighted_sum
from tallpole.models.limit import add_limit
from tallpole.models.pyomo_core import pyo

_TAIL = 1e-8  # of the baseline: the most that the levels left out could gain together


class _StockLevel(NamedTuple):
    stock: int
    cost: float
    wait: float


def direct_model(depot: DepotSource, budget: float, *, assume: str = "U") -> Any:
    """A Pyomo model whose optimum is the least pipeline within the budget.

    `model.level[k, n]` is 1 if `depot.positions[k]` holds n units. Going down a WRA's possible waits, `spared` is the
    chance that a job needs none of the parts placed so far, and `tallest` is that chance where a part takes its place.

    `model.limit` is the budget, in real money. It may be lowered. Levels that the budget given here cannot pay for are
    left out, so for a larger one, build the model again.

    Args:
        depot: The depot to stock.
        budget: The most to spend.
        assume: The model of waiting.
    """
    depot, budget = as_depot(depot), number("budget", budget)
    if sras := [position.part for position in depot.positions if position.children and position.parent is not None]:
        raise InputError(f"{depot.name}: {sras[0]!r} is an SRA, but the direct model takes bought parts only.")
    forest = Forest(depot, assume)
    tables = LevelTables(forest)
    units = tables.money.within(budget)
    wras = list(zip(depot.wras, forest.weights.tolist(), strict=True))
    levels = {k: _useful_levels(tables, k, weight, units) for wra, weight in wras for k in wra.children}

    model = pyo.ConcreteModel("tallpole_direct")
    keys = [(k, level.stock) for k in levels for level in levels[k]]
    model.level = pyo.Var(keys, domain=pyo.Binary)
    model.tallest = pyo.Var(keys, bounds=(0, 1))
    model.spared = pyo.Var(keys, bounds=(0, 1))
    model.chain = pyo.ConstraintList()
    model.one_level = pyo.Constraint(
        list(levels), rule=lambda _, k: sum(model.level[k, level.stock] for level in levels[k]) == 1
    )
    terms = []
    for wra, weight in wras:
        rfs = {k: depot.positions[k].rf for k in wra.children}
        places = [(level.wait, k, level.stock) for k in rfs for level in levels[k] if level.wait > 0]
        places.sort(reverse=True)
        _add_chain(model, [(k, stock) for _, k, stock in places], rfs)
        terms += [weight * wait * rfs[k] * model.tallest[k, stock] for wait, k, stock in places]
    costs = [level.cost for k in levels for level in levels[k]]
    add_limit(model, weighted_sum(costs, model.level.values()), budget)
    model.total = pyo.Objective(expr=pyo.quicksum(terms))
    return model


def _useful_levels(tables: LevelTables, k: int, weight: float, units: int) -> list[_StockLevel]:
    """The levels of position k that the budget pays for, up to the first with next to nothing left to gain."""
    positions = tables.forest.depot.positions
    levels = []
    for added, _, cost, wait in tables.options[tables.first[k] : tables.first[k + 1]].tolist():
        if cost <= units:
            levels.append(_StockLevel(positions[k].stock + added, tables.money.amount(int(cost)), wait))
        left_to_gain = weight * positions[k].rf * wait
        if left_to_gain * len(positions) <= _TAIL * tables.baseline:
            break
    return levels


def _add_chain(model: Any, places: list[tuple[int, int]], rfs: dict[int, float]) -> None:
    """Tie `tallest` to `spared` × `level`, with the tightest bounds on `spared` that hold at each place."""
    placed: dict[int, Any] = {}  # for each part: whether it has taken one of its places so far
    tallest: dict[int, Any] = {}  # for each part: the sum of `tallest` over those places
    spared: Any = 1
    for k, stock in places:
        level, rf = model.level[k, stock], rfs[k]
        tallest_here, spared_after = model.tallest[k, stock], model.spared[k, stock]
        least_spared = math.prod(1 - rfs[other] for other in placed if other != k)
        placed_earlier = placed.get(k, 0)
        placed[k] = placed_earlier + level
        tallest[k] = tallest.get(k, 0) + tallest_here
        model.chain.add(spared_after == spared - rf * tallest_here)
        model.chain.add(tallest_here <= level)
        model.chain.add(tallest_here >= least_spared * level)
        model.chain.add(tallest_here >= spared - (1 - placed[k]) - (1 - rf) * placed_earlier)
        # The same over all of the part's places so far, which a fraction spread across levels cannot escape.
        model.chain.add((1 - rf) * tallest[k] >= spared_after - (1 - placed[k]))
        spared = spared_after
