"""`expedite explain`: which jobs will be late, and which parts to chase."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

import numpy as np

from tallpole.expedite.problem import Problem, check_week
from tallpole.expedite.result import day_text, without_blank_names
from tallpole.formulas.blame import Blame, blames
from tallpole.formulas.outlook import Outlook, members
from tallpole.instances.depot import Depot, DepotSource, ReadOptions, as_depot
from tallpole.instances.plans import place_text, read_action_plan, source_files
from tallpole.reports.blocks import Block, Chart, Column, Table
from tallpole.reports.report import Report

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROUNDING = 1e-12
_MOST_BLAMED = 3  # parts for one job
_ROWS_SHOWN = 8


class PartRisk(NamedTuple):
    """`gain` is the rise in availability if the part were never late, with all else as it is.

    `jobs_held` is the expected number of jobs that it makes late, alone or with others. Units count only if they
    come before `cutoff`. `demand` is the units that the jobs inducted in time are expected to use, and `next_due`
    the day of the first late due-in.
    """

    part: str
    name: str
    used_on: tuple[str, ...]
    gain: float
    jobs_held: float
    demand: float
    units_in_time: int
    units_late: int
    next_due: float | None
    cutoff: float


class Cause(NamedTuple):
    """The chance that a part makes one job late."""

    part: str
    used_on: tuple[str, ...]
    chance: float


class JobRisk(NamedTuple):
    """`job` counts from 1 within the WRA. One that is certainly `late` with nothing to `blame` is inducted too late."""

    wra: str
    job: int
    day: float
    contribution: float
    late: float
    blame: tuple[Cause, ...]


@dataclass(frozen=True, kw_only=True, repr=False)
class WeekExplanation(Report):
    """`parts` go by `gain`, and `jobs` by WRA and induction. `ceiling` is the availability if no part were late."""

    horizon: float
    availability: float
    ceiling: float
    actions: list[str]
    parts: tuple[PartRisk, ...]
    jobs: tuple[JobRisk, ...]
    _depot: Depot = field(compare=False)
    _sources: tuple[Path, ...] = field(compare=False)

    def to_dict(self) -> dict[str, Any]:
        def plain(record: PartRisk | Cause) -> dict[str, Any]:
            return record._asdict() | {"used_on": list(record.used_on)}

        return {key: getattr(self, key) for key in ("horizon", "availability", "ceiling", "actions")} | {
            "parts": [plain(part) for part in self.parts],
            "jobs": [job._asdict() | {"blame": [plain(cause) for cause in job.blame]} for job in self.jobs],
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The parts that are most worth chasing."""
        from tallpole.reports.plots import plot_bars

        top = self.parts[:15]
        return plot_bars(
            [f"{p.part} on {p.used_on[-1]}" for p in top], [p.gain for p in top], "Availability to gain", ax=ax
        )

    def _finding(self) -> str:
        finding = (
            f"{'Under the plan' if self.actions else 'As things stand'}, {math.fsum(job.late for job in self.jobs):,.1f} "
            f"of {len(self.jobs):,} jobs are expected to miss day {self.horizon:g}. Availability is "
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

    def _document(self) -> list[Block]:
        from tallpole.expedite.document import ASSUMPTIONS

        chart = Chart("The most that each part could add", self.plot)
        return [self._finding(), chart, self._parts_to_chase(), self._jobs(self.jobs), ASSUMPTIONS]

    def _data(self) -> Table:
        styles = ["", "", "", ",.3f", ",.2f", ",.1f", ",d", ",d", "g", "g"]
        columns = [Column(key, key, style) for key, style in zip(PartRisk._fields, styles, strict=True)]
        return Table("Parts", columns, [(*part[:2], place_text(part.used_on), *part[3:]) for part in self.parts])

    def _parts_to_chase(self) -> Table:
        columns = [Column("part", "Part"), Column("name", "Name"), Column("used_on", "On")]
        columns += [Column("gain", "Most gain", ",.3f"), Column("jobs_held", "Jobs held", ",.2f")]
        columns += [Column("demand", "Demand", ",.1f"), Column("units_in_time", "In time", ",d")]
        columns += [Column("cutoff", "Needed before"), Column("late", "Due too late")]
        rows = [
            (
                *(part.part, part.name, place_text(part.used_on), part.gain, part.jobs_held, part.demand),
                *(part.units_in_time, day_text(self._depot, part.cutoff)),
                None if part.next_due is None else f"{part.units_late:,} from {day_text(self._depot, part.next_due)}",
            )
            for part in self.parts
            if part.jobs_held
        ]
        return without_blank_names(Table("Parts to chase", columns, rows))

    def _jobs(self, jobs: Sequence[JobRisk]) -> Table:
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
    depot: DepotSource, *, horizon: float, plan: object = None, **reading: Unpack[ReadOptions]
) -> WeekExplanation:
    """Each job's chance of being late, the parts to blame, and the most that fixing each part could gain."""
    depot = as_depot(depot, **reading)
    horizon = check_week(depot, horizon)
    problem, actions = Problem(depot, horizon), read_action_plan(plan, depot, **reading)
    parts: list[PartRisk] = []
    jobs: list[JobRisk] = []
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
        parts=tuple(sorted(parts, key=lambda part: (-part.gain, -part.jobs_held))),
        jobs=tuple(jobs),
        _depot=depot,
        _sources=(*depot.sources, *source_files(plan)),
    )


def _part(outlook: Outlook, plan: int, blame: Blame) -> PartRisk:
    at, held = blame.part.position, float(blame.chances.sum())
    lots = Counter(outlook.due[at.index])
    for place in members(plan & outlook.acting_on.get(at.index, 0)):
        for move in (move for move in outlook.actions[place].moves if move.position == at.index):
            lots[move.to_day] += move.units
            if move.from_day is not None:
                lots[move.from_day] -= move.units
    units, in_time = outlook.units(at.index, plan)
    return PartRisk(
        at.part,
        at.name,
        at.used_on,
        gain=blame.gain if blame.gain > _ROUNDING * outlook.ceiling else 0.0,
        jobs_held=held if held > _ROUNDING else 0.0,
        demand=blame.part.demand(),
        units_in_time=in_time,
        units_late=units - in_time,
        next_due=min((day for day in +lots if not outlook.in_time(at.index, day)), default=None),
        cutoff=blame.part.cutoff,
    )


def _jobs(outlook: Outlook, plan: int, found: Sequence[Blame]) -> Iterator[JobRisk]:
    late = (1.0 - outlook.factors(plan).prod(axis=0)).tolist()
    chances = np.array([blame.chances for blame in found]).reshape(len(found), outlook.live).T
    for place, job in enumerate(outlook.jobs):
        causes, chance = [], 1.0
        if place < outlook.live:
            for row in np.argsort(-chances[place], kind="stable")[:_MOST_BLAMED].tolist():
                if chances[place, row] > _ROUNDING:
                    at = found[row].part.position
                    causes.append(Cause(at.part, at.used_on, float(chances[place, row])))
            chance = late[place] if causes else 0.0
        yield JobRisk(outlook.wra.part, place + 1, job.day, job.contribution, chance, tuple(causes))
