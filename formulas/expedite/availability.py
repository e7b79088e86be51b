"""One WRA's week: the jobs done and the availability under any set of its actions (Hodges 1993, 3.1 and 5.1)."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from tallpole.formulas.expedite.chances import Bought, Part, Repaired, Supply, day_before
from tallpole.formulas.expedite.demand_counts import Floats
from tallpole.instances.records import Action, Position, Week

_MOST_CACHED = 2**21  # numbers, for each WRA


def members(plan: int) -> Iterator[int]:
    """A plan is a set of one WRA's actions, held as the bits of an integer. These are their places."""
    while plan:
        yield (plan & -plan).bit_length() - 1
        plan &= plan - 1


class Effect(NamedTuple):
    """What an action does to one position."""

    units: int
    in_time: int
    draws: tuple[tuple[float, int], ...]  # units taken from the due-in of each day


class WraAvailability:
    """The factors of each child of the WRA are cached by supply, so an action recomputes only what it touches."""

    def __init__(
        self, positions: Sequence[Position], week: Week, wra: int, actions: Sequence[Action], horizon: float
    ) -> None:
        self.wra, self.jobs, self.actions = positions[wra], week.jobs[wra], actions
        self.cutoff = day_before(horizon, self.wra.process_days, self.wra.ship_days, self.wra.install_days)
        days = [round(job.day, 9) for job in self.jobs]
        self.live = bisect_left(days, self.cutoff)  # the jobs after these are late whatever is done
        self._credit = np.cumsum([0.0] + [job.contribution for job in self.jobs[: self.live]])
        self._counts = np.arange(self.live + 1.0)
        self.ceiling = float(self._credit[-1])

        self.children: list[Bought | Repaired] = []
        self.parts: dict[int, Part] = {}  # by position: those that can make a job late
        self.child_of: dict[int, int] = {}
        for child in (positions[index] for index in self.wra.children if self.live and positions[index].rf):
            self._add(child, [positions[index] for index in child.children], days[: self.live])
        self.due = {index: {lot.day: lot.units for lot in week.supply.get(index, ())} for index in self.parts}
        self.owned = {
            index: (sum(lots.values()), sum(units for day, units in lots.items() if self.in_time(index, day)))
            for index, lots in self.due.items()
        }
        self._link(week)
        self._factors: dict[tuple[int, tuple[Supply, ...]], Floats] = {}
        self.standing = np.array([self.factor(child, 0) for child in range(len(self.children))]).reshape(
            len(self.children), self.live
        )

    def _add(self, position: Position, pieces: Sequence[Position], days: Sequence[float]) -> None:
        child = (
            Repaired(position, [piece for piece in pieces if piece.rf], days, self.cutoff)
            if pieces
            else Bought(position, days, self.cutoff)
        )
        for part in (child, *(child.pieces if isinstance(child, Repaired) else ())):
            self.parts[part.position.index] = part
            self.child_of[part.position.index] = len(self.children)
        self.children.append(child)

    def _link(self, week: Week) -> None:
        """Tie the actions to the positions that they change, and to the due-ins that they compete for."""
        self.effects: list[dict[int, Effect]] = [{} for _ in self.actions]
        self.acting_on: dict[int, int] = defaultdict(int)  # by position, as a plan
        self._draws: list[Counter[tuple[int, float]]] = [Counter() for _ in self.actions]
        self._drawing_on: dict[tuple[int, float], int] = defaultdict(int)
        for place, action in enumerate(self.actions):
            for move in action.moves:
                index, moved = move.position, move.from_day is not None
                self.due.setdefault(index, {lot.day: lot.units for lot in week.supply.get(index, ())})
                units, in_time, draws = self.effects[place].get(index, Effect(0, 0, ()))
                in_time += move.units * self.in_time(index, move.to_day)
                if move.from_day is not None:
                    in_time -= move.units * self.in_time(index, move.from_day)
                    draws += ((move.from_day, move.units),)
                    self._draws[place][index, move.from_day] += move.units
                    self._drawing_on[index, move.from_day] |= 1 << place
                self.effects[place][index] = Effect(units + (0 if moved else move.units), in_time, draws)
                self.acting_on[index] |= 1 << place
        self.touches = [
            sorted({self.child_of[i] for i, e in effects.items() if i in self.parts and (e.units or e.in_time)})
            for effects in self.effects
        ]  # by action, the children that it changes
        self.touching: list[list[int]] = [[] for _ in self.children]
        for place, children in enumerate(self.touches):
            for child in children:
                self.touching[child].append(place)

    def in_time(self, index: int, day: float) -> bool:
        return index in self.parts and round(day, 9) < self.parts[index].cutoff

    def allows(self, plan: int, place: int) -> bool:
        """Whether the due-ins that an action moves are still there, beside the other actions of a plan."""
        plan |= 1 << place
        return all(
            sum(self._draws[other][lot] for other in members(plan & self._drawing_on[lot]))
            <= self.due[lot[0]].get(lot[1], 0)
            for lot in self._draws[place]
        )

    def units(self, index: int, plan: int) -> tuple[int, int]:
        """A position's units on the shelf or due in, and how many of them are in time."""
        units, in_time = self.owned[index]
        for place in members(plan & self.acting_on.get(index, 0)):
            effect = self.effects[place][index]
            units, in_time = units + effect.units, in_time + effect.in_time
        return units, in_time

    def supply(self, part: Part, plan: int) -> Supply:
        return part.supply(*self.units(part.position.index, plan))

    def factor(self, child: int, plan: int) -> Floats:
        """For each live job, the chance that this child of the WRA does not make it late."""
        part = self.children[child]
        pieces = part.pieces if isinstance(part, Repaired) else []
        key = child, tuple(self.supply(each, plan) for each in (part, *pieces))
        if key not in self._factors:
            if len(self._factors) * (self.live + 50) > _MOST_CACHED:
                self._factors.clear()
            own = key[1][0]
            self._factors[key] = (
                part.factor(own, self.held(part, plan)) if isinstance(part, Repaired) else part.factor(own)
            )
        return self._factors[key]

    def held(self, sra: Repaired, plan: int, without: Part | None = None) -> Floats:
        """`Repaired.held` under a plan, perhaps as if one piece were never late."""
        ready = np.ones((1, sra.removals.shape[1]))
        for piece in sra.pieces:
            if piece is not without:
                ready = ready * piece.factor(self.supply(piece, plan))
        return sra.held(ready)

    def factors(self, plan: int) -> Floats:
        """`factor`, with a row for each child."""
        return self.switched(self.standing, 0, plan)

    def done(self, factors: Floats) -> float:
        """The expected number of jobs finished in time (eq. 5.1.2)."""
        return float(factors.prod(axis=0).sum())

    def credit(self, done: Floats | float) -> Any:
        """The first `done` contributions, the last one prorated (Section 3.1). It never falls as `done` grows."""
        return np.interp(done, self._counts, self._credit)

    def availability(self, plan: int) -> float:
        return self.worth(self.factors(plan))

    def switched(self, factors: Floats, plan: int, actions: int) -> Floats:
        """From a plan's `factors`, those with some actions put in or taken out."""
        rows: Floats = factors.copy()
        for child in {child for place in members(actions) for child in self.touches[place]}:
            rows[child] = self.factor(child, plan ^ actions)
        return rows

    def worth(self, factors: Floats) -> float:
        """The availability that some `factors` give."""
        return float(self.credit(self.done(factors)))


def outlooks(positions: Sequence[Position], week: Week, horizon: float) -> list[WraAvailability]:
    """One for each WRA that has jobs."""
    menus = defaultdict(list)
    for action in week.actions:
        menus[action.wra].append(action)
    return [WraAvailability(positions, week, wra, menus[wra], horizon) for wra in week.jobs]


def others(factors: Floats) -> Floats:
    """For each row, the product of all the other rows. It never divides, since a factor may be 0."""
    product = np.ones_like(factors)
    product[1:] = factors[:-1].cumprod(axis=0)
    product[:-1] *= factors[:0:-1].cumprod(axis=0)[::-1]
    return product
