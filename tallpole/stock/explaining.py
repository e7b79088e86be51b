"""`stock explain`: which parts cause the pipeline, and the work that a plan means (Hodges 1993, Section 1.2.1)."""

import math
from collections.abc import Sequence
from typing import Any, Unpack

from tallpole.docstrings import STOCK, shared_args
from tallpole.formulas.stock.wait_models import WaitFormula
from tallpole.instances.depot import Depot, DepotSource, ReadOptions, as_depot
from tallpole.instances.errors import InputError
from tallpole.instances.records import Position
from tallpole.instances.tables.places import Places
from tallpole.instances.values.cells import shown
from tallpole.reports.stock.explanation import StockExplanation
from tallpole.results.explanation import common_items
from tallpole.results.records import Record
from tallpole.solvers.planner import StockPoint, next_step
from tallpole.solvers.stock.long_run import Margins
from tallpole.stock.solving import evaluate

_YEAR = 365
_TOTALLED = ("stock", "delay_value", "orders_per_year", "units_per_year", "on_shelf", "on_order")


@shared_args(STOCK)
def explain(
    depot: DepotSource,
    plan: Any = None,
    *,
    wra: str | None = None,
    assume: str | WaitFormula = "U",
    demand_cv: float | None = None,
    lead_cv: float | None = None,
    **reading: Unpack[ReadOptions],
) -> StockExplanation:
    """Rank the parts by the pipeline that they cause under a plan.

    Args:
        wra: The id of the one WRA to explain. Without it, the whole depot is.

    >>> worst = explain("example:table-1").parts[0]
    >>> worst.part, round(worst.delay_value), round(worst.next_value)
    ('0003', 10645, 4750)
    """
    depot = as_depot(depot, **reading)
    number = None if wra is None else depot.wras.index(_find_wra(depot, wra))
    result = evaluate(depot, plan, assume=assume, demand_cv=demand_cv, lead_cv=lead_cv, **reading)
    points, stock = result._points, result._stock.tolist()
    margins = result._problem.planner.margins(result._stock, number)
    rows = {at: _row(points[at], stock[at], own) for at, own in margins.items()}
    if result._store:
        shared = [(shelf.places, [at]) for at, shelf in enumerate(result._store.shelves) if at in rows]
        sras = [at for at in rows if result._store.shelves[at].is_sra]
        for at, row in rows.items():
            row.update(places=result._store.shelves[at].places, fill_rate=float(result._store.fill_rate[at]))
    else:
        shared = [(len(own), own) for places in common_items(depot) if (own := [at for at in places if at in rows])]
        sras = [at for at in rows if depot.positions[at].children]
    common = [
        Record(
            part=points[own[0]].part,
            name=points[own[0]].name,
            places=count,
            **_totals([rows[at] for at in own], _TOTALLED),
        )
        for count, own in shared
        if count > 1
    ]
    workload = Record(
        _totals(list(rows.values()), ("stock", *_TOTALLED[2:])),
        repair_orders_per_year=math.fsum(rows[at]["orders_per_year"] for at in sras),
        stock_value=math.fsum(stock[at] * points[at].price for at in rows),
        shelf_value=math.fsum(row["on_shelf"] * points[at].price for at, row in rows.items()),
    )
    return StockExplanation(
        assume=result.assume,
        pipeline=result.pipeline if number is None else result.wras[number]["pipeline"],
        wra=None if number is None else depot.wras[number].part,
        parts=sorted(rows.values(), key=lambda row: (-row["delay_value"], -row["wait_days"])),
        common=sorted(common, key=lambda row: -row["delay_value"]),
        workload=workload,
        _plan=result,
    )


def _find_wra(depot: Depot, wra: object) -> Position:
    places = Places(depot.wras)
    if isinstance(wra, str) and (found := places.find(wra)):
        return found[0]
    hint = places.hint(wra) if isinstance(wra, str) else " An id is text."
    raise InputError(f"wra: found {shown(wra)}, but {depot.name} has no such WRA.{hint}")


def _totals(rows: Sequence[Record], keys: Sequence[str]) -> dict[str, float]:
    return {key: (sum if key == "stock" else math.fsum)([row[key] for row in rows]) for key in keys}


def _row(point: StockPoint, stock: int, margins: Margins) -> Record:
    demand, quantity, step = margins.demand, margins.quantity, next_step(point, stock)
    sets, loose_units = divmod(stock, quantity)
    if sets and demand:
        # By Little's law: the sets that are owned or on order, less those on order, plus those that jobs still await.
        sets = max(0.0, sets - (point.batch - 1) / 2 - demand * (margins.resupply_days - margins.wait_days))
    return Record(
        part=point.part,
        name=point.name,
        used_on=list(point.used_on),
        stock=stock,
        wait_days=margins.wait_days,
        delay_value=margins.delay_value,
        next_units=step,
        next_cost=step * point.price,
        next_value=margins.next_value if step else 0.0,
        next_return=margins.next_value / (step * point.price) if step and point.price else None,
        orders_per_year=_YEAR * demand / point.batch,
        units_per_year=_YEAR * demand * quantity,
        on_shelf=float(sets * quantity + loose_units),
        on_order=demand * margins.resupply_days * quantity,
    )
