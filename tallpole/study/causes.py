"""Why the report's plan falls short in a real store: its greedy rule, its model, or its dummy items.

A dummy item is a common item stocked apart for each of its places (Hodges 1993, Section B.1.2). Four plans for the same
money each remove one more cause, and all are valued in the store.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

from tallpole.formulas.stock.wait_models import STORE
from tallpole.instances.depot import Depot
from tallpole.instances.generator import Row
from tallpole.instances.records import Position
from tallpole.instances.tables.shelves import Shelf, shelves_of
from tallpole.results.study import CAUSES
from tallpole.simulating import without_input_warnings
from tallpole.solvers.methods import EXACT, GREEDY
from tallpole.stock.result import StockResult
from tallpole.stock.simulating import evaluate_levels

_PIPELINES = ("store_greedy", "store_exact", "store_apart", "store_best")
CAUSE_COLUMNS = (*_PIPELINES, "store_loss", *CAUSES)

_OF_THE_SHELF = ("price", "lead_days", "batch", "demand_cv", "lead_cv")
_OF_THE_PLACE = ("rf", "stock", "quantity", "step", "min_stock", "max_stock")


class RivalPlans(NamedTuple):
    """The stock at each position of the depot."""

    greedy: list[int]  # under the report's model
    exact: list[int]  # under the report's model
    apart: list[int]  # for a store, but with dummy items
    best: list[int]  # for the store as it is


def rival_plans(depot: Depot, assume: str, solve: Callable[[Depot, str, str], StockResult]) -> RivalPlans:
    """`assume` is the report's model. `solve` takes a depot, a model and a method."""

    def levels(own: Depot, model: str, method: str) -> list[int]:
        stock: list[int] = solve(own, model, method)._levels.tolist()
        return stock

    best, apart = levels(depot, STORE.name, EXACT.name), with_dummy_items(depot)
    return RivalPlans(
        greedy=levels(depot, assume, GREEDY.name),
        exact=levels(depot, assume, EXACT.name),
        apart=best if apart is depot else levels(apart, STORE.name, EXACT.name),
        best=best,
    )


def causes(depot: Depot, plans: RivalPlans, **doubt: Any) -> Row:
    """Each plan's pipeline in the store, the share of the possible saving that the first misses, and its causes."""
    valued = [evaluate_levels(depot, plan, assume=STORE.name, **doubt) for plan in plans]
    pipelines = [result.pipeline for result in valued]
    possible = valued[0].baseline - min(pipelines)
    shares = [(worse - better) / possible if possible > 0 else 0.0 for worse, better in pairwise(pipelines)]
    return dict(zip(CAUSE_COLUMNS, (*pipelines, sum(shares), *shares), strict=True))


def with_dummy_items(depot: Depot) -> Depot:
    """The depot with a part of its own at each position. The positions keep their order."""
    shelves = {shelf.part: shelf for shelf in shelves_of(depot)}
    if len(shelves) + len(depot.wras) == len(depot.positions):
        return depot
    rows = [_wra_row(at) if at.parent is None else _part_row(at, shelves[at.part]) for at in depot.positions]
    with without_input_warnings():
        return Depot.from_tables(parts=rows)


def _id(index: int | None) -> str:
    return f"P{index:07}"


def _wra_row(wra: Position) -> Row:
    return {"part": _id(wra.index), "price": wra.price, "rate": wra.rate, "max_awp_days": wra.max_awp_days}


def _part_row(position: Position, shelf: Shelf) -> Row:
    row: Row = {"part": _id(position.index), "parent": _id(position.parent)}
    row |= {name: getattr(shelf, name) for name in _OF_THE_SHELF}
    row |= {name: getattr(position, name) for name in _OF_THE_PLACE}
    if shelf.is_sra:
        row |= {"process_days": shelf.process_days, "scrap": shelf.scrap}
    if position.cannibalise:
        row["cannibalise"] = "yes"
    return row
