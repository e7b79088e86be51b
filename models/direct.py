"""Stocking as one mixed-integer program, for depots without SRAs: an independent check, and the speed to beat."""

from typing import Any

import pyomo.core as pyo

from tallpole.formulas.stock.level_tables import LevelTables
from tallpole.formulas.stock.propagation import Forest
from tallpole.formulas.stock.waits import ASSUMPTIONS
from tallpole.instances.arguments import number, one_of
from tallpole.instances.depot import DepotSource, as_depot
from tallpole.instances.errors import InputError
from tallpole.models.knapsack import LARGEST_COEFFICIENT

_TAIL = 1e-8  # of the baseline: the most that the levels left out could gain together


def direct_model(depot: DepotSource, budget: float, *, assume: str = "U") -> Any:
    """A Pyomo model whose optimum is the least pipeline within the budget.

    `model.level[k, n]` is 1 if `depot.positions[k]` holds n units. Going down a WRA's possible waits, `spared` is the
    chance that a job needs none of the parts placed so far, and `tallest` is that chance where a part takes its place.
    """
    depot, budget = as_depot(depot), number("budget", budget)
    if sras := [position.part for position in depot.positions if position.children and position.parent is not None]:
        raise InputError(f"{depot.name}: {sras[0]!r} is an SRA, but the direct model takes bought parts only.")
    forest = Forest(depot, one_of("assume", assume, ASSUMPTIONS))
    tables = LevelTables(forest)
    money = tables.money.within(budget)
    levels: dict[int, list[tuple[int, float, float]]] = {}  # stock, cost and wait, in falling wait
    for wra, weight in zip(depot.wras, forest.weights.tolist(), strict=True):
        for k in wra.children:
            levels[k] = []
            for added, _, cost, wait in tables.options[tables.first[k] : tables.first[k + 1]].tolist():
                if cost <= money:
                    levels[k].append((depot.positions[k].stock + added, cost, wait))
                if weight * depot.positions[k].rf * wait * len(depot.positions) <= _TAIL * tables.baseline:
                    break

    model = pyo.ConcreteModel("tallpole_direct")
    keys = [(k, stock) for k, options in levels.items() for stock, _, _ in options]
    model.level = pyo.Var(keys, domain=pyo.Binary)
    model.tallest, model.spared = pyo.Var(keys, bounds=(0, 1)), pyo.Var(keys, bounds=(0, 1))
    model.chain = pyo.ConstraintList()
    model.one_level = pyo.Constraint(list(levels), rule=lambda m, k: sum(m.level[k, n] for n, _, _ in levels[k]) == 1)
    terms = []
    for wra, weight in zip(depot.wras, forest.weights.tolist(), strict=True):
        rfs = {k: depot.positions[k].rf for k in wra.children}
        places = sorted(((wait, k, stock) for k in rfs for stock, _, wait in levels[k] if wait > 0), reverse=True)
        _chain(model, [(k, stock) for _, k, stock in places], rfs)
        terms += [weight * wait * rfs[k] * model.tallest[k, stock] for wait, k, stock in places]
    costs = [(cost, model.level[k, stock]) for k, options in levels.items() for stock, cost, _ in options if cost]
    if costs:
        shrink = max(1.0, max(cost for cost, _ in costs) / LARGEST_COEFFICIENT)
        most = min(money, sum(cost for cost, _ in costs))
        model.limit = pyo.Constraint(expr=pyo.quicksum(cost / shrink * level for cost, level in costs) <= most / shrink)
    model.total = pyo.Objective(expr=pyo.quicksum(terms))
    return model


def _chain(model: Any, places: list[tuple[int, int]], rfs: dict[int, float]) -> None:
    """Tie `tallest` to `spared` × `level`, with the tightest bounds on `spared` that hold at each place."""
    placed: dict[int, Any] = {}  # for each part: whether it has taken one of its places so far
    tallest: dict[int, Any] = {}
    spared: Any = 1
    for k, stock in places:
        level, here, after, rf = model.level[k, stock], model.tallest[k, stock], model.spared[k, stock], rfs[k]
        least = 1.0
        for other in placed:
            least *= 1 - rfs[other] if other != k else 1
        earlier = placed.get(k, 0)
        placed[k], tallest[k] = earlier + level, tallest.get(k, 0) + here
        model.chain.add(after == spared - rf * here)
        model.chain.add(here <= level)
        model.chain.add(here >= least * level)
        model.chain.add(here >= spared - (1 - placed[k]) - (1 - rf) * earlier)
        # The same over all of the part's places so far, which a fraction spread across levels cannot escape.
        model.chain.add((1 - rf) * tallest[k] >= after - (1 - placed[k]))
        spared = after
