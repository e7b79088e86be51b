"""Stock plans in plain words and short tables."""

from typing import TYPE_CHECKING

import numpy as np

from tallpole.formulas.compiled import Array
from tallpole.formulas.trees import Standing
from tallpole.instances.plans import place_text
from tallpole.reports.blocks import Block, Column, Facts, Table

if TYPE_CHECKING:
    from tallpole.stock.result import StockResult

ROWS_SHOWN = 10

_PLANS = {
    "exact": "The exact stock plan",
    "hull": "The nearest plan on the efficient curve",
    "greedy": "The greedy stock plan",
    "greedy-fill": "The greedy-fill stock plan",
}
_RULES = {
    "budget": "a budget of {:,.2f}",
    "target_awp": "a mean of at most {:,g} days awaiting parts",
    "target_pipeline": "a pipeline of at most {:,.2f}",
    "min_return": "a return of at least {:,g} on each unit of money",
}


def mean_awp_days(standing: Standing, factors: Array) -> float:
    rates = standing.forest.nodes["rate"][standing.forest.roots]
    return float((standing.awp_days * factors) @ rates / (rates.sum() or 1.0))


def money(amount: float) -> str:
    return f"{amount:,.0f}" if abs(amount) >= 1000 else f"{amount:,.2f}"


def headline(result: "StockResult") -> str:
    what = _PLANS.get(
        result.method, "The plan given" if (result._stock != result._forest.stock).any() else "The stock in hand"
    )
    rules = " or ".join(_RULES[name].format(value) for name, value in result._stops.items())
    weighted = ", with each WRA's wait weighted" if (result._factors != 1).any() else ""
    return f"{what} for {result._forest.depot.name}{', with ' if rules else ''}{rules} (assumptions {result.assume}{weighted})."


def plan_facts(result: "StockResult") -> Facts:
    saved = 1 - result.pipeline / result.baseline if result.baseline else 0.0
    added = [row["added"] for row in result.plan if row["added"] > 0]
    before = mean_awp_days(result._before, result._factors)
    facts = [
        ("Spent", f"{result.cost:,.2f} on {sum(added):,} units, at {len(added):,} of {len(result.plan):,} positions"),
        (
            "Pipeline",
            f"{money(result.baseline)} before, {money(result.pipeline)} after "
            f"({abs(saved):.1%} {'more' if saved < 0 else 'less'} value awaiting parts)",
        ),
        ("Awaiting parts", f"{before:,.2f} days before, {result.awp_days:,.2f} after, for the mean job"),
    ]
    return Facts(facts if result.method == "given" else [*facts, ("Proof", result._proof_in_words())])


def buys(result: "StockResult") -> Table:
    """What is bought, ranked by how much the pipeline would rise without it."""
    forest, after = result._forest, result._after
    weights = dict(zip(forest.roots.tolist(), forest.weights.tolist(), strict=True))
    rows = []
    for at in np.flatnonzero(result._stock > forest.stock).tolist():
        p, stock = forest.depot.positions[at], int(result._stock[at])
        if p.parent is not None:
            loss = weights[p.wra] * after.awp_change(at, after.wait_with(at, p.stock))
            rows.append((p.part, p.name, place_text(p.used_on), stock - p.stock, (stock - p.stock) * p.price, loss))
    columns = [
        Column("part", "Part"),
        Column("name", "Name"),
        Column("used_on", "Used on"),
        Column("added", "Buy", ",d"),
    ]
    columns += [Column("cost", "Cost", ",.2f"), Column("loss", "Pipeline saved", ",.0f")]
    rows.sort(key=lambda row: -row[-1])
    if not any(row[1] for row in rows):
        return Table("The buys that matter most", columns[:1] + columns[2:], [row[:1] + row[2:] for row in rows])
    return Table("The buys that matter most", columns, rows)


def wra_table(result: "StockResult") -> Table:
    forest, before = result._forest, result._before.awp_days
    rows = [
        (wra.part, wra.name, float(days * factor), row["awp_days"], float(days * weight), row["pipeline"])
        for wra, row, days, factor, weight in zip(
            forest.depot.wras, result.wras, before, result._factors, forest.weights, strict=True
        )
    ]
    columns = [Column("part", "WRA"), Column("name", "Name")]
    columns += [Column("awp_days_before", "Days before", ",.2f"), Column("awp_days", "Days after", ",.2f")]
    columns += [Column("baseline", "Pipeline before", ",.0f"), Column("pipeline", "Pipeline after", ",.0f")]
    return Table("WRAs", columns, sorted(rows, key=lambda row: -row[-1]))


def plan_summary(result: "StockResult") -> list[Block]:
    bought = buys(result)
    return [headline(result), plan_facts(result), (bought if bought.rows else wra_table(result)).head(ROWS_SHOWN)]
