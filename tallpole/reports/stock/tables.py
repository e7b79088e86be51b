"""A stock plan's tables: what to buy, and what that does for each WRA."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from tallpole.instances.tables.places import place_text
from tallpole.instances.tables.plan_context import BUY_LIST_SHEET
from tallpole.instances.tables.shelves import Shelf
from tallpole.reports.blocks import Column, Table
from tallpole.reports.money import MoneyFormat
from tallpole.results.explanation import common_items
from tallpole.results.stock import StockSolution, StockSolutions
from tallpole.solvers.planner import StockPoint

PART, NAME, USED_ON = Column("part", "Part"), Column("name", "Name"), Column("used_on", "Used on")
PLACES = Column("places", "Places", ",d")
_HELD, _BUY = Column("held", "Held now", ",d"), Column("added", "Buy", ",d")
_ASSEMBLIES_NAMED = 2


def pipeline_style(scale: float) -> str:
    """Whole money, unless a depot's figures are so small that this would hide them."""
    return "z,.0f" if scale >= 10_000 else "z,.2f"


def pipeline_column(result: StockSolution, key: str = "pipeline", title: str = "Pipeline") -> Column:
    return MoneyFormat.of(result).column(key, title, pipeline_style(result.baseline))


def _where(points: Sequence[StockPoint]) -> str:
    """The place of one part's stock points, or where they have several, the assemblies that it goes on."""
    if len(points) == 1 and points[0].used_on:
        return place_text(points[0].used_on)
    parents: dict[str | None, None] = {}
    for point in points:
        parents |= dict.fromkeys(
            [use.line.parent for use in point.uses] if isinstance(point, Shelf) else point.used_on[-1:]
        )
    if len(parents) <= _ASSEMBLIES_NAMED + 1:
        return ", ".join(map(str, parents))
    return f"{', '.join(map(str, list(parents)[:_ASSEMBLIES_NAMED]))} and {len(parents) - _ASSEMBLIES_NAMED:,} more"


def _holds_stock(result: StockSolution) -> bool:
    return bool((result._stock != result._added).any())


def buys(result: StockSolution, losses: Mapping[int, float]) -> Table:
    """A line for each part that is bought, ranked by `losses`: the rise in the pipeline without each point's units."""
    money, bought, held = MoneyFormat.of(result), defaultdict(list), defaultdict[str, int](int)
    for index in losses:
        bought[result._points[index].part].append(index)
    for index in np.flatnonzero(result._stock != result._added).tolist():
        held[result._points[index].part] += result._points[index].stock
    rows = []
    for part, indices in bought.items():
        points, added = [result._points[index] for index in indices], result._added[indices].tolist()
        cost = math.fsum(point.price * units for point, units in zip(points, added, strict=True))
        prices = {point.price for point in points}
        price = prices.pop() if len(prices) == 1 else cost / sum(added)
        name = next((point.name for point in points if point.name), "")
        rows.append(
            (part, name, _where(points), held[part], sum(added), price, cost, math.fsum(losses[k] for k in indices))
        )
    columns = [PART, NAME, USED_ON, _HELD, _BUY, money.column("price", "Unit price"), money.column("cost", "Cost")]
    table = Table(
        BUY_LIST_SHEET,
        [*columns, pipeline_column(result, "loss", "Pipeline saved")],
        sorted(rows, key=lambda row: -row[-1]),
        note="The parts that matter most come first. Pipeline saved is what would be lost if that line alone were "
        "dropped, summed over the part's places. The lines work together, so these do not add up to the saving.",
        totals={"added": sum(row[4] for row in rows), "cost": result._purchases},
    ).without_blanks()
    return table if _holds_stock(result) else table.without("held")


