"""Small depots and weeks under every mix of limits, with the figures of every plan."""

import itertools
import math
import random
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

import tallpole
from tallpole import expedite, stock
from tests.expedite_by_hand import HORIZON, every_plan, random_week
from tests.stock_by_hand import longest, random_depot, wait

COLUMNS = ("volume", "weight")


def typed(number):
    return Fraction(str(number))


class Tried(NamedTuple):
    """Every plan of a depot. Money is in ten-thousandths, and the columns in hundredths."""

    keys: list  # (part, parent), or under store just the part
    levels: np.ndarray
    days: np.ndarray  # by plan and WRA
    cost: np.ndarray
    used: dict
    holds_min_stock: np.ndarray


class Rule(NamedTuple):
    """A stop rule, with the plans that meet it and what it asks to be least."""

    keywords: dict
    meets: np.ndarray
    objective: np.ndarray


class Case(NamedTuple):
    """A problem under limits, and the figures of all its plans in real units."""

    module: Any  # `stock` or `expedite`
    depot: tallpole.Depot
    options: dict
    rules: list  # the first is a budget
    keeps: dict  # the plans within each limit, by a pattern that finds it in a message
    cost: np.ndarray
    used: dict
    named: dict  # the public model's expressions, by their names and keys
    place: Callable  # of a result's plan
    noise: float

    @property
    def allowed(self):
        return np.all([np.ones(len(self.cost), dtype=bool), *self.keeps.values()], axis=0)

    def solve(self, rule, **options):
        return self.module.solve(self.depot, **rule.keywords, **self.options | {"gap": 1e-9} | options)


def awp(rows, part, p, rate, levels, assume):
    waits = []
    for row in (row for row in rows if row.get("parent") == part):
        share, scrap, lead = p * row["rf"], row.get("scrap", 0), row.get("lead_days")
        if "process_days" in row:
            inner = awp(rows, row["part"], share * (1 - scrap), rate, levels, assume)
            lead = (1 - scrap) * (row["process_days"] + inner) + scrap * row.get("lead_days", row["process_days"])
        sets = levels[row["part"], part] // row.get("quantity", 1)
        waits.append((wait(assume, share, rate, lead, sets, row.get("batch", 1)), row["rf"]))
    return longest(waits)


def choices(row, salvage):
    held = row.get("stock", 0)
    bought = range(held, row["max_stock"] + 1, row.get("step", row.get("quantity", 1)))
    return [*range(held if salvage is not None else 0), *bought]


def wras_of(rows):
    return [row for row in rows if "parent" not in row]


def every_stock_plan(rows, assume, salvage=None):
    parts = [row for row in rows if "parent" in row]
    keys = [(row["part"], row["parent"]) for row in parts]
    levels = np.array(list(itertools.product(*(choices(row, salvage) for row in parts))))
    days = []
    for wra in wras_of(rows):
        own = [k for k, (_, parent) in enumerate(keys) if parent.split("-")[0] == wra["part"]]
        plans, which = np.unique(levels[:, own], axis=0, return_inverse=True)
        named = (dict(zip([keys[k] for k in own], plan, strict=True)) for plan in plans.tolist())
        days.append(np.array([awp(rows, wra["part"], 1.0, wra["rate"], plan, assume) for plan in named])[which])
    return _with_totals(parts, keys, levels, np.column_stack(days), salvage)


def every_store_plan(rows, salvage=None):
    """The waits come from the package's own evaluation, so this checks the search and not the formulas."""
    from tallpole.formulas.stock.wait_models import STORE
    from tallpole.stock.problem import StockProblem

    planner = StockProblem(tallpole.Depot.from_tables(parts=rows), STORE).planner
    shelves = []
    for shelf in planner.points:
        own = [row for row in rows if row["part"] == shelf.part and "parent" in row]
        sums = {column: sum(row.get(column, 0) for row in own) for column in ("stock", "min_stock", "max_stock")}
        shelves.append(own[0] | sums | {"step": min(row.get("step", row.get("quantity", 1)) for row in own)})
    levels = np.array(list(itertools.product(*(choices(row, salvage) for row in shelves))))
    days = np.array([planner.waits(plan).awp_days.copy() for plan in levels])
    order = [[wra.part for wra in planner.depot.wras].index(row["part"]) for row in wras_of(rows)]
    return _with_totals(shelves, [row["part"] for row in shelves], levels, days[:, order], salvage)


