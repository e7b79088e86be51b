"""A stock plan with its value, and the stock plans of several methods."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from tallpole.formulas.stock.wait_models import WaitModel
from tallpole.instances.tables.plan_context import PlanContext
from tallpole.instances.tables.shelves import Shelf, divide
from tallpole.instances.values.cells import fold
from tallpole.results.records import ColumnTable, Record
from tallpole.results.solution import Comparison, Solution
from tallpole.solvers.planner import StockPoint


def model_context(model: WaitModel) -> PlanContext:
    doubts = {"demand_cv": model.demand_cv, "lead_cv": model.lead_cv} if model.shared_shelves else {}
    return {"assume": model.name, **doubts}


@dataclass(frozen=True)
class WraFigures:
    """One figure for each WRA, with its weight applied."""

    awp_days: NDArray[np.float64]
    pipelines: NDArray[np.float64]
    mean_awp_days: float  # over all jobs

    @property
    def pipeline(self) -> float:
        return math.fsum(self.pipelines.tolist())


@dataclass(frozen=True)
class StoreFigures:
    """What a plan has besides, in a real store."""

    shelves: Sequence[Shelf]
    nominal: WraFigures  # with no doubt about the inputs
    no_wait: NDArray[np.float64]  # this and the next are by WRA
    wait_90_days: NDArray[np.float64]
    fill_rate: NDArray[np.float64]  # by shelf


@dataclass(frozen=True)
class RealStoreValue:
    """What a plan that was made for another model leaves under `store`."""

    awp_days: float
    pipeline: float
    nominal_pipeline: float


@dataclass(frozen=True, kw_only=True, repr=False)
class StockSolution(Solution):
    """`baseline` and `pipeline` are the value of the WRAs awaiting parts, before and after the plan."""

    assume: str
    pipeline: float
    awp_days: float  # the mean over all jobs
    _wait_model: WaitModel = field(compare=False)
    _factors: NDArray[np.float64] = field(compare=False)  # on each WRA's AWP
    _points: Sequence[StockPoint] = field(compare=False)
    _store: StoreFigures | None = field(compare=False)
    _stock: NDArray[np.int64] = field(compare=False)  # this and the next two are by point
    _added: NDArray[np.int64] = field(compare=False)
    _wait_days: NDArray[np.float64] = field(compare=False)
    _before: WraFigures = field(compare=False)
    _after: WraFigures = field(compare=False)

    _SIGN = 1

    @property
    def value(self) -> float:
        return self.pipeline

    @property
    def nominal_pipeline(self) -> float:
        """The pipeline if every rate and lead time is just as stated. Only `store` doubts them."""
        return self._store.nominal.pipeline if self._store else self.pipeline

    @property
    def salvage(self) -> float | None:
        """The share of its price that a unit given up returns. `cost` is net of that."""
        return self._limits.salvage

    @property
    def demand_cv(self) -> float:
        """The doubt about a demand rate, where the table gives none."""
        return self._wait_model.demand_cv

    @property
    def lead_cv(self) -> float:
        """The doubt about a lead time, where the table gives none."""
        return self._wait_model.lead_cv

    @cached_property
    def plan(self) -> list[Record]:
        """Every position: `part`, `used_on`, `stock`, `added` and `wait_days`."""
        return [
            Record(part=part, used_on=list(used_on), stock=stock, added=added, wait_days=wait)
            for part, used_on, stock, added, wait in zip(*self._plan_columns().values(), strict=True)
        ]

    @cached_property
    def shelves(self) -> list[Record]:
        """Under `store`, every shelf, by id: `part`, `stock`, `added`, `wait_days` and `fill_rate`."""
        if not self._store:
            return []
        figures = zip(self._stock.tolist(), self._wait_days.tolist(), self._store.fill_rate.tolist(), strict=True)
        rows = [
            Record(part=shelf.part, stock=stock, added=stock - shelf.stock, wait_days=wait, fill_rate=fill_rate)
            for shelf, (stock, wait, fill_rate) in zip(self._points, figures, strict=True)
        ]
        return sorted(rows, key=lambda row: fold(row["part"]))

    @cached_property
    def wras(self) -> list[Record]:
        """Every WRA: `part`, `awp_days` and `pipeline`. Under `store`, also `nominal_awp_days` and its service.

        That is `no_wait`, the chance that a job starts at once, and `wait_90_days`, which nine jobs in ten beat.
        """
        columns = {"awp_days": self._after.awp_days, "pipeline": self._after.pipelines}
        if store := self._store:
            columns.update(
                nominal_awp_days=store.nominal.awp_days, no_wait=store.no_wait, wait_90_days=store.wait_90_days
            )
        rows = zip(self._depot.wras, *(column.tolist() for column in columns.values()), strict=True)
        return [Record(zip(("part", *columns), (wra.part, *figures), strict=True)) for wra, *figures in rows]

    @cached_property
    def picks(self) -> list[Record]:
        """The greedy rule's ranked list: `rank`, `part`, `used_on`, `added`, then `spent` and `pipeline` so far."""
        return [
            Record(
                rank=rank,
                part=self._points[at].part,
                used_on=list(self._points[at].used_on),
                added=added,
                spent=pick.spent,
                pipeline=pick.value,
            )
            for rank, pick in enumerate(self._picks or (), 1)
            for at, _, added in pick.move
        ]

    def to_dict(self) -> dict[str, Any]:
        return self._content(self.plan)

    def _json_content(self) -> dict[str, Any]:
        return self._content(ColumnTable(self._plan_columns()))

    def _content(self, plan: list[Record] | ColumnTable) -> dict[str, Any]:
        keys = ("method", "assume", "budget", "cost", "baseline", "pipeline", "awp_days", "bound", "gap", "status")
        found = {key: getattr(self, key) for key in (*keys, "seconds", "salvage")} | self._shared_keys()
        found |= {"plan": plan, "wras": self.wras}
        if self._store:
            found |= {key: getattr(self, key) for key in ("nominal_pipeline", "demand_cv", "lead_cv", "shelves")}
        if self._picks is not None:
            found["picks"] = self.picks
        if self._weighted:
            found["weights"] = self._weights
        return found

    def _plan_columns(self) -> dict[str, list[Any]]:
        """`plan`, by column."""
        layout, waits = self._depot._layout, self._wait_days.tolist()
        if self._store:
            by_part = dict(zip((shelf.part for shelf in self._points), waits, strict=True))
            waits = [by_part.get(part, 0.0) for part in layout.parts]
        stock, added = self._levels.tolist(), (self._levels - layout.column("stock", np.int64)).tolist()
        columns = {"part": layout.parts, "used_on": layout.used_on, "stock": stock, "added": added, "wait_days": waits}
        is_part = (layout.parents >= 0).tolist()
        return {key: list(compress(cells, is_part)) for key, cells in columns.items()}

    @cached_property
    def _levels(self) -> NDArray[np.int64]:
        """The stock at each position. A shelf's units are divided among its places by demand."""
        if not self._store:
            return self._stock
        return np.array(divide(self._store.shelves, self._depot, self._stock.tolist()), dtype=np.int64)

    @property
    def _bound_is_loose(self) -> bool:
        return self._store is not None and any(shelf.is_sra for shelf in self._store.shelves)

    @property
    def _options(self) -> PlanContext:
        return model_context(self._wait_model)

    @property
    def _changed(self) -> bool:
        return bool(self._added.any())

    @property
    def _purchases(self) -> float:
        """What the units bought cost, before any salvage."""
        if not self.salvage:
            return self.cost
        bought = np.flatnonzero(self._added > 0).tolist()
        return math.fsum(self._points[at].price * int(self._added[at]) for at in bought)

    @property
    def _weighted(self) -> bool:
        return bool((self._factors != 1).any())

    @property
    def _weights(self) -> dict[str, float]:
        return dict(zip((wra.part for wra in self._depot.wras), self._factors.tolist(), strict=True))

    def _spent_by_wra(self, units: NDArray[np.int64]) -> list[float]:
        """What some units at each position cost."""
        prices = self._depot._layout.column("price")
        spent: list[float] = np.add.reduceat(units * prices, [wra.index for wra in self._depot.wras]).tolist()
        return spent


