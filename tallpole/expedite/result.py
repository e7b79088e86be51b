"""A set of supply actions, and what it is worth."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any, NamedTuple

from tallpole.expedite.problem import Problem, Stops
from tallpole.formulas.outlook import members
from tallpole.instances.depot import Depot
from tallpole.instances.plans import place_text
from tallpole.instances.records import Action
from tallpole.reports.blocks import Block, Column, Facts, Table
from tallpole.results import Solution
from tallpole.solvers.rules import Rule, Target

ROWS_SHOWN = 12


class WraResult(NamedTuple):
    """`late` is the expected number of jobs not done in time. `baseline` and `baseline_late` are with no action."""

    part: str
    late: float
    availability: float
    jobs: int
    cost: float
    baseline: float
    baseline_late: float


class Work(NamedTuple):
    """One line of the work list. `from_day` is None for new units.

    `cost` and `loss` are the whole action's, and a bundle repeats them on each of its lines. `loss` is the fall in
    availability if this action alone is left out.
    """

    action: str
    part: str
    name: str
    used_on: tuple[str, ...]
    units: int
    from_day: float | None
    to_day: float
    cost: float
    loss: float


class Pick(NamedTuple):
    """One step of the heuristic. `spent` and `availability` are the depot's, after it."""

    action: str
    cost: float
    gain: float
    spent: float
    availability: float


@dataclass(frozen=True, kw_only=True, repr=False)
class ExpediteResult(Solution):
    """`actions` holds the ids, `work` the same plan as a work list, and `picks` a heuristic's steps in order.

    Under `min_availability`, `bound` is on the cost; otherwise it is on the availability.
    """

    horizon: float
    availability: float
    actions: list[str]
    wras: tuple[WraResult, ...]
    work: tuple[Work, ...]
    picks: tuple[Pick, ...] = ()
    max_actions: int | None = None
    min_availability: float | None = None
    _stopped_by: Rule | None = field(default=None, compare=False)
    _depot: Depot = field(compare=False)

    @property
    def value(self) -> float:
        return self.availability

    @property
    def _misses_target(self) -> bool:
        return self.min_availability is not None and not Target(-self.min_availability).allows(0, -self.availability)

    def to_dict(self) -> dict[str, Any]:
        keys = "method horizon budget max_actions min_availability cost baseline availability bound gap status seconds"
        return {key: getattr(self, key) for key in keys.split()} | {
            "actions": list(self.actions),
            "wras": [wra._asdict() for wra in self.wras],
            "work": [line._asdict() | {"used_on": list(line.used_on)} for line in self.work],
            "picks": [pick._asdict() for pick in self.picks],
        }

    def _data(self) -> Table:
        costs = {line.action: line.cost for line in self.work}
        columns = [Column("action", "Action"), Column("cost", "Cost", ",.2f")]
        return Table("The plan", columns, [(action, costs[action]) for action in self.actions])

    def _summary(self) -> list[Block]:
        table = self._work_list() if self.work else self._wras()
        return [self._finding(), self._facts(), table.head(ROWS_SHOWN)]

    def _document(self) -> list[Block]:
        from tallpole.expedite.document import document

        return document(self)

    def _finding(self) -> str:
        count, change = len(self.actions), self.availability - self.baseline
        if not count:
            finding = f"With no action, availability by day {self.horizon:g} is {self.baseline:,.3f}."
            return finding + self._why_none()
        actions = f"{count:,} action{'s' * (count > 1)}"
        opening = f"The plan takes {actions}" if self.method == "evaluate" else f"Take {actions}"
        verb = "rises" if change > 0 else "falls" if change < 0 else "goes"
        share = f" ({change / self.baseline:+.1%})" if self.baseline > 1e-3 * self.availability else ""
        return (
            f"{opening}, for {self.cost:,.2f}. Availability by day {self.horizon:g} {verb} from {self.baseline:,.3f} "
            f"to {self.availability:,.3f}{share}."
        )

    def _why_none(self) -> str:
        if self.method == "evaluate" or self.interrupted or self.max_actions == 0:
            return ""
        if self.min_availability is not None and not self._misses_target:
            return " That already meets the target."
        if not (self._depot.week and self._depot.week.actions):
            return " The depot lists no actions; `expedite explain` shows which parts to ask about."
        if self.status == "optimal":
            return " No action adds to it" + (" within the budget." if self.budget is not None else ".")
        return ""

    def _facts(self) -> Facts:
        jobs = sum(wra.jobs for wra in self.wras)
        late, before = (math.fsum(getattr(wra, key) for wra in self.wras) for key in ("late", "baseline_late"))
        facts = [("Late jobs", f"{late:,.2f} expected of {jobs:,}" + f", from {before:,.2f}" * bool(self.actions))]
        if self.budget is not None:
            over = self.cost - self.budget
            facts.append(("Budget", f"{self.budget:,.2f}, {'passed by' if over > 0 else 'leaving'} {abs(over):,.2f}"))
        if self.max_actions is not None:
            facts.append(("Most actions", f"{self.max_actions:,}"))
        if self.min_availability is not None:
            facts.append(("Target", f"{self.min_availability:,.10g}, {'not ' * self._misses_target}met"))
        if self.method != "evaluate":
            facts += [("Method", f"{self.method}, {self.seconds:.2f} s"), ("Proof", self._proof_in_words())]
        return Facts(facts)

    def _work_list(self) -> Table:
        columns = [Column("action", "Action"), Column("part", "Part"), Column("name", "Name"), Column("used_on", "On")]
        columns += [Column("units", "Units", ",d"), Column("from", "From"), Column("to", "To")]
        columns += [Column("cost", "Cost", ",.2f"), Column("loss", "Lost without it", ",.3f")]
        rows, last = [], None
        for line in sorted(self.work, key=lambda line: -line.loss):
            place = line.action, line.part, line.name, place_text(line.used_on)
            days = (
                "new" if line.from_day is None else day_text(self._depot, line.from_day),
                day_text(self._depot, line.to_day),
            )
            rows.append((*place, line.units, *days, *((None, None) if line.action == last else (line.cost, line.loss))))
            last = line.action
        return without_blank_names(Table("Work list, most valuable first", columns, rows))

    def _wras(self) -> Table:
        columns = [Column("part", "WRA"), Column("jobs", "Jobs", ",d")]
        late, availability = Column("late", "Late jobs", ",.2f"), Column("availability", "Availability", ",.3f")
        if self.actions:
            columns += [Column("cost", "Spent", ",.2f"), Column("baseline_late", "Late before", ",.2f"), late]
            columns += [Column("baseline", "Availability before", ",.3f"), availability]
        else:
            columns += [late, availability]
        wras = sorted(self.wras, key=lambda wra: -wra.baseline_late)
        return Table("WRAs, most late jobs first", columns, [[getattr(w, c.key) for c in columns] for w in wras])


