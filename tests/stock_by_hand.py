"""Stocking from the definitions, and by trying every plan. It shares no code with the package."""

import functools
import itertools
import math
import random
from fractions import Fraction


@functools.lru_cache(maxsize=100_000)
def wait(assume, p, rate, lead, n, s=1):
    demand = p * rate
    if n == 0:
        return lead
    if demand == 0:
        return 0.0

    def ordered(h):
        mean = demand * lead
        if h <= 0:
            return lead - h / demand
        if assume == "NU":
            return lead - h / demand if mean > h * (1 + 1e-14) else 0.0
        if assume == "U":
            return lead * (mean / (1 + mean)) ** h
        if assume == "SU":
            jobs = range(h, math.floor(lead * rate) + 1)
            return sum(max(0, lead - r / rate) * math.comb(r - 1, h - 1) * p**h * (1 - p) ** (r - h) for r in jobs)
        chance, total = math.exp(-mean), 0.0
        for k in range(1, h + int(3 * mean) + 40):
            chance *= mean / k
            total += max(0, k - h) * chance
        return total / demand

    return sum(ordered(h) for h in range(n - s + 1, n + 1)) / s


def longest(waits_and_rfs):
    total, clear = 0.0, 1.0
    for days, rf in sorted(waits_and_rfs, reverse=True):
        total, clear = total + days * rf * clear, clear * (1 - rf)
    return total


def _undominated(plans):
    kept = []
    for cost, value in sorted(plans):
        if not kept or value < kept[-1][1]:
            kept.append((cost, value))
    return kept