S = TypeVar("S", bound=StockSolution, covariant=True)


class StockSolutions(Comparison[S]):
    def excess(self, method: str) -> float | None:
        """A method's pipeline over the optimum's, less 1.

        Args:
            method: The method's name, such as `greedy`.
        """
        best, other = self._exact.pipeline, self[method].pipeline
        if not self._same_limit or (best == 0 and other > 0):
            return None
        return other / best - 1 if best else 0.0

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"differences": {"wras": self._wra_differences(), "parts": self._part_differences()}}

    def _measures(self, method: str) -> dict[str, float | None]:
        return super()._measures(method) | {"excess": self.excess(method)}

    def _wra_differences(self) -> list[Record]:
        """The WRAs on which the greedy plan differs from the exact one, by pipeline."""
        best, other = self._exact, self._greedy
        depot, more = best._depot, best._levels - other._levels
        differs = np.logical_or.reduceat(more != 0, [wra.index for wra in depot.wras])
        rows = [
            Record(part=wra.part, exact=ours.pipeline, greedy=theirs.pipeline, extra_cost=round(extra, 9))
            for wra, ours, theirs, extra, is_shown in zip(
                depot.wras, best.wras, other.wras, best._spent_by_wra(more), differs, strict=True
            )
            if is_shown
        ]
        return sorted(rows, key=lambda row: -abs(row.greedy - row.exact))

    def _part_differences(self) -> list[Record]:
        """The stock points at which the greedy plan differs from the exact one, by money."""
        best, other = self._exact, self._greedy
        rows = []
        for index in np.flatnonzero(best._stock != other._stock).tolist():
            at, ours, theirs = best._points[index], int(best._stock[index]), int(other._stock[index])
            extra = round((ours - theirs) * float(at.price), 9)
            rows.append(Record(part=at.part, used_on=list(at.used_on), exact=ours, greedy=theirs, extra_cost=extra))
        return sorted(rows, key=lambda row: -abs(row.extra_cost))