def cuts(result: StockSolution) -> Table:
    """Where a plan holds less than is in hand, with the dearest stock first."""
    dropped = [(result._points[at], -int(result._added[at])) for at in np.flatnonzero(result._added < 0).tolist()]
    dropped.sort(key=lambda pair: -pair[0].price * pair[1])
    money, share = MoneyFormat.of(result), result.salvage or 0.0
    rows = [(at.part, at.name, _where([at]), at.stock, units, share * at.price * units) for at, units in dropped]
    columns = [PART, NAME, USED_ON, _HELD, Column("dropped", "Given up", ",d"), money.column("returns", "Returns")]
    table = Table("Stock given up", columns, rows).without_blanks()
    if result.salvage is None:
        return replace(table.without("returns"), note="Giving stock up earns no money back, unless you give --salvage.")
    return replace(table, note=f"These return {money.exact(result._purchases - result.cost)} to the budget.")


def common_buys(result: StockSolution) -> Table:
    rows = []
    if not result._store:  # a shelf is one line of the buy list
        added, held = np.maximum(0, result._added), (result._stock - result._added).tolist()
        units_at, costs = added.tolist(), (added * result._depot._layout.column("price")).tolist()
        for places in common_items(result._depot):
            if units := sum(units_at[at] for at in places):
                first, cost = result._points[places[0]], math.fsum(costs[at] for at in places)
                rows.append((first.part, first.name, len(places), sum(held[at] for at in places), units, cost))
    table = Table(
        "Common items, in total",
        [PART, NAME, PLACES, _HELD, _BUY, MoneyFormat.of(result).column("cost", "Cost")],
        sorted(rows, key=lambda row: -row[-1]),
        note="Parts that are used in several places. The buy list has these totals too, and the plan has each place.",
        brief=True,
    ).without_blanks()
    return table if _holds_stock(result) else table.without("held")


def wra_table(result: StockSolution) -> Table:
    """Largest pipeline before the plan first."""
    spent = [0.0] * len(result.wras)
    if result._changed:
        in_hand = result._depot._layout.column("stock", np.int64)
        spent = result._spent_by_wra(np.maximum(0, result._levels - in_hand))
    days, values = result._before.awp_days.tolist(), result._before.pipelines.tolist()
    rows = [
        (wra.part, wra.name, spent[k], days[k], row["awp_days"], values[k], row["pipeline"])
        for k, (wra, row) in enumerate(zip(result._depot.wras, result.wras, strict=True))
    ]
    changed = result._changed
    columns = [Column("wra", "WRA"), NAME, MoneyFormat.of(result).column("cost", "Spent")]
    columns += [Column("awp_days_before", "Days before", ",.2f")]
    columns += [Column("awp_days", "Days after" if changed else "Days", ",.2f")]
    columns += [pipeline_column(result, "baseline", "Pipeline before")]
    columns += [pipeline_column(result, title="Pipeline after" if changed else "Pipeline")]
    note = "A WRA is a unit that the depot repairs. The days are its average job's predicted wait for parts."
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
    note = (
        "These figures are predicted, so they can differ from the simulated ones in the plot of waits. "
        "Start at once is the share of jobs that find every part that they need on the shelf."
    )
    table = Table(
        "Service as predicted, longest wait first",
        columns,
        sorted(rows, key=lambda row: -row[2]),
        note=note,
        sheet="Service",
        brief=True,
    )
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
    columns += [MoneyFormat.of(result).column("spent", "Spent so far")]
    columns += [pipeline_column(result, title="Pipeline left")]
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
    parts, places, *figures = result._plan_columns().values()
    rows = list(zip(parts, map(place_text, places), *figures, strict=True))
    return Table("Plan", columns, rows, note="This is the sheet that --plan reads. To try a variant, edit Stock.")


def differences(comparison: StockSolutions[StockSolution]) -> list[Table]:
    """Where the greedy plan departs from the exact one."""
    money = MoneyFormat.of(comparison._exact)
    extra = money.column("extra_cost", "Exact spends more by", "+,.2f")
    wras = Table(
        "WRAs where the plans differ most",
        [
            Column("part", "WRA"),
            money.column("exact", "Exact pipeline", ",.0f"),
            money.column("greedy", "Greedy pipeline", ",.0f"),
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
