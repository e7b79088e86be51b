"""`stock what-if`: what a change to the depot saves, beside what stock would (Hodges 1993, Section 1.2.1)."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from tallpole.formulas.stock.level_tables import LevelTables
from tallpole.formulas.stock.propagation import Forest, WaitState
from tallpole.formulas.stock.waits import ASSUMPTIONS
from tallpole.instances.arguments import number, one_of
from tallpole.instances.depot import Depot, DepotSource, ReadOptions, as_depot
from tallpole.instances.errors import InputError, warn
from tallpole.instances.tables.changes import Change, Settings, read_changes
from tallpole.instances.tables.plans import read_stock_plan, source_files
from tallpole.reports.blocks import Block, Chart, Column, Table
from tallpole.reports.plots import plot_bars, plot_before_after
from tallpole.reports.report import Report
from tallpole.requests import thread_count
from tallpole.results.records import Record
from tallpole.solvers.clock import progress
from tallpole.solvers.goals import Budget, Target
from tallpole.solvers.stock.clocks import Allowance
from tallpole.solvers.stock.exact import load_kernels
from tallpole.solvers.stock.matching import LEAST_SAVING, matches
from tallpole.stock import wording
from tallpole.stock.tables import pipeline_style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROWS_SHOWN = 20
_SMALL_DEPOT = 100  # positions; stock is searched more finely there
_NOISE = 1e-12  # of the pipeline: a smaller saving is rounding
_LOOSE = 0.005  # a wider gap is worth a reader's notice
_HOW_TO_READ = (
    "Each change is valued alone, with stock levels held as they are. Return is the saving over the cost. Stock would "
    "save is what the same money would do as further stock, and Stock to match is the stock budget that saves as much."
    " A change named COLUMN=FACTOR multiplies that column for every part."
)


@dataclass(frozen=True, kw_only=True, repr=False)
class WhatIf(Report):
    """`pipeline` is before any change. `changes` go by return, and then those without a cost by saving."""

    assume: str
    pipeline: float
    changes: list[Record]
    _subject: str = field(compare=False)
    _planned: bool = field(compare=False)
    _sources: tuple[Path, ...] = field(compare=False)

    def to_dict(self) -> dict[str, Any]:
        return {"assume": self.assume, "pipeline": self.pipeline, "changes": self.changes}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The savings of the first changes, and those of the same money in stock."""
        top = self.changes[: wording.BARS_SHOWN]
        labels, savings = [row["change"] for row in top], [row["saving"] for row in top]
        if all(row["cost"] is None for row in top):
            return plot_bars(labels, savings, "Pipeline saved", ax=ax)
        instead, names = [row["stock_saving"] or 0.0 for row in top], ("The same money in stock", "The change")
        return plot_before_after(labels, instead, savings, "Pipeline saved", names=names, ax=ax)

    def _finding(self) -> str:
        best = self.changes[0]
        finding = wording.situation(self._subject, self.pipeline, self.assume, planned=self._planned) + " "
        if len(self.changes) > 1 and best["saving"] <= 0:
            return finding + "None of the changes lowers it."
        finding += f"The {'first-ranked ' * (len(self.changes) > 1)}change, {best['change']},"
        if best["saving"] <= 0:
            return finding + (
                f" raises it by {wording.money(-best['saving'])}." if best["saving"] else " saves nothing."
            )
        finding += f" saves {wording.money(best['saving'])} ({best['saving'] / self.pipeline:.1%})"
        if best["cost"]:
            least = "at least " * (best["stock_gap"] > _LOOSE)
            finding += f" for {best['cost']:,.2f}. The same money in stock would save {least}"
            finding += wording.money(best["stock_saving"])
        if best["matching_budget"] is None:
            return finding + ". No amount of further stock saves as much."
        most = "at most " * (best["matching_gap"] > _LOOSE)
        return finding + f". To save as much with further stock would cost {most}{best['matching_budget']:,.2f}."

    def _caveats(self) -> list[str]:
        widest = max(row[key] or 0.0 for row in self.changes for key in ("stock_gap", "matching_gap"))
        caveat = (
            "The figures for stock are those of real plans, but the search stopped before it proved them all the best "
            f"(the widest gap is {widest:.1%}), so stock may do better. A longer --time-limit narrows that."
        )
        return [caveat] * (widest > _LOOSE)

    def _data(self) -> Table:
        value = pipeline_style(self.pipeline)
        columns = [Column("change", "Change"), Column("cost", "Cost", ",.2f"), Column("pipeline", "Pipeline", value)]
        columns += [Column("saving", "Saving", value), Column("return", "Return", "z,.2f")]
        columns += [Column("stock_saving", "Stock would save", value), Column("stock_gap", "Its gap", ".1e")]
        columns += [Column("matching_budget", "Stock to match", ",.2f"), Column("matching_gap", "Its gap", ".1e")]
        rows = [[row[column.key] for column in columns] for row in self.changes]
        return Table("Changes, best first", columns, rows, note=_HOW_TO_READ)

    def _ranking(self) -> Table:
        return self._data().without("stock_gap", "matching_gap").without_blanks()

    def _summary(self) -> list[Block]:
        return [self._finding(), self._ranking().head(_ROWS_SHOWN), *self._caveats()]

    def _title(self) -> str:
        return f"What changes would save for {self._subject}"

    def _document(self) -> list[Block]:
        chart = Chart("What each change saves", self.plot)
        return [self._finding(), chart, self._ranking(), *self._caveats(), wording.assumptions(self.assume)]

    def _inputs(self) -> tuple[Path, ...]:
        return self._sources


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
    assume, cores = one_of("assume", assume, ASSUMPTIONS), thread_count(threads)
    time_limit = number("time_limit", time_limit, infinite=True)
    depot = as_depot(depot, **reading)
    depot.require_rates()
    levels = zip(depot.positions, read_stock_plan(plan, depot, **reading), strict=True)
    edits = {position.index: {"stock": level} for position, level in levels if level != position.stock}
    planned = depot.changed(edits) if edits else depot  # so that changes, and further stock, start from the plan
    wanted = read_changes(planned, sets=set, scales=scale, table=changes, **reading)
    if not wanted:
        raise InputError("No change was given. Give --set PART.COLUMN=VALUE, --scale COLUMN=FACTOR or --changes FILE.")
    forest = Forest(planned, assume)
    before = dict(zip(forest.roots.tolist(), _pipelines(forest), strict=True))
    rows = [_valued(planned, change, assume, before) for change in wanted]
    _note_idle(planned, wanted)
    _add_stock(rows, forest, time_limit, cores)
    return WhatIf(
        assume=assume,
        pipeline=math.fsum(before.values()),
        changes=sorted(rows, key=_rank),
        _subject=depot.name,
        _planned=bool(edits),
        _sources=depot.sources + source_files(plan) + source_files(changes),
    )