def _with_totals(parts, keys, levels, days, salvage):
    added = levels - [row.get("stock", 0) for row in parts]
    prices = np.array([int(typed(row["price"]) * 100) for row in parts])
    cost = np.where(added > 0, 100, int(typed(salvage or 0) * 100)) * added @ prices
    used = {column: added @ [int(typed(row.get(column, 0)) * 100) for row in parts] for column in COLUMNS}
    return Tried(keys, levels, days, cost, used, (levels >= [row.get("min_stock", 0) for row in parts]).all(axis=1))


def _figure(draw, negative):
    return draw.choice([0, 1, 1, 2, 0.1, 0.25, draw.randint(1, 900) / 100, -1.5 if negative else 3])


def limited_depot(seed, most_plans, *, wras=3, parts=3):
    """Rows with figures, stock in hand and some `min_stock`, and a share of salvage or None."""
    draw = random.Random(seed)
    while True:
        rows, negative = random_depot(draw.random(), wras=wras, parts=parts), draw.random() < 0.25
        salvage, floors, figures = draw.choice([None, None, 0, 0.3, 0.55, 1]), draw.random() < 0.4, {}
        for row in (row for row in rows if "parent" in row):
            row |= figures.setdefault(row["part"], {column: _figure(draw, negative) for column in COLUMNS})
            if draw.random() < 0.3:
                more = draw.randint(1, 2)
                row |= {"stock": row.get("stock", 0) + more, "max_stock": row["max_stock"] + more}
            if floors and draw.random() < 0.3:
                row["min_stock"] = draw.randint(0, choices(row, None)[-1])
        if 8 <= math.prod(len(choices(row, salvage)) for row in rows if "parent" in row) <= most_plans:
            return rows, salvage


def _near(draw, amount, unit):
    """A limit at a plan's own figure, a unit either side of it, or well above."""
    return int(amount) + draw.choice([0, 0, -1, 1, 3 * unit])


