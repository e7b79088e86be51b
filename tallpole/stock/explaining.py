"""`stock explain`: which parts cause the pipeline, and the work that a plan means (Hodges 1993, Section 1.2.1)."""

import math
from collections.abc import Sequence
from typing import Any, Unpack

from tallpole.formulas.stock.propagation import Forest, WaitState
from tallpole.instances.depot import Depot, DepotSource, ReadOptions, as_depot
from tallpole.instances.errors import InputError
from tallpole.instances.records import Position
from tallpole.instances.tables.places import Places
from tallpole.instances.values.cells import shown
from tallpole.reports.stock.explanation import StockExplanation
from tallpole.results.explanation import common_items
from tallpole.results.records import Record
from tallpole.stock.solving import evaluate

_YEAR = 365
_TOTALLED = ("stock", "delay_value", "orders_per_year", "units_per_year", "on_shelf", "on_order")


def explain(
    depot: DepotSource, plan: Any = None, *, wra: str | None = None, assume: str = "U", **reading: Unpack[ReadOptions]
) -> StockExplanation:
    """Rank the parts by the pipeline that they cause under a plan, in the whole depot or in one `wra`.

    >>> worst = explain("example:table-1").parts[0]
    >>> worst.part, round(worst.delay_value), round(worst.next_value)
    ('0003', 10645, 4750)
    """
    depot = as_depot(depot, **reading)
    chosen = depot.wras if wra is None else (_find_wra(depot, wra),)
    result = evaluate(depot, plan, assume=assume, **reading)
    forest, stock = Forest(depot, result._wait_model), result._stock.tolist()
    state = WaitState(forest, stock)
    weights = dict(zip(forest.roots.tolist(), forest.weights.tolist(), strict=True))
    positions = [depot.positions[at] for root in chosen for at in depot.subtree(root.index)[1:]]
    rows = {p.index: _row(state, p, stock[p.index], weights[p.wra]) for p in positions}
    common = [
        Record(part=found[0]["part"], name=found[0]["name"], places=len(found), **_totals(found, _TOTALLED))
        for places in common_items(depot)
        if len(found := [rows[at] for at in places if at in rows]) > 1
    ]
    workload = Record(
        _totals(list(rows.values()), ("stock", *_TOTALLED[2:])),
        repair_orders_per_year=math.fsum(rows[p.index]["orders_per_year"] for p in positions if p.children),
        stock_value=math.fsum(stock[p.index] * p.price for p in positions),
        shelf_value=math.fsum(rows[p.index]["on_shelf"] * p.price for p in positions),
    )
    return StockExplanation(
        assume=result.assume,
        pipeline=result.pipeline if wra is None else result.wras[depot.wras.index(chosen[0])]["pipeline"],
        wra=None if wra is None else chosen[0].part,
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


def _row(state: WaitState, p: Position, stock: int, weight: float) -> Record:
    sets, wait, awp = state.state[p.index].item()
    step = p.step if p.max_stock is None or stock + p.step <= p.max_stock else 0
    saving = 0.0 - weight * state.awp_change(p.index, state.wait_with(p.index, stock + step)) if step else 0.0
    node = state.forest.nodes[p.index]
    demand, lead = p.share * (p.rate or 0.0), float(node["lead"] + node["kept"] * awp)
    # By Little's law: the sets that are owned or on order, less those on order, plus those that jobs still await.
    shelf = max(0.0, sets - (p.batch - 1) / 2 - demand * (lead - wait)) if sets and demand else sets
    return Record(
        part=p.part,
        name=p.name,
        used_on=list(p.used_on),
        stock=stock,
        wait_days=wait,
        delay_value=max(0.0, -weight * state.awp_change(p.index, 0.0)),
        next_units=step,
        next_cost=step * p.price,
        next_value=saving,
        next_return=saving / (step * p.price) if step and p.price else None,
        orders_per_year=_YEAR * demand / p.batch,
        units_per_year=_YEAR * demand * p.quantity,
        on_shelf=float(shelf * p.quantity + stock % p.quantity),
        on_order=demand * lead * p.quantity,
    )
