"""`stock what-if`: what a change to the depot saves, beside what stock would (Hodges 1993, Section 1.2.1)."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Unpack

from tallpole.formulas.stock.wait_models import WaitModel, wait_model
from tallpole.instances.depot import Depot, DepotSource, ReadOptions, as_depot
from tallpole.instances.errors import InputError, warn
from tallpole.instances.tables.changes import Change, Settings, read_changes
from tallpole.instances.tables.plans import read_stock_plan, source_files
from tallpole.planning.requests import read_request
from tallpole.reports.stock.changes import WhatIf
from tallpole.results.records import Record
from tallpole.solvers.clock import progress
from tallpole.solvers.planner import Request
from tallpole.solvers.stock.clocks import Allowance
from tallpole.solvers.stock.matching import LEAST_SAVING
from tallpole.solvers.stop_rules import BUDGET, TARGET_PIPELINE
from tallpole.stock.problem import StockProblem

_SMALL_DEPOT = 100  # positions; stock is searched more finely there
_NOISE = 1e-12  # of the pipeline: a smaller saving is rounding


def what_if(
    depot: DepotSource,
    plan: Any = None,
    *,
    set: Settings = None,
    scale: Settings = None,
    changes: Any = None,
    assume: str = "U",
    time_limit: float = 5.0,
    threads: int | None = None,
    **reading: Unpack[ReadOptions],
) -> WhatIf:
    """Value each change alone, under a plan's stock: `set="LENS.rf=0.1"`, `scale={"lead_days": 0.5}` or a table.

    `time_limit` is for the search for what further stock would do instead.

    >>> halved = what_if("example:table-1", scale="lead_days=0.5").changes[0]
    >>> round(halved.saving), halved.matching_budget
    (8028, 300.0)
    """
    model, request = wait_model(assume), read_request(time_limit=time_limit, threads=threads)
    depot = as_depot(depot, **reading)
    depot.require_rates()
    levels = zip(depot.positions, read_stock_plan(plan, depot, **reading), strict=True)
    edits = {position.index: {"stock": level} for position, level in levels if level != position.stock}
    planned = depot.changed(edits) if edits else depot  # so that changes, and further stock, start from the plan
    wanted = read_changes(planned, sets=set, scales=scale, table=changes, **reading)
    if not wanted:
        raise InputError("No change was given. Give --set PART.COLUMN=VALUE, --scale COLUMN=FACTOR or --changes FILE.")
    problem = StockProblem(planned, model)
    before = dict(zip((wra.index for wra in planned.wras), problem.before.pipelines.tolist(), strict=True))
    rows = [_valued(planned, change, model, before) for change in wanted]
    _note_idle(planned, wanted)
    _add_stock(rows, problem, request)
    return WhatIf(
        assume=model.name,
        pipeline=math.fsum(before.values()),
        changes=sorted(rows, key=_rank),
        _wait_model=model,
        _subject=depot.name,
        _planned=bool(edits),
        _sources=depot.sources + source_files(plan) + source_files(changes),
    )


def _valued(depot: Depot, change: Change, model: WaitModel, before: dict[int, float]) -> Record:
    """Only the WRAs that a change touches are valued again."""
    progress(f"Valuing {change.name}")
    touched = sorted({depot.positions[index].wra for index in change.edits})
    try:
        after = _pipelines(_only(depot.changed(change.edits), touched), model) if touched else []
    except InputError as error:
        raise InputError(f"{change.name}: {fault}" for fault in error.faults) from error
    old = [before[wra] for wra in touched]
    saving = math.fsum([*old, *(-value for value in after)])
    saving = saving if abs(saving) > _NOISE * math.fsum(old) else 0.0
    pipeline = math.fsum((before | dict(zip(touched, after, strict=True))).values())
    row = Record(change=change.name, cost=change.cost, pipeline=pipeline, saving=saving)
    row["return"] = saving / change.cost if change.cost else None
    return row


def _pipelines(depot: Depot, model: WaitModel) -> list[float]:
    return list(StockProblem(depot, model).before.pipelines.tolist())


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


def _note_idle(depot: Depot, changes: Iterable[Change]) -> None:
    """Say why a change saves nothing, where the pipeline does not depend on what it changes."""
    of_wras, of_parts = {"process_days", "ship_days", "install_days"}, {"price", "step", "max_stock"}
    for change in changes:
        touched = [(depot.positions[at].parent is None, name) for at, edit in change.edits.items() for name in edit]
        if touched and all(name in (of_wras if is_wra else of_parts) for is_wra, name in touched):
            whose = "a WRA's" if touched[0][0] else "a part's"
            warn(f"{change.name}: {whose} {touched[0][1]} has no effect on the days spent awaiting parts.")


def _add_stock(rows: Sequence[Record], problem: StockProblem, request: Request) -> None:
    """Give each change what its cost would save as stock, and what its saving would cost as stock."""
    costs = sorted({row["cost"] for row in rows if row["cost"] is not None})
    targets = sorted({row["pipeline"] for row in rows if row["saving"] > 0}, reverse=True)
    for row in rows:
        row.update(dict.fromkeys(("stock_saving", "stock_gap", "matching_budget", "matching_gap")))
    if not costs and not targets:
        return
    problem.planner.prepare(request, with_model=False)
    request = replace(request, gap=1e-6 if len(problem.depot.positions) <= _SMALL_DEPOT else 1e-3)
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
        if row["saving"] > 0 and (match := by_target[row["pipeline"]]).found < math.inf:
            gap = 1 - match.bound / match.found if match.found else 0.0
            row.update(matching_budget=match.found, matching_gap=gap)


def _rank(row: Record) -> tuple[int, float]:
    """Free gains, then by return, then those with no cost by saving. Whatever saves nothing comes last."""
    if row["saving"] <= 0:
        return 3, -row["saving"]
    if row["cost"] is None:
        return 2, -row["saving"]
    return (1, -row["return"]) if row["cost"] else (0, -row["saving"])
