"""A stock plan's tables: what to buy, and what that does for each WRA."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tallpole.instances.tables.plans import place_text
from tallpole.instances.tables.shelves import Shelf
from tallpole.reports.blocks import Column, Table
from tallpole.results.explanation import common_items
from tallpole.results.stock import StockSolution, StockSolutions
from tallpole.solvers.planner import StockPoint

PART, NAME, USED_ON = Column("part", "Part"), Column("name", "Name"), Column("used_on", "Used on")
PLACES = Column("places", "Places", ",d")
_HELD, _BUY = Column("held", "Held now", ",d"), Column("added", "Buy", ",d")
_PRICE, _COST = Column("price", "Unit price", ",.2f"), Column("cost", "Cost", ",.2f")


def pipeline_style(scale: float) -> str:
    """Whole money, unless a depot's figures are so small that this would hide them."""
    return "z,.0f" if scale >= 10_000 else "z,.2f"


def where(point: StockPoint) -> str:
    return f"{point.places:,} places" if isinstance(point, Shelf) and point.places > 1 else place_text(point.used_on)


def _holds_stock(result: StockSolution) -> bool:
    return bool((result._stock != result._added).any())


def buys(result: StockSolution, losses: Mapping[int, float]) -> Table:
    """What is bought, ranked by `losses`: how much the pipeline would rise without each point's units."""
    rows = []
    for index, loss in losses.items():
        at, added = result._points[index], int(result._added[index])
        rows.append((at.part, at.name, where(at), at.stock, added, at.price, added * at.price, loss))
    saved = Column("loss", "Pipeline saved", pipeline_style(result.baseline))
    table = Table(
        "Buy list",
        [PART, NAME, USED_ON, _HELD, _BUY, _PRICE, _COST, saved],
        sorted(rows, key=lambda row: -row[-1]),
        note=f"{sum(row[4] for row in rows):,} units, for {result._purchases:,.2f} in all. Pipeline saved is what "
        "would be lost if that line alone were dropped. The lines work together, so those figures do not add up to the "
        "saving.",
    ).without_blanks()
    return table if _holds_stock(result) else table.without("held")


def cuts(result: StockSolution) -> Table:
    """Where a plan holds less than is in hand, with the dearest stock first."""
    dropped = [(result._points[at], -int(result._added[at])) for at in np.flatnonzero(result._added < 0).tolist()]
    dropped.sort(key=lambda pair: -pair[0].price * pair[1])
    share = result.salvage or 0.0
    rows = [(at.part, at.name, where(at), at.stock, units, share * at.price * units) for at, units in dropped]
    columns = [PART, NAME, USED_ON, _HELD, Column("dropped", "Given up", ",d"), Column("returns", "Returns", ",.2f")]
    table = Table("Stock given up", columns, rows).without_blanks()
    if result.salvage is None:
        return replace(table.without("returns"), note="Giving stock up earns no money back, unless you give --salvage.")
    return replace(table, note=f"These return {result._purchases - result.cost:,.2f} to the budget.")


def common_buys(result: StockSolution) -> Table:
    positions, added = result._depot.positions, np.maximum(0, result._added).tolist()
    rows = []
    for places in [] if result._store else common_items(result._depot):  # a shelf is one line of the buy list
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
    return table if _holds_stock(result) else table.without("held")