def frontier(rows, assume, *, stock=None, per_job=False):
    """Every undominated (cost, pipeline) of a depot whose rows all have a max_stock.

    With `stock`, a level for each (part, parent), just that plan. With `per_job`, mean days instead of pipeline.
    """

    def awp_plans(part, p, rate):
        children = [row for row in rows if row.get("parent") == part]
        return _undominated(
            (sum(cost for cost, _ in plan), longest((w, row["rf"]) for (_, w), row in zip(plan, children, strict=True)))
            for plan in itertools.product(*(wait_plans(row, p * row["rf"], rate) for row in children))
        )

    def wait_plans(row, p, rate):
        held, quantity, scrap = row.get("stock", 0), row.get("quantity", 1), row.get("scrap", 0)
        levels = (
            [stock[row["part"], row["parent"]]]
            if stock
            else range(held, row["max_stock"] + 1, row.get("step", quantity))
        )
        leads = [(0, row.get("lead_days"))]
        if "process_days" in row:
            buy = row.get("lead_days", row["process_days"])
            inner = awp_plans(row["part"], p * (1 - scrap), rate)
            leads = [(cost, (1 - scrap) * (row["process_days"] + awp) + scrap * buy) for cost, awp in inner]
        return _undominated(
            (
                cost + (level - held) * Fraction(str(row["price"])),
                wait(assume, p, rate, lead, level // quantity, row.get("batch", 1)),
            )
            for level in levels
            for cost, lead in leads
        )

    wras = [row for row in rows if "parent" not in row]
    plans = [(Fraction(0), 0.0)]
    for wra in wras:
        weight = wra["rate"] * (1 / (sum(row["rate"] for row in wras) or 1) if per_job else wra["price"])
        own = awp_plans(wra["part"], 1.0, wra["rate"])
        plans = _undominated((cost + more, value + weight * awp) for cost, value in plans for more, awp in own)
    return plans


def random_depot(seed, *, wras=3, parts=3, levels=3):
    """Rows with every column in play: sets, steps, batches, scrap, stock in hand, ties, zeros, twins, three levels."""
    draw = random.Random(seed)
    rows = []

    def sometimes(chance, value, otherwise):
        return value if draw.random() < chance else otherwise

    def child(part, parent, **given):
        price = sometimes(0.05, 0, sometimes(0.2, 100, round(10 ** draw.uniform(0.5, 3.3), 2)))
        row = {"part": part, "parent": parent, "price": price}
        row["rf"] = sometimes(0.22, 1, sometimes(0.03, 0, round(draw.uniform(0.02, 0.98), 2)))
        for column, most in (("stock", 2), ("quantity", 3), ("step", 3), ("batch", 4)):
            if draw.random() < 0.17:
                row[column] = draw.randint(1, most)
        row["max_stock"] = row.get("stock", 0) + draw.randint(sometimes(0.1, 0, 2), levels) * row.get("quantity", 1)
        rows.append(row | given)

    def assemble(parent, depth, most):
        for k in range(draw.randint(1, most)):
            part = f"{parent}-{k}"
            if depth < 3 and draw.random() < 0.3:
                extra = sometimes(0.3, {"scrap": draw.choice([0.1, 0.4, 1]), "lead_days": draw.randint(0, 90)}, {})
                child(part, parent, process_days=draw.randint(0, 20), **extra)
                assemble(part, depth + 1, max(2, most - 1))
            elif k == 0 and draw.random() < 0.2:
                child("COMMON", parent, lead_days=45, price=450)
            else:
                child(part, parent, lead_days=sometimes(0.3, 45, sometimes(0.04, 0, draw.randint(1, 90))))

    for w in range(draw.randint(1, wras)):
        start = len(rows)
        rate = sometimes(0.03, 0, sometimes(0.2, 0.2, round(10 ** draw.uniform(-2, -0.5), 3)))
        rows.append({"part": f"W{w}", "price": sometimes(0.03, 0, draw.randint(2_000, 90_000)), "rate": rate})
        assemble(f"W{w}", 1, parts)
        if draw.random() < 0.15:
            twin = f"W{w}", f"T{w}"
            rows += [{k: v.replace(*twin) if isinstance(v, str) else v for k, v in row.items()} for row in rows[start:]]
    return rows


def disagreements(seed, **size):
    """Solve one random depot under each stop rule, and list where the package differs from trying every plan."""
    import tallpole

    draw = random.Random(seed)
    rows, assume = random_depot(seed, **size), draw.choice(["NU", "SU", "U", "palm"])
    depot, plans, days = (
        tallpole.Depot.from_tables(parts=rows),
        frontier(rows, assume),
        frontier(rows, assume, per_job=True),
    )
    cost, value = draw.choice(plans)
    budget = max(0, cost + Fraction(draw.choice([0, -1, 1, 3000]), 100))
    target, awp, ratio = value * (1 + 1e-9) + 1e-9, draw.choice(days)[1] * (1 + 1e-9) + 1e-12, 10 ** draw.uniform(-1, 2)
    questions = [
        ({"budget": float(budget)}, min(v for c, v in plans if c <= budget), lambda r: r.pipeline),
        ({"target_pipeline": target}, min(c for c, v in plans if v <= target), lambda r: r.cost),
        ({"target_awp": awp}, min(c for c, v in days if v <= awp), lambda r: r.cost),
        ({"min_return": ratio}, min(v + ratio * c for c, v in plans), lambda r: r.pipeline + ratio * r.cost),
    ]
    faults = []
    for rule, optimum, objective in questions:
        best = tallpole.stock.solve(depot, assume=assume, gap=1e-9, time_limit=20, threads=1, **rule)
        stock = {(row["part"], row["used_on"][-1]): row["stock"] for row in best.plan}
        [(cost, value)] = frontier(rows, assume, stock=stock)
        noise = 1e-13 * best.baseline + 1e-11 * optimum
        checks = {
            "not proved": best.status == "optimal",
            "not the optimum": abs(objective(best) - optimum) <= 1e-9 * optimum + noise,
            "bound passes the optimum": best.bound <= optimum + noise,
            "misvalued": abs(best.pipeline - value) <= 1e-10 * value + noise and best.cost == float(cost),
            "over budget": "budget" not in rule or cost <= budget,
            "misses the target": best.pipeline <= rule.get("target_pipeline", math.inf) * (1 + 1e-11)
            and best.awp_days <= rule.get("target_awp", math.inf) * (1 + 1e-11),
        }
        faults += [f"seed {seed}, {assume}, {rule}: {fault}" for fault, holds in checks.items() if not holds]
    return faults
