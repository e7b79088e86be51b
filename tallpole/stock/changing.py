"""`stock what-if`: what a change to the depot saves, beside what stock would (Hodges 1993, Section 1.2.1)."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from tallpole.docstrings import STOCK, shared_args
from tallpole.formulas.stock.wait_models import WaitFormula, WaitModel, wait_model
from tallpole.formulas.store.network import Store, common_grid
from tallpole.instances.depot import Depot, DepotSource, ReadOptions, as_depot
from tallpole.instances.errors import InputError, warn
from tallpole.instances.tables.changes import Change, Settings, read_changes
from tallpole.instances.tables.plans import read_stock_plan, source_files
from tallpole.planning.requests import read_request
from tallpole.reports.stock.changes import WhatIf
from tallpole.results.records import Record
from tallpole.results.stock import model_context
from tallpole.solvers.clock import progress
from tallpole.solvers.planner import Request
from tallpole.solvers.stock.clocks import Allowance
from tallpole.solvers.stock.matching import LEAST_SAVING
from tallpole.solvers.stop_rules import BUDGET, TARGET_PIPELINE
from tallpole.solvers.store.planner import StorePlanner
from tallpole.stock.problem import StockProblem

_SMALL_DEPOT = 100  # positions; stock is searched more finely there
_TRANSIT_DAYS = ("process_days", "ship_days", "install_days")
_NOISE = 1e-12  # of the pipeline: a smaller saving is rounding


@shared_args(STOCK)
def what_if(
    depot: DepotSource,
    plan: Any = None,
    *,
    set: Settings = None,
    scale: Settings = None,
    changes: Any = None,
    assume: str | WaitFormula = "U",
    demand_cv: float | None = None,
    lead_cv: float | None = None,
    time_limit: float = 5.0,
    threads: int | None = None,
    **reading: Unpack[ReadOptions],
) -> WhatIf:
    """Value each change to the depot alone, under a plan's stock.

    Args:
        set: Figures to set, each as a change of its own, such as `"LENS.rf=0.1"` or `{"LENS.rf": 0.1}`.
        scale: Columns to multiply for every part, such as `{"lead_days": 0.5}`.
        changes: A table of named changes, with their costs.
        time_limit: The seconds to spend on finding what further stock would do instead.

    >>> halved = what_if("example:table-1", scale="lead_days=0.5").changes[0]
    >>> round(halved.saving), halved.matching_budget
    (8028, 300.0)
    """
    model, request = wait_model(assume, demand_cv, lead_cv), read_request(time_limit=time_limit, threads=threads)
    depot = as_depot(depot, **reading)
    depot.require_rates()
    levels = zip(depot.positions, read_stock_plan(plan, depot, model_context(model), **reading), strict=True)
    edits = {position.index: {"stock": level} for position, level in levels if level != position.stock}
    planned = depot.changed(edits) if edits else depot  # so that changes, and further stock, start from the plan
    wanted = read_changes(planned, sets=set, scales=scale, table=changes, **reading)
    if not wanted:
        raise InputError("No change was given. Give --set PART.COLUMN=VALUE, --scale COLUMN=FACTOR or --changes FILE.")
    problem = StockProblem(planned, model)
    rows = [_valued(problem, change) for change in wanted]
    _note_idle(planned, wanted, model)
    _add_stock(rows, problem, request)
    return WhatIf(
        assume=model.name,
        pipeline=problem.before.pipeline,
        changes=sorted(rows, key=_rank),
        _wait_model=model,
        _subject=depot.name,
        _planned=bool(edits),
        _currency=depot.currency,
        _sources=depot.sources + source_files(plan) + source_files(changes),
    )


def _valued(problem: StockProblem, change: Change) -> Record:
    progress(f"Valuing {change.name}")
    try:
        changed = problem.depot.changed(change.edits)
        old, new = _in_store(problem, changed) if problem.model.shared_shelves else _touched(problem, changed, change)
    except InputError as error:
        raise InputError(f"{change.name}: {fault}" for fault in error.faults) from error
    fall = math.fsum([*old, *(-value for value in new)])
    fall = fall if abs(fall) > _NOISE * math.fsum(old) else 0.0
    transit = _transit_saving(problem.depot, changed)
    pipeline = max(0.0, math.fsum([*problem.before.pipelines.tolist(), *new, *(-value for value in old)]))
    row = Record(change=change.name, cost=change.cost, pipeline=pipeline, saving=fall + transit, transit_saving=transit)
    row["return"] = row["saving"] / change.cost if change.cost else None
    return row


def _transit_saving(depot: Depot, changed: Depot) -> float:
    """A day less in repair or in transit frees a day's inductions of a WRA (Hodges 1993, Section 1.2.1)."""
    return math.fsum(
        new.price * (new.rate or 0.0) * (getattr(old, days) - getattr(new, days))
        for old, new in zip(depot.wras, changed.wras, strict=True)
        for days in _TRANSIT_DAYS
    )


