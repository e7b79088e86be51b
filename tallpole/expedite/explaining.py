"""`expedite explain`: which jobs will be late, and which parts to chase."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from tallpole.expedite.problem import Problem, check_week
from tallpole.expedite.wording import BARS_SHOWN, assumptions, day_text
from tallpole.formulas.expedite.availability import WraAvailability, members
from tallpole.formulas.expedite.blame import Blame, blames
from tallpole.instances.depot import Depot, DepotSource, ReadOptions, as_depot
from tallpole.instances.tables.plans import place_text, read_action_plan, source_files
from tallpole.reports.blocks import Block, Chart, Column, Table
from tallpole.reports.report import Report
from tallpole.results.records import Record

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROUNDING = 1e-12
_MOST_BLAMED = 3  # parts for one job
_ROWS_SHOWN = 8


@dataclass(frozen=True, kw_only=True, repr=False)
class WeekExplanation(Report):
    """`ceiling` is the availability if no part were late.

    `parts` go by `gain`, the rise in availability if that part alone were never late. Each also has `part`, `name`,
    `used_on`, `jobs_held` (the expected jobs that it makes late, alone or with others), `demand` (in units),
    `units_in_time`, `units_late`, `next_due` (the day of the first late one) and `cutoff`, the day they must precede.

    `jobs` have `wra`, `job` (from 1), `day`, `contribution`, `late` (a chance) and `blame`: up to three of `part`,
    `used_on` and the `chance` that it makes the job late. A late job with no blame is inducted after the cut-off.
    """

    horizon: float
    availability: float
    ceiling: float
    actions: list[str]
    parts: list[Record]
    jobs: list[Record]
    _depot: Depot = field(compare=False)
    _sources: tuple[Path, ...] = field(compare=False)

    def to_dict(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("horizon", "availability", "ceiling", "actions", "parts", "jobs")}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The parts that are most worth chasing."""
        from tallpole.reports.plots import plot_bars

        top = self.parts[:BARS_SHOWN]
        return plot_bars(
            [f"{p.part} on {p.used_on[-1]}" for p in top], [p.gain for p in top], "Availability to gain", ax=ax
        )

    def _finding(self) -> str:
        late, horizon = math.fsum(job.late for job in self.jobs), day_text(self._depot, self.horizon)
        finding = (
            f"{'Under the plan' if self.actions else 'As things stand'}, {late:,.2f} of {len(self.jobs):,} jobs are "
            f"expected to miss the horizon, {horizon}. Availability is "
            f"{self.availability:,.3f}, and would be {self.ceiling:,.3f} if no part were late."
        )
        first = self.parts[0] if self.parts else None
        if first and first.gain:
            finding += f" Chase {first.part} on {place_text(first.used_on)} first: it can add up to {first.gain:,.3f}."
        elif first and first.jobs_held and self.ceiling > self.availability:
            finding += " No one part adds to it alone: chase together those that hold the same jobs."
        return finding

    def _summary(self) -> list[Block]:
        tables = [self._parts_to_chase(), self._jobs([job for job in self.jobs if job.late])]
        return [self._finding(), *(table.head(_ROWS_SHOWN) for table in tables if table.rows)]

    def _title(self) -> str:
        return f"Parts to chase for {self._depot.name}"

    def _document(self) -> list[Block]:
        chart = Chart("The most that each part could add", self.plot)
        return [self._finding(), chart, self._parts_to_chase(), self._jobs(self.jobs), assumptions()]

    def _data(self) -> Table:
        columns = [Column("part", "Part"), Column("name", "Name"), Column("used_on", "Used on")]
        columns += [Column("gain", "Most gain", ",.3f"), Column("jobs_held", "Jobs held", ",.2f")]
        columns += [Column("demand", "Demand", ",.1f"), Column("units_in_time", "In time", ",d")]
        columns += [Column("units_late", "Too late", ",d"), Column("next_due", "Next due", "g")]
        rows = [[*(part | {"used_on": place_text(part.used_on)}).values()] for part in self.parts]
        return Table("Parts", [*columns, Column("cutoff", "Cut-off", "g")], rows)

    def _parts_to_chase(self) -> Table:
        columns = [*self._data().columns[:7], Column("cutoff", "Needed before"), Column("late", "Due too late")]
        rows = [
            (
                *(part.part, part.name, place_text(part.used_on), part.gain, part.jobs_held, part.demand),
                *(part.units_in_time, day_text(self._depot, part.cutoff)),
                None if part.next_due is None else f"{part.units_late:,} from {day_text(self._depot, part.next_due)}",
            )
            for part in self.parts
            if part.jobs_held
        ]
        note = (
            "Most gain: the rise in availability if that part alone were never late. Jobs held: the expected jobs "
            "that it makes late, alone or with others. Demand and In time are in units."
        )
        return Table("Parts to chase", columns, rows, note=note).without_blanks()

    def _jobs(self, jobs: Sequence[Record]) -> Table:
        columns = [Column("wra", "WRA"), Column("job", "Job", ",d"), Column("day", "Inducted")]
        columns += [Column("contribution", "Contribution", ",.3f"), Column("late", "Chance late", ".0%")]
        rows = [
            (
                *(job.wra, job.job, day_text(self._depot, job.day), job.contribution, job.late),
                ", ".join(f"{cause.part} {cause.chance:.0%}" for cause in job.blame)
                or ("inducted after the cut-off" if job.late else None),
            )
            for job in sorted(jobs, key=lambda job: (not job.blame, -job.late))
        ]
        return Table("Jobs, those most at risk from parts first", [*columns, Column("blame", "To blame")], rows)

    def _inputs(self) -> tuple[Path, ...]:
        return self._sources