def day_text(depot: Depot, day: float) -> str:
    """A date, where the depot's days were counted from one."""
    today = depot.week.today if depot.week else None
    return str(today + timedelta(days=day)) if today and day == int(day) and abs(day) < 36_500 else f"day {day:g}"


def without_blank_names(table: Table) -> Table:
    place = [column.key for column in table.columns].index("name")
    if any(row[place] for row in table.rows):
        return table
    rows = [(*row[:place], *row[place + 1 :]) for row in table.rows]
    return Table(table.title, (*table.columns[:place], *table.columns[place + 1 :]), rows)


def result_of(problem: Problem, actions: Sequence[Action], method: str, stops: Stops) -> ExpediteResult:
    """The plan valued afresh by the formulas, whatever found it."""
    wras, losses = [], {}
    for outlook, plan in zip(problem.outlooks, problem.plans(actions), strict=True):
        factors, jobs = outlook.factors(plan), len(outlook.jobs)
        availability, taken = outlook.worth(factors), {place: outlook.actions[place] for place in members(plan)}
        for place, action in taken.items():
            losses[action.id] = availability - outlook.worth(outlook.switched(factors, plan, 1 << place))
        before = outlook.availability(0), jobs - outlook.done(0)
        late, cost = jobs - outlook.done(plan), problem.cost(taken.values())
        wras.append(WraResult(outlook.wra.part, late, availability, jobs, cost, *before))
    work = []
    for action in actions:
        for move in action.moves:
            at = problem.depot.positions[move.position]
            when, worth = (move.from_day, move.to_day), (action.cost, losses.get(action.id, 0.0))
            work.append(Work(action.id, at.part, at.name, at.used_on, move.units, *when, *worth))
    return ExpediteResult(
        method=method,
        horizon=problem.horizon,
        budget=stops.budget,
        max_actions=stops.max_actions,
        min_availability=stops.min_availability,
        cost=problem.cost(actions),
        baseline=problem.baseline,
        availability=math.fsum(wra.availability for wra in wras),
        actions=[action.id for action in actions],
        wras=tuple(wras),
        work=tuple(work),
        _depot=problem.depot,
        _sources=problem.depot.sources,
    )
