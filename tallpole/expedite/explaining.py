"""`expedite explain`: which jobs will be late, and which parts to chase."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Unpack

import numpy as np

from tallpole.docstrings import EXPEDITE, shared_args
from tallpole.expedite.problem import check_horizon
from tallpole.expedite.uncertainty import Uncertainty
from tallpole.formulas.expedite.actions import members
from tallpole.formulas.expedite.availability import WraAvailability
from tallpole.formulas.expedite.blame import Blame, blames
from tallpole.instances.depot import DepotSource, ReadOptions, as_depot
from tallpole.instances.tables.plans import read_action_plan, source_files
from tallpole.reports.expedite.explanation import ExpediteExplanation
from tallpole.results.records import Record
from tallpole.solvers.expedite.planner import ExpeditePlanner

_ROUNDING = 1e-12
_MOST_BLAMED = 3  # parts for one job


@shared_args(EXPEDITE)
def explain(
    depot: DepotSource,
    plan: object = None,
    *,
    horizon: float,
    date_cv: float | None = None,
    lead_cv: float | None = None,
    **reading: Unpack[ReadOptions],
) -> ExpediteExplanation:
    """Each job's chance of being late, the parts to blame, and the most that fixing each part could gain."""
    uncertainty = Uncertainty.checked(date_cv, lead_cv)
    depot = uncertainty.filled_in(as_depot(depot, **reading))
    horizon = check_horizon(depot, horizon)
    planner = ExpeditePlanner(depot, horizon)
    actions = read_action_plan(plan, depot, uncertainty.context(horizon), **reading)
    parts: list[Record] = []
    jobs: list[Record] = []
    plans = list(zip(planner.wras, planner.action_sets(actions), strict=True))
    for wra, taken in plans:
        found = list(blames(wra, taken))
        parts += [_part(wra, taken, blame) for blame in found]
        jobs += _jobs(wra, taken, found)
    return ExpediteExplanation(
        horizon=horizon,
        availability=math.fsum(wra.availability(taken) for wra, taken in plans),
        ceiling=math.fsum(wra.ceiling for wra in planner.wras),
        actions=[action.id for action in actions],
        parts=sorted(parts, key=lambda part: (-part.gain, -part.jobs_held)),
        jobs=jobs,
        _depot=depot,
        _sources=(*depot.sources, *source_files(plan)),
    )


def _part(wra: WraAvailability, plan: int, blame: Blame) -> Record:
    at, held = blame.part.position, float(blame.chances.sum())
    lots = Counter(wra.due[at.index])
    for place in members(plan & wra.acting_on.get(at.index, 0)):
        for move in (move for move in wra.actions[place].moves if move.position == at.index):
            lots[move.to_day] += move.units
            if move.from_day is not None:
                lots[move.from_day] -= move.units
    late = {day: units for day, units in (+lots).items() if not wra.in_time(at.index, day)}
    return Record(
        part=at.part,
        name=at.name,
        used_on=list(at.used_on),
        gain=blame.gain if blame.gain > _ROUNDING * wra.ceiling else 0.0,
        jobs_held=held if held > _ROUNDING else 0.0,
        demand=blame.part.demand(),
        units_in_time=lots.total() - sum(late.values()),
        units_late=sum(late.values()),
        next_due=min(late, default=None),
        cutoff=blame.part.cutoff,
    )


def _jobs(wra: WraAvailability, plan: int, found: Sequence[Blame]) -> Iterator[Record]:
    late = (1.0 - wra.factors(plan).prod(axis=0)).tolist()
    chances = np.array([blame.chances for blame in found]).reshape(len(found), wra.live).T
    for place, job in enumerate(wra.jobs):
        causes, chance = [], 1.0
        if place < wra.live:
            for row in np.argsort(-chances[place], kind="stable")[:_MOST_BLAMED].tolist():
                if chances[place, row] > _ROUNDING:
                    at = found[row].part.position
                    causes.append(Record(part=at.part, used_on=list(at.used_on), chance=float(chances[place, row])))
            chance = late[place] if causes else 0.0
        yield Record(
            wra=wra.wra.part, job=place + 1, day=job.day, contribution=job.contribution, late=chance, blame=causes
        )
