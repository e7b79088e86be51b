"""What a WRA's supply actions do to its parts, and which of them exclude each other (Hodges 1993, Section 3.1).

An action is known by its *place* in the WRA's list of actions. A *plan* is a set of them, held as the bits of an
integer: 0 takes no action, and `1 << place` takes one.
"""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from tallpole.formulas.expedite.shipments import Shipment
from tallpole.instances.records import Action

Draws = tuple[tuple[float, int], ...]  # the day of a due-in, and the units taken from it


def members(plan: int) -> Iterator[int]:
    """The places of a plan's actions, in order.

    >>> list(members(0b1101))
    [0, 2, 3]
    """
    while plan:
        lowest_bit = plan & -plan
        yield lowest_bit.bit_length() - 1
        plan ^= lowest_bit


def plan_of(places: Iterable[int]) -> int:
    """The plan that takes the actions at some distinct places."""
    return sum(1 << place for place in places)


class Effect(NamedTuple):
    """What an action does to the supply of one position."""

    units: int = 0  # added to those owned
    in_time: int = 0  # added to those that surely come before the cut-off
    draws: Draws = ()
    unsure: tuple[Shipment, ...] = ()  # added, and perhaps in time
    draws_on_unsure: bool = False  # whether it takes units from a due-in that is perhaps in time

    @property
    def changes_supply(self) -> bool:
        return bool(self.units or self.in_time or self.unsure or self.draws_on_unsure)


def effects_of(
    action: Action, chance_in_time: Callable[[int, float, float | None], float], unsure: Mapping[int, Container[float]]
) -> dict[int, Effect]:
    """An action's effect on each position that it names.

    `chance_in_time` takes a position's index, a day and its spread. `unsure` has the days of the due-ins that are
    perhaps in time, by position.
    """
    effects: dict[int, Effect] = {}
    for move in action.moves:
        units, in_time, draws, shipments, draws_on_unsure = effects.get(move.position, Effect())
        chance = chance_in_time(move.position, move.to_day, move.sd_days)
        if chance == 1:
            in_time += move.units
        elif chance:
            shipments += (Shipment(chance, move.units),)
        if move.from_day is None:
            units += move.units
        else:
            draws += ((move.from_day, move.units),)
            if move.from_day in unsure.get(move.position, ()):
                draws_on_unsure = True
            elif chance_in_time(move.position, move.from_day, None):
                in_time -= move.units
        effects[move.position] = Effect(units, in_time, draws, shipments, draws_on_unsure)
    return effects


def drawn_by_day(draws: Iterable[tuple[float, int]]) -> dict[float, int]:
    """The total taken from the due-in of each day."""
    totals: dict[float, int] = defaultdict(int)
    for day, units in draws:
        totals[day] += units
    return totals


class SharedDueIns:
    """Actions exclude each other where together they would move more units than a due-in has.

    A *lot* is one due-in: a position's index and a day. `due` gives the units by position and day.
    """

    def __init__(self, effects: Sequence[Mapping[int, Effect]], due: Mapping[int, Mapping[float, int]]) -> None:
        self._due = due
        self._drawn: list[dict[tuple[int, float], int]] = [{} for _ in effects]  # by action and lot
        self._drawing_on: dict[tuple[int, float], int] = defaultdict(int)  # by lot, as a plan
        for place, drawn in enumerate(self._drawn):
            for index, effect in effects[place].items():
                for day, units in effect.draws:
                    drawn[index, day] = drawn.get((index, day), 0) + units
                    self._drawing_on[index, day] |= 1 << place

    def allow(self, plan: int, place: int) -> bool:
        """Whether the units that an action moves are still there, beside the other actions of a plan."""
        plan |= 1 << place
        for lot in self._drawn[place]:
            index, day = lot
            drawn = sum(self._drawn[other][lot] for other in members(plan & self._drawing_on[lot]))
            if drawn > self._due[index].get(day, 0):
                return False
        return True