def stock_case(seed, most_plans=5_000, assume=None, **size):
    """A random depot under a random mix of limits."""
    draw = random.Random(seed)
    rows, salvage = limited_depot(seed, most_plans, **size)
    assume = assume or draw.choice(["NU", "SU", "U", "palm"])
    tried = every_store_plan(rows, salvage) if assume == "store" else every_stock_plan(rows, assume, salvage)
    anchor = draw.choice(np.flatnonzero(tried.holds_min_stock | (draw.random() < 0.2)).tolist())
    keeps, limits = {"min_stock": tried.holds_min_stock}, {}
    for column in (column for column in COLUMNS if draw.random() < 0.6):
        most = _near(draw, tried.used[column][anchor], 100)
        most = most if tried.used[column].min() < 0 else max(0, most)
        limits[column], keeps[column] = most / 100, tried.used[column] <= most
    for k, wra in enumerate(wras_of(rows)):
        if draw.random() < 0.35:
            wra["max_awp_days"] = float(tried.days[draw.choice([anchor, -1, 0]), k]) * (1 + 1e-9) + 1e-9
            keeps[rf'max_awp_days of \S+ on "{wra["part"]}"'] = tried.days[:, k] <= wra["max_awp_days"]

    rates, prices = (np.array([wra[key] for wra in wras_of(rows)]) for key in ("rate", "price"))
    pipeline, mean_days, cost = tried.days @ (rates * prices), tried.days @ rates / (rates.sum() or 1), tried.cost / 1e4
    budget, ratio = max(0, _near(draw, tried.cost[anchor] // 100, 1000)), 10 ** draw.uniform(-1, 2)
    name, figure, objective = draw.choice([("target_pipeline", pipeline, cost), ("target_awp", mean_days, cost)])
    target = figure[anchor] * (1 + 1e-9) + 1e-9
    rules = [
        Rule({"budget": budget / 100}, tried.cost <= 100 * budget, pipeline),
        Rule({name: target}, figure <= target, objective),
        Rule({"min_return": ratio}, np.isfinite(cost), pipeline + ratio * cost),
    ]

    depot = tallpole.Depot.from_tables(parts=rows)
    parts = [at for at in depot.positions if at.parent is not None]
    keys = [at.part if assume == "store" else (at.part, at.used_on[-1]) for at in parts]
    named = {
        "stock": {at.index: tried.levels[:, tried.keys.index(key)] for at, key in zip(parts, keys, strict=True)},
        "awp_days": {wra["part"]: tried.days[:, k] for k, wra in enumerate(wras_of(rows))},
    }

    def place(result):
        held = {r.part: r.stock for r in result.shelves} or {(r.part, r.used_on[-1]): r.stock for r in result.plan}
        [found] = np.flatnonzero((tried.levels == [held[key] for key in tried.keys]).all(axis=1))
        return found

    options = {"assume": assume, "limits": limits, "salvage": salvage}
    used = {column: figures / 100 for column, figures in tried.used.items()}
    return Case(stock, depot, options, rules, keeps, cost, used, named, place, 1e-11 * pipeline.max())


def limited_week(seed, **size):
    """A random week whose actions have figures, and those figures in hundredths."""
    draw, week = random.Random(seed), random_week(seed, **size)
    negative = draw.random() < 0.25
    figures = {action.id: {column: _figure(draw, negative) for column in COLUMNS} for action in week.week.actions}
    ids, rows = [position.part for position in week.positions], []
    for action in week.week.actions:
        for k, move in enumerate(action.moves):
            row = {"action": action.id, "part": ids[move.position], "from_day": move.from_day, "to_day": move.to_day}
            rows.append(row | {"units": move.units} | ({} if k else {"cost": action.cost} | figures[action.id]))
    schedule = [
        {"wra": ids[w], "day": j.day, "contribution": j.contribution} for w, js in week.week.jobs.items() for j in js
    ]
    supply = [
        {"part": ids[at], "day": lot.day, "units": lot.units} for at, lots in week.week.supply.items() for lot in lots
    ]
    depot = tallpole.Depot.from_tables(parts=week.to_frame(), schedule=schedule, supply=supply or None, actions=rows)
    return depot, figures


def every_week_plan(depot, figures):
    """Each plan's ids, availability, cost, and use of each column."""
    from tallpole.formulas.expedite.availability import wra_availabilities

    plans = [{action.id for action in plan} for plan in every_plan(depot)]
    wras = wra_availabilities(depot.positions, depot.week, HORIZON)
    value = [
        sum(w.availability(sum(1 << k for k, a in enumerate(w.actions) if a.id in plan)) for w in wras)
        for plan in plans
    ]
    cents = [int(100 * sum(typed(action.cost) for action in depot.week.actions if action.id in plan)) for plan in plans]
    used = {
        column: [int(100 * sum(typed(figures[each][column]) for each in plan)) for plan in plans] for column in COLUMNS
    }
    return plans, np.array(value), np.array(cents), {column: np.array(totals) for column, totals in used.items()}


def week_case(seed, **size):
    """A random week under limits on one or two columns."""
    draw, (depot, figures) = random.Random(seed), limited_week(seed, **size)
    plans, value, cents, used = every_week_plan(depot, figures)
    anchor, keeps, limits = draw.randrange(len(plans)), {}, {}
    for column in draw.sample(COLUMNS, draw.randint(1, 2)):
        most = max(min(0, used[column].min()), _near(draw, used[column][draw.choice([anchor, anchor, 0])], 100))
        limits[column], keeps[column] = most / 100, used[column] <= most
    budget, count, target = max(0, _near(draw, cents[anchor], 100)), draw.randint(0, 4), value[anchor] * (1 - 1e-9)
    rules = [
        Rule({"budget": budget / 100}, cents <= budget, -value),
        Rule({"min_availability": target}, value >= target, cents / 100),
        Rule({"max_actions": count}, np.array([len(plan) <= count for plan in plans]), -value),
    ]
    named = {"take": {each.id: np.array([each.id in plan for plan in plans], int) for each in depot.week.actions}}
    options, used = {"horizon": HORIZON, "limits": limits}, {column: totals / 100 for column, totals in used.items()}
    return Case(
        expedite, depot, options, rules, keeps, cents / 100, used, named, lambda r: plans.index(set(r.actions)), 1e-11
    )


def check_plan(case, result, allowed):
    """The plan is allowed, and is reported with its true figures. Returns its place."""
    place = case.place(result)
    assert allowed[place] and not result.limits_passed
    assert result.cost == case.cost[place]
    assert [row.used for row in result.limits] == [case.used[column][place] for column in case.options["limits"]]
    return place


def check_optimum(case, rule, result, allowed):
    """The plan is the best of those allowed, and is proved to be."""
    place, optimum = check_plan(case, result, allowed), rule.objective[allowed].min()
    most = optimum + case.noise + 1e-9 * abs(optimum)
    is_negated = case.module is expedite and "min_availability" not in rule.keywords
    assert result.status == "optimal"
    assert rule.objective[place] <= most
    assert (-result.bound if is_negated else result.bound) <= most