def explain(
    depot: DepotSource, plan: object = None, *, horizon: float, **reading: Unpack[ReadOptions]
) -> WeekExplanation:
    """Each job's chance of being late, the parts to blame, and the most that fixing each part could gain."""
    depot = as_depot(depot, **reading)
    horizon = check_week(depot, horizon)
    problem, actions = Problem(depot, horizon), read_action_plan(plan, depot, **reading)
    parts: list[Record] = []
    jobs: list[Record] = []
    plans = list(zip(problem.outlooks, problem.plans(actions), strict=True))
    for outlook, taken in plans:
        found = list(blames(outlook, taken))
        parts += [_part(outlook, taken, blame) for blame in found]
        jobs += _jobs(outlook, taken, found)
    return WeekExplanation(
        horizon=horizon,
        availability=math.fsum(outlook.availability(taken) for outlook, taken in plans),
        ceiling=math.fsum(outlook.ceiling for outlook in problem.outlooks),
        actions=[action.id for action in actions],
        parts=sorted(parts, key=lambda part: (-part.gain, -part.jobs_held)),
        jobs=jobs,
        _depot=depot,
        _sources=(*depot.sources, *source_files(plan)),
    )


def _part(outlook: WraAvailability, plan: int, blame: Blame) -> Record:
    at, held = blame.part.position, float(blame.chances.sum())
    lots = Counter(outlook.due[at.index])
    for place in members(plan & outlook.acting_on.get(at.index, 0)):
        for move in (move for move in outlook.actions[place].moves if move.position == at.index):
            lots[move.to_day] += move.units
            if move.from_day is not None:
                lots[move.from_day] -= move.units
    units, in_time = outlook.units(at.index, plan)
    return Record(
        part=at.part,
        name=at.name,
        used_on=list(at.used_on),
        gain=blame.gain if blame.gain > _ROUNDING * outlook.ceiling else 0.0,
        jobs_held=held if held > _ROUNDING else 0.0,
        demand=blame.part.demand(),
        units_in_time=in_time,
        units_late=units - in_time,
        next_due=min((day for day in +lots if not outlook.in_time(at.index, day)), default=None),
        cutoff=blame.part.cutoff,
    )


def _jobs(outlook: WraAvailability, plan: int, found: Sequence[Blame]) -> Iterator[Record]:
    late = (1.0 - outlook.factors(plan).prod(axis=0)).tolist()
    chances = np.array([blame.chances for blame in found]).reshape(len(found), outlook.live).T
    for place, job in enumerate(outlook.jobs):
        causes, chance = [], 1.0
        if place < outlook.live:
            for row in np.argsort(-chances[place], kind="stable")[:_MOST_BLAMED].tolist():
                if chances[place, row] > _ROUNDING:
                    at = found[row].part.position
                    causes.append(Record(part=at.part, used_on=list(at.used_on), chance=float(chances[place, row])))
            chance = late[place] if causes else 0.0
        yield Record(
            wra=outlook.wra.part, job=place + 1, day=job.day, contribution=job.contribution, late=chance, blame=causes
        )
