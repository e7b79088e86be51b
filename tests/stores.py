"""Random depots for a real store, and every plan of one."""

import itertools
import math
import random

import numpy as np

import tallpole
from tallpole.formulas.stock.wait_models import wait_model
from tallpole.solvers.store.planner import StorePlanner


def random_store(seed, *, bought=4, sras=0, most=3, cannibalise=False, free=True):
    """Two WRAs that share parts and SRAs, with batches, sets of several sizes, scrap and stock in hand."""
    draw = random.Random(seed)
    rows = [{"part": wra, "price": draw.randint(500, 5000), "rate": round(draw.uniform(0.03, 0.4), 2)} for wra in "AB"]
    parents = ["A", "B"]
    for part in [f"S{k}" for k in range(sras)] + [f"P{k}" for k in range(bought)]:
        shelf = {"price": round(draw.uniform(5, 300), 2), "lead_days": draw.randint(5, 60)}
        if free and draw.random() < 0.05:
            shelf["price"] = 0
        if draw.random() < 0.25:
            shelf["batch"] = draw.randint(2, 4)
        if part[0] == "S":
            shelf |= {"process_days": draw.randint(2, 15), "scrap": draw.choice([0, 0, 0.1, 0.4])}
        places = draw.sample(parents, draw.choice([1, 1, 2]))
        if part[0] == "P" and int(part[1:]) < sras:  # so that every SRA has a part
            places = list(dict.fromkeys([f"S{part[1:]}", *places[1:]]))
        for parent in places:
            row = {"part": part, "parent": parent, "rf": draw.choice([1, *(round(draw.uniform(0.05, 0.9), 2),) * 5])}
            row |= {"quantity": draw.choice([1, 1, 1, 2, 3]), "stock": draw.choice([0, 0, 0, 1])}
            if most is not None:
                row["max_stock"] = row["stock"] + math.ceil(most / len(places)) * row["quantity"]
            if cannibalise and parent in "AB":
                row["cannibalise"] = draw.choice(["yes", "yes", "no"])
            rows.append(row | shelf)
        parents += [part] if part[0] == "S" else []
    return tallpole.Depot.from_tables(parts=rows)


def every_plan(depot, **doubt):
    """The cost, pipeline and mean wait of each plan. It uses the formulas, and nothing of the search."""
    from tallpole.formulas.store.propagation import new_state, set_levels
    from tallpole.formulas.store.tables import ShelfTables

    planner = StorePlanner(depot, wait_model("store", **doubt), np.ones(len(depot.wras)))
    units = [np.arange(shelf.stock, shelf.max_stock + 1, shelf.step) for shelf in planner.points]
    tables = ShelfTables(planner.store, np.concatenate(units), np.cumsum([0, *map(len, units)]))
    state, plans = new_state(tables, planner.weights["value"]), []
    cents = [(own - own[0]) * round(100 * shelf.price) for shelf, own in zip(planner.points, units, strict=True)]
    for levels in itertools.product(*(range(len(own)) for own in units)):
        set_levels(state, np.array(levels))
        days = state.awp[: len(depot.wras)]
        cost = sum(own[level] for own, level in zip(cents, levels, strict=True)) / 100
        plans.append((cost, days @ planner.weights["value"], days @ planner.weights["awp_days"]))
    return np.array(plans)
