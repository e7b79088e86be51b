"""One WRA's jobs done and availability, under any plan of its actions (Hodges 1993, Sections 3.1 and 5.1).

factor        the chance that one child of the WRA does not make a job late: a term of eq. 5.1.3
done          the sum over jobs of the product of the factors: eq. 5.1.2
availability  the contributions of the first `done` jobs: Section 3.1
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from tallpole.formulas.expedite.actions import SharedDueIns, drawn_by_day, effects_of, members
from tallpole.formulas.expedite.assemblies import TableCache
from tallpole.formulas.expedite.chances import Part, Supply, day_before
from tallpole.formulas.expedite.demand_counts import Floats
from tallpole.formulas.expedite.inductions import Inductions
from tallpole.formulas.expedite.shipments import Shipment, chance_in_time, left_after, unsure_due_ins
from tallpole.instances.records import Action, Position, Week

_MOST_CACHED = 2**21  # numbers, for each WRA
_MOST_SUPPLIES = 2**14  # cached, for each WRA
_ROUNDING = 1e-13  # of the number of jobs, or of an availability


class WraAvailability:
    """The formulas of one WRA. Factors are cached by supply, so an action recomputes only what it touches.

    A part is known by the `index` of its position, and a `child` by its place in `children`.
    """

    def __init__(
        self, positions: Sequence[Position], week: Week, wra: int, actions: Sequence[Action], horizon: float
    ) -> None:
        self.wra = positions[wra]
        self.jobs = week.jobs[wra]
        self.actions = actions
        self.cutoff = day_before(horizon, self.wra.process_days, self.wra.ship_days, self.wra.install_days)
        days = [round(job.day, 9) for job in self.jobs]
        self.live = bisect_left(days, self.cutoff)  # the jobs after these are late whatever is done
        self._contributions = np.array([job.contribution for job in self.jobs[: self.live]] + [0.0])
        self._credit = np.concatenate(([0.0], self._contributions[:-1].cumsum()))
        self._counts = np.arange(self.live + 1.0)
        self.ceiling = float(self._credit[-1])  # the availability if no part is ever late

        self._list_parts(positions, days[: self.live])
        self.inductions = Inductions(self.live, self.children)
        self._list_supply(week)
        self._list_effects()
        self._supplies: dict[tuple[int, int], Supply] = {}
        self._factors = TableCache(_MOST_CACHED)
        self.standing: Floats = np.empty((len(self.children), self.live))  # the factors with no action
        for child in range(len(self.children)):
            self.standing[child] = self.factor(child, 0)

    def _list_parts(self, positions: Sequence[Position], days: Sequence[float]) -> None:
        """Find the parts that can make a job late."""
        needed = [index for index in self.wra.children if days and positions[index].rf]
        self.children = [Part(positions, index, days, self.cutoff) for index in needed]
        self._trees = [list(child.tree()) for child in self.children]
        self.parts: dict[int, Part] = {}
        self.child_of: dict[int, int] = {}  # the child that a part is, or is inside
        for child, tree in enumerate(self._trees):
            for part in tree:
                self.parts[part.position.index] = part
                self.child_of[part.position.index] = child

    def _list_effects(self) -> None:
        """Tie the actions to the positions that they name, and to the children whose factors they change."""
        self.effects = [effects_of(action, self._chance_in_time, self.unsure) for action in self.actions]
        self.due_ins = SharedDueIns(self.effects, self.due)
        self.acting_on: dict[int, int] = defaultdict(int)  # by position, as a plan
        self.touches: list[list[int]] = []  # by action, the children that it changes
        self.touching: list[list[int]] = [[] for _ in self.children]  # by child, the actions that change it
        for place, effects in enumerate(self.effects):
            changed = set()
            for index, effect in effects.items():
                self.acting_on[index] |= 1 << place
                if index in self.parts and effect.changes_supply:
                    changed.add(self.child_of[index])
            self.touches.append(sorted(changed))
            for child in changed:
                self.touching[child].append(place)

    def _list_supply(self, week: Week) -> None:
        """Count the units that are there before any action.

        `due` has them by day, and `unsure` the due-ins that are perhaps in time. `owned` has their number, and how
        many of the others are in time.
        """
        self.due: dict[int, dict[float, int]] = {}
        for index in (*self.parts, *(move.position for action in self.actions for move in action.moves)):
            self.due[index] = {lot.day: lot.units for lot in week.supply.get(index, ())}
        self.unsure: dict[int, dict[float, list[Shipment]]] = {}
        self.owned: dict[int, tuple[int, int]] = {}
        for index, part in self.parts.items():
            lots = self.due[index]
            unsure = self.unsure[index] = unsure_due_ins(week.shipments.get(index, ()), part.cutoff)
            in_time = sum(units for day, units in lots.items() if day not in unsure and self.in_time(index, day))
            self.owned[index] = sum(lots.values()), in_time

    def _chance_in_time(self, index: int, day: float, sd_days: float | None) -> float:
        return chance_in_time(day, sd_days, self.parts[index].cutoff) if index in self.parts else 0.0

    def in_time(self, index: int, day: float) -> bool:
        """Whether a unit that comes on this day is of use to a job."""
        return self._chance_in_time(index, day, None) == 1

    def supply(self, part: Part, plan: int) -> Supply:
        index = part.position.index
        key = index, plan & self.acting_on.get(index, 0)
        if key not in self._supplies:
            if len(self._supplies) > _MOST_SUPPLIES:
                self._supplies.clear()
            self._supplies[key] = part.supply(*self._units(*key))
        return self._supplies[key]

    def _units(self, index: int, actions: int) -> tuple[int, int, list[Shipment]]:
        """After some actions on a position: its units, those surely in time, and the shipments that may be."""
        units, in_time = self.owned[index]
        effects = [self.effects[place][index] for place in members(actions)]
        shipments: list[Shipment] = []
        for effect in effects:
            units += effect.units
            in_time += effect.in_time
            shipments += effect.unsure
        if self.unsure[index]:
            moved = drawn_by_day(draw for effect in effects for draw in effect.draws)
            for day, due in self.unsure[index].items():
                shipments += left_after(due, moved[day])
        return units, in_time, sorted(shipments)

    def factor(self, child: int, plan: int) -> Floats:
        """For each live job, the chance that this child of the WRA does not make it late."""
        part = self.children[child]
        if not part.pieces:
            return self.inductions.factor(part, self.supply(part, plan))
        return self._factors.get(self._sra_factor, part, tuple(self.supply(each, plan) for each in self._trees[child]))

    def _sra_factor(self, sra: Part, supplies: tuple[Supply, ...]) -> Floats:
        return self.inductions.whole_factor(sra, dict(zip(sra.tree(), supplies, strict=True)))

    def supplies(self, part: Part, plan: int) -> dict[Part, Supply]:
        """Of a part, and of all inside it."""
        return {each: self.supply(each, plan) for each in part.tree()}

    def factors(self, plan: int) -> Floats:
        """`factor`, with a row for each child."""
        return self.switched(self.standing, 0, plan)

    def switched(self, factors: Floats, plan: int, actions: int) -> Floats:
        """From a plan's `factors`, those with some actions put in or taken out."""
        rows: Floats = factors.copy()
        for child in {child for place in members(actions) for child in self.touches[place]}:
            rows[child] = self.factor(child, plan ^ actions)
        return rows

    def done(self, factors: Floats) -> float:
        """The expected number of jobs finished in time (eq. 5.1.2)."""
        return float(factors.prod(axis=0).sum())

    def credit(self, done: Floats | float) -> Any:
        """The first `done` contributions, the last one prorated (Section 3.1). It never falls as `done` grows."""
        return np.interp(done, self._counts, self._credit)

    def worth(self, factors: Floats) -> float:
        """The availability that some `factors` give."""
        return float(self.credit(self.done(factors)))

    def availability(self, plan: int) -> float:
        return self.worth(self.factors(plan))

    def rounding(self, availability: Floats | float) -> Any:
        """The largest gain over an availability that could be mere rounding.

        An error in the jobs done is worth the next contribution to be credited. A far larger contribution further on
        must not widen the margin, or real gains would pass for rounding.
        """
        next_job = self._credit.searchsorted(availability, side="right") - 1
        return _ROUNDING * np.minimum(availability + self.live * self._contributions[next_job], self.ceiling)


def wra_availabilities(positions: Sequence[Position], week: Week, horizon: float) -> list[WraAvailability]:
    """The formulas of each WRA that has jobs."""
    actions = defaultdict(list)
    for action in week.actions:
        actions[action.wra].append(action)
    return [WraAvailability(positions, week, wra, actions[wra], horizon) for wra in week.jobs]


def product_of_others(factors: Floats) -> Floats:
    """For each row, the product of all the other rows. It never divides, since a factor may be 0."""
    product = np.ones_like(factors)
    product[1:] = factors[:-1].cumprod(axis=0)  # the rows before it
    product[:-1] *= factors[:0:-1].cumprod(axis=0)[::-1]  # the rows after it
    return product