def _touched(problem: StockProblem, changed: Depot, change: Change) -> tuple[list[float], list[float]]:
    """The pipelines before and after of the WRAs that a change touches. No others are valued again."""
    touched = sorted({changed.positions[index].wra for index in change.edits})
    before = dict(zip((wra.index for wra in changed.wras), problem.before.pipelines.tolist(), strict=True))
    after = (
        StockProblem(_only(changed, touched), problem.model, warns=False).before.pipelines.tolist() if touched else []
    )
    return [before[wra] for wra in touched], after


def _in_store(problem: StockProblem, changed: Depot) -> tuple[list[float], list[float]]:
    """Every WRA's pipeline before and after. Both are found on one grid, so that only the change shows."""
    depots, factors = (problem.depot, changed), np.ones(len(changed.wras))
    grid = common_grid([Store(depot, problem.model) for depot in depots])
    planners = [StorePlanner(depot, problem.model, factors, grid) for depot in depots]
    old, new = ((each.waits(each.in_hand).awp_days * each.weights["value"]).tolist() for each in planners)
    return old, new


def _only(depot: Depot, wras: Sequence[int]) -> Depot:
    if len(wras) == len(depot.wras):
        return depot
    kept = [depot.positions[index] for wra in wras for index in depot.subtree(wra)]
    new = {position.index: index for index, position in enumerate(kept)}
    return Depot(
        tuple(
            replace(
                p,
                index=new[p.index],
                wra=new[p.wra],
                parent=None if p.parent is None else new[p.parent],
                children=tuple(new[child] for child in p.children),
            )
            for p in kept
        )
    )


def _note_idle(depot: Depot, changes: Iterable[Change], model: WaitModel) -> None:
    """Say why a change saves nothing, where the pipeline does not depend on what it changes."""
    of_store = set[str]() if model.shared_shelves else {"demand_cv", "lead_cv", "cannibalise"}
    for change in changes:
        columns = {name for edit in change.edits.values() for name in edit}
        on_parts = all(depot.positions[at].parent is not None for at in change.edits)
        if columns and on_parts and columns <= {"price", "step", "max_stock", "min_stock", "unordered"}:
            warn(f"{change.name}: a part's {min(columns)} has no effect on the days spent awaiting parts.")
        elif ignored := columns & of_store:
            warn(f"{change.name}: {model.name} ignores {min(ignored)}. To value it, give --assume store.")


def _add_stock(rows: Sequence[Record], problem: StockProblem, request: Request) -> None:
    """Give each change what its cost would save as stock, and what its saving would cost as stock."""
    costs = sorted({row["cost"] for row in rows if row["cost"] is not None})
    targets = sorted({_target(row) for row in rows if row["saving"] > 0 and _target(row) >= 0}, reverse=True)
    for row in rows:
        row.update(dict.fromkeys(("stock_saving", "stock_gap", "matching_budget", "matching_gap")))
    if not costs and not targets:
        return
    problem.planner.prepare(request, with_model=False)
    request = replace(request, gap=1e-6 if len(problem.planner.points) <= _SMALL_DEPOT else 1e-3)
    stops = [*map(BUDGET.at, costs), *map(TARGET_PIPELINE.at, targets)]
    with Allowance(request.time_limit).catching_interrupts() as clock:
        found = problem.planner.matches(stops, request, clock)
    baseline = problem.before.pipeline
    by_cost = dict(zip(costs, found, strict=False))
    by_target = dict(zip(targets, found[len(costs) :], strict=True))
    for row in rows:
        if row["cost"] is not None:
            saving, most = (max(0.0, baseline - pipeline) for pipeline in by_cost[row["cost"]])
            scale = max(most, LEAST_SAVING * baseline) or 1.0
            row.update(stock_saving=saving, stock_gap=(most - saving) / scale)
        if row["saving"] > 0 and (match := by_target.get(_target(row))) and match.found < math.inf:
            gap = 1 - match.bound / match.found if match.found else 0.0
            row.update(matching_budget=match.found, matching_gap=gap)


def _target(row: Record) -> float:
    """The pipeline at which stock alone saves as much as a change."""
    return float(row["pipeline"] - row["transit_saving"])


def _rank(row: Record) -> tuple[int, float]:
    """Free gains, then by return, then those with no cost by saving. Whatever saves nothing comes last."""
    if row["saving"] <= 0:
        return 3, -row["saving"]
    if row["cost"] is None:
        return 2, -row["saving"]
    return (1, -row["return"]) if row["cost"] else (0, -row["saving"])