def wra_table(result: StockSolution) -> Table:
    """Largest pipeline before the plan first."""
    spent = [0.0] * len(result.wras)
    if result._changed:
        in_hand = [position.stock if position.parent is not None else 0 for position in result._depot.positions]
        spent = result._spent_by_wra(np.maximum(0, result._levels - np.array(in_hand)))
    days, values = result._before.awp_days.tolist(), result._before.pipelines.tolist()
    rows = [
        (wra.part, wra.name, spent[k], days[k], row["awp_days"], values[k], row["pipeline"])
        for k, (wra, row) in enumerate(zip(result._depot.wras, result.wras, strict=True))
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


def service(result: StockSolution) -> Table:
    """What a job on each WRA can expect in a real store, longest wait first. It is empty under other models."""
    rows = [
        (wra.part, wra.name, row.awp_days, row.no_wait, row.wait_90_days)
        for wra, row in zip(result._depot.wras, result.wras, strict=True)
        if result._store
    ]
    columns = [Column("wra", "WRA"), NAME, Column("awp_days", "Mean wait (days)", ",.1f")]
    columns += [Column("no_wait", "Start at once", ".0%"), Column("wait_90_days", "9 in 10 wait under (days)", ",.1f")]
    note = "Start at once is the share of jobs that find every part that they need on the shelf."
    table = Table("Service, longest wait first", columns, sorted(rows, key=lambda row: -row[2]), note=note, brief=True)
    return table.without_blanks()


def shelves(result: StockSolution) -> Table:
    """Every shelf of a real store, worst filled first."""
    names = {point.part: point.name for point in result._points}
    rows = [(r.part, names[r.part], r.stock, r.added, r.fill_rate, r.wait_days) for r in result.shelves]
    columns = [PART, NAME, Column("units", "Units held", ",d"), Column("bought", "Of which new", ",d")]
    columns += [Column("fill_rate", "Fill rate", ".1%"), Column("wait_days", "Mean wait (days)", ",.2f")]
    note = "Fill rate is the share of demands that are met from the shelf at once."
    table = Table("Shelves, worst filled first", columns, sorted(rows, key=lambda row: row[4]), note=note, brief=True)
    return table.without_blanks()


def ranked_list(result: StockSolution) -> Table:
    columns = [Column("rank", "Rank", ",d"), PART, USED_ON, Column("units", "Units", ",d")]
    columns += [Column("spent", "Spent so far", ",.2f")]
    columns += [Column("pipeline", "Pipeline left", pipeline_style(result.baseline))]
    rows = [
        (
            pick["rank"],
            pick["part"],
            place_text(pick["used_on"]) or "several places",
            pick["added"],
            pick["spent"],
            pick["pipeline"],
        )
        for pick in result.picks
    ]
    note = "The greedy rule's picks, in order. Cut the list after any rank for its plan at a smaller budget."
    return Table("The greedy rule's ranked list", columns, rows, note=note, sheet="Ranked list", brief=True)


def plan(result: StockSolution) -> Table:
    columns = [PART, USED_ON, Column("stock", "Stock", ",d"), Column("added", "Added", ",d")]
    columns.append(Column("wait_days", "Wait (days)", ",.2f"))
    rows = [(r["part"], place_text(r["used_on"]), r["stock"], r["added"], r["wait_days"]) for r in result.plan]
    return Table("Plan", columns, rows, note="This is the sheet that --plan reads. To try a variant, edit Stock.")


def differences(comparison: StockSolutions[StockSolution]) -> list[Table]:
    """Where the greedy plan departs from the exact one."""
    extra = Column("extra_cost", "Exact spends more by", "+,.2f")
    wras = Table(
        "WRAs where the plans differ most",
        [
            Column("part", "WRA"),
            Column("exact", "Exact pipeline", ",.0f"),
            Column("greedy", "Greedy pipeline", ",.0f"),
            extra,
        ],
        [(row.part, row.exact, row.greedy, row.extra_cost) for row in comparison._wra_differences()],
        sheet="Differences by WRA",
        brief=True,
    )
    parts = Table(
        "Parts where the plans differ most",
        [PART, USED_ON, Column("exact", "Exact stock", ",d"), Column("greedy", "Greedy stock", ",d"), extra],
        [
            (r.part, place_text(r.used_on) or "several places", r.exact, r.greedy, r.extra_cost)
            for r in comparison._part_differences()
        ],
        sheet="Differences by part",
        brief=True,
    )
    return [table for table in (wras, parts) if table.rows]