def _pipelines(forest: Forest) -> list[float]:
    return (WaitState(forest, forest.stock).awp_days * forest.weights).tolist()  # type: ignore[no-any-return]


def _valued(depot: Depot, change: Change, assume: str, before: dict[int, float]) -> Record:
    """Only the WRAs that a change touches are valued again."""
    progress(f"Valuing {change.name}")
    touched = sorted({depot.positions[index].wra for index in change.edits})
    try:
        after = _pipelines(Forest(_only(depot.changed(change.edits), touched), assume)) if touched else []
    except InputError as error:
        raise InputError(f"{change.name}: {fault}" for fault in error.faults) from error
    old = [before[wra] for wra in touched]
    saving = math.fsum([*old, *(-value for value in after)])
    saving = saving if abs(saving) > _NOISE * math.fsum(old) else 0.0
    pipeline = math.fsum((before | dict(zip(touched, after, strict=True))).values())
    row = Record(change=change.name, cost=change.cost, pipeline=pipeline, saving=saving)
    row["return"] = saving / change.cost if change.cost else None
    return row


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


def _add_stock(rows: Sequence[Record], forest: Forest, time_limit: float, threads: int) -> None:
    """Give each change what its cost would save as stock, and what its saving would cost as stock."""
    costs = sorted({row["cost"] for row in rows if row["cost"] is not None})
    targets = sorted({row["pipeline"] for row in rows if row["saving"] > 0}, reverse=True)
    for row in rows:
        row.update(dict.fromkeys(("stock_saving", "stock_gap", "matching_budget", "matching_gap")))
    if not costs and not targets:
        return
    load_kernels()
    tables = LevelTables(forest, tail=1e-14 * min(filter(None, targets), default=math.inf))
    budgets = [Budget(tables.within(cost)) for cost in costs]
    gap = 1e-6 if len(forest.nodes) <= _SMALL_DEPOT else 1e-3
    with Allowance(time_limit).catching_interrupts() as clock:
        found = matches(tables, [*budgets, *map(Target, targets)], gap=gap, threads=threads, clock=clock)
    by_cost = dict(zip(costs, found, strict=False))
    by_target = dict(zip(targets, found[len(costs) :], strict=True))
    for row in rows:
        if row["cost"] is not None:
            saving, most = (max(0.0, tables.baseline - pipeline) for pipeline in by_cost[row["cost"]])
            scale = max(most, LEAST_SAVING * tables.baseline) or 1.0
            row.update(stock_saving=saving, stock_gap=(most - saving) / scale)
        if row["saving"] > 0 and (match := by_target[row["pipeline"]]).found < math.inf:
            gap = 1 - match.bound / match.found if match.found else 0.0
            row.update(matching_budget=tables.money.amount(match.found), matching_gap=gap)


def _rank(row: Record) -> tuple[int, float]:
    """Free gains, then by return, then those with no cost by saving. Whatever saves nothing comes last."""
    if row["saving"] <= 0:
        return 3, -row["saving"]
    return (2, -row["saving"]) if row["cost"] is None else (1, -row["return"]) if row["cost"] else (0, -row["saving"])
