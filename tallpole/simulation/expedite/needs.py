"""What chance decides in a week, whatever the plan: the parts needed, the SRAs scrapped, and the lead times."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tallpole.instances.records import Position
from tallpole.simulation.sampling import Floats, Indices, successes

_LEAST_CV = 1e-9  # any less is lost in the rounding of days

Chosen: TypeAlias = slice | NDArray[np.bool_]  # a slice for all of them


class WeeklyLine(NamedTuple):
    """Events in many weeks, in order."""

    week: Indices  # of each event
    ahead: Indices  # how many came before each in its own week
    first: Indices  # by week, its first event
    events: Indices  # by week, how many

    @classmethod
    def of(cls, week: Indices, weeks: int) -> "WeeklyLine":
        count = np.bincount(week, minlength=weeks)
        first = np.cumsum(count) - count
        return cls(week, np.arange(len(week)) - first[week], first, count)

    def only(self, kept: Chosen) -> "WeeklyLine":
        return self if isinstance(kept, slice) else WeeklyLine.of(self.week[kept], len(self.events))


@dataclass(frozen=True)
class BrokenUnits:
    """An SRA's broken units: in each week those that were `unordered`, and then one for each demand."""

    line: WeeklyLine
    of_demand: Indices  # the unit that each demand removes
    repaired: Indices  # the units that are not scrapped
    needs: tuple["ScheduledNeed", ...]  # of those repairs


@dataclass(frozen=True)
class ScheduledNeed:
    """One position's demands in many weeks."""

    position: Position
    on: Indices  # which of the parent's jobs or repairs made each
    line: WeeklyLine
    lead_days: Floats  # by week
    broken: BrokenUnits | None  # None for a bought part


def draw_needs(
    positions: Sequence[Position], parent: Position, parent_week: Indices, weeks: int, random: np.random.Generator
) -> tuple[ScheduledNeed, ...]:
    """The demands of an assembly's repairs, which are given by their weeks."""
    needs = []
    for position in map(positions.__getitem__, parent.children):
        if len(on := successes(len(parent_week), position.rf, random)):
            line = WeeklyLine.of(parent_week[on], weeks)
            broken = _broken_units(positions, position, line, random) if position.children else None
            needs.append(ScheduledNeed(position, on, line, _lead_days(position, weeks, random), broken))
    return tuple(needs)


def _broken_units(
    positions: Sequence[Position], sra: Position, demands: WeeklyLine, random: np.random.Generator
) -> BrokenUnits:
    weeks, line = len(demands.events), demands
    of_demand = np.arange(len(demands.week))
    if sra.unordered:
        of_demand += sra.unordered * (demands.week + 1)
        line = WeeklyLine.of(np.repeat(np.arange(weeks), demands.events + sra.unordered), weeks)
    repaired = successes(len(line.week), 1 - sra.scrap, random)
    return BrokenUnits(line, of_demand, repaired, draw_needs(positions, sra, line.week[repaired], weeks, random))


def _lead_days(position: Position, weeks: int, random: np.random.Generator) -> Floats:
    cv = position.lead_cv or 0.0
    if cv < _LEAST_CV:
        return np.broadcast_to(float(position.lead_days), weeks)
    return random.gamma(cv**-2, position.lead_days * cv**2, weeks)
