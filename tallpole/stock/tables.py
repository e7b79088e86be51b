"""A stock plan's tables: what to buy, and what that does for each WRA."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from tallpole.instances.depot import Depot
from tallpole.instances.tables.plans import place_text
from tallpole.instances.values.cells import fold
from tallpole.reports.blocks import Column, Table

if TYPE_CHECKING:
    from tallpole.stock.result import StockResult

PART, NAME, USED_ON = Column("part", "Part"), Column("name", "Name"), Column("used_on", "Used on")
PLACES = Column("places", "Places", ",d")
_HELD, _BUY = Column("held", "Held now", ",d"), Column("added", "Buy", ",d")
_PRICE, _COST = Column("price", "Unit price", ",.2f"), Column("cost", "Cost", ",.2f")


def pipeline_style(scale: float) -> str:
    """Whole money, unless a depot's figures are so small that this would hide them."""
    return "z,.0f" if scale >= 10_000 else "z,.2f"


def common_items(depot: Depot) -> list[Sequence[int]]:
    """The positions of each part that is stocked in several places."""
    places = defaultdict(list)
    for position in depot.positions:
        if position.parent is not None:
            places[fold(position.part)].append(position.index)
    return [found for found in places.values() if len(found) > 1]


def buys(result: "StockResult") -> Table:
    """What is bought, ranked by how much the pipeline would rise without it."""
    forest, after = result._forest, result._after
    weights = dict(zip(forest.roots.tolist(), forest.weights.tolist(), strict=True))
    rows = []
    for at in np.flatnonzero(result._stock > forest.stock).tolist():
        p = forest.depot.positions[at]
        if p.parent is not None:
            added = int(result._stock[at]) - p.stock
            loss = weights[p.wra] * after.awp_change(at, after.wait_with(at, p.stock))
            rows.append((p.part, p.name, place_text(p.used_on), p.stock, added, p.price, added * p.price, loss))
    saved = Column("loss", "Pipeline saved", pipeline_style(result.baseline))
    table = Table(
        "Buy list",
        [PART, NAME, USED_ON, _HELD, _BUY, _PRICE, _COST, saved],
        sorted(rows, key=lambda row: -row[-1]),
        note=f"{sum(row[4] for row in rows):,} units, for {result.cost:,.2f} in all. Pipeline saved is what would be "
        "lost if that line alone were dropped. The lines work together, so those figures do not add up to the saving.",
    ).without_blanks()
    return table if forest.stock.any() else table.without("held")


def cuts(result: "StockResult") -> Table:
    """Where an edited plan holds less than is in hand."""
    positions = [result._forest.depot.positions[at] for at in np.flatnonzero(result._stock < result._forest.stock)]
    rows = [(p.part, p.name, place_text(p.used_on), p.stock, p.stock - int(result._stock[p.index])) for p in positions]
    columns = [PART, NAME, USED_ON, _HELD, Column("dropped", "Given up", ",d")]
    return Table("Stock given up", columns, rows, note="Giving stock up earns no money back.").without_blanks()


def common_buys(result: "StockResult") -> Table:
    positions, added = result._forest.depot.positions, np.maximum(0, result._stock - result._forest.stock).tolist()
    rows = []
    for places in common_items(result._forest.depot):
        if units := sum(added[at] for at in places):
            first, held = positions[places[0]], sum(positions[at].stock for at in places)
            cost = math.fsum(added[at] * positions[at].price for at in places)
            rows.append((first.part, first.name, len(places), held, units, cost))
    table = Table(
        "Common items, in total",
        [PART, NAME, PLACES, _HELD, _BUY, _COST],
        sorted(rows, key=lambda row: -row[-1]),
        note="Parts that are used in several places. These totals are already in the buy list, place by place.",
        brief=True,
    ).without_blanks()
    return table if result._forest.stock.any() else table.without("held")


def wra_table(result: "StockResult") -> Table:
    """Largest pipeline before the plan first."""
    forest, before = result._forest, result._before.awp_days
    prices = np.array([0.0 if p.parent is None else p.price for p in forest.depot.positions])
    spent = np.add.reduceat(np.maximum(0, result._stock - forest.stock) * prices, forest.roots).tolist()
    days, values = (before * result._factors).tolist(), (before * forest.weights).tolist()
    rows = [
        (wra.part, wra.name, spent[k], days[k], row["awp_days"], values[k], row["pipeline"])
        for k, (wra, row) in enumerate(zip(forest.depot.wras, result.wras, strict=True))
    ]
    style, changed = pipeline_style(result.baseline), result._changed
    columns = [Column("wra", "WRA"), NAME, Column("cost", "Spent", ",.2f")]
    columns += [Column("awp_days_before", "Days before", ",.2f")]
    columns += [Column("awp_days", "Days after" if changed else "Days", ",.2f")]
    columns += [Column("baseline", "Pipeline before", style)]
    columns += [Column("pipeline", "Pipeline after" if changed else "Pipeline", style)]
    note = "Days are those that the mean repair job spends awaiting parts."
    table = Table("WRAs", columns, sorted(rows, key=lambda row: -row[-2]), note=note, brief=True).without_blanks()
    return table if changed else table.without("cost", "awp_days_before", "baseline")


def ranked_list(result: "StockResult") -> Table:
    columns = [Column("rank", "Rank", ",d"), PART, USED_ON, Column("units", "Units", ",d")]
    columns += [Column("spent", "Spent so far", ",.2f")]
    columns += [Column("pipeline", "Pipeline left", pipeline_style(result.baseline))]
    rows = [
        (pick["rank"], pick["part"], place_text(pick["used_on"]), pick["added"], pick["spent"], pick["pipeline"])
        for pick in result.picks
    ]
    note = "The greedy rule's picks, in order. Cut the list after any rank for its plan at a smaller budget."
    return Table("The greedy rule's ranked list", columns, rows, note=note, sheet="Ranked list", brief=True)
