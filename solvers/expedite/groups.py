"""A WRA's actions, sorted into groups whose chances multiply.

A group is a child of the WRA with all that goes on it. A bundle does not join the groups that it touches: each pays
a share of its cost, and their options are later made to agree on it.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_

import numpy as np

from tallpole.formulas.expedite.availability import WraAvailability, members
from tallpole.formulas.expedite.demand_counts import Floats
from tallpole.solvers.expedite.labels import Labels

_SHARES = 12  # where there are bundles, money is counted this much finer, so that even a cost of 1 can be shared


@dataclass(frozen=True)
class Group:
    child: int | None  # None for a part that makes no job late, but whose due-ins some bundles compete for
    sites: tuple[int, ...]  # the positions that actions touch
    actions: int


class Menu:
    """One WRA's actions that are worth a look. Costs here are `scale` times those given."""

    def __init__(self, outlook: WraAvailability, costs: Sequence[int], most: int) -> None:
        self.outlook = outlook
        self._useful = sum(1 << place for place, cost in enumerate(costs) if cost <= most and outlook.touches[place])
        self._on = {site: self._acting_on(site) for site in sorted(outlook.acting_on)}
        sites: dict[int, list[int]] = defaultdict(list)
        for site, actions in self._on.items():
            for place in members(actions):
                sites[place].append(site)
        self.bundles = sum(1 << place for place, where in sites.items() if len(where) > 1)
        self.scale = _SHARES if self.bundles else 1
        self.shares = {
            (place, site): share
            for place, where in sites.items()
            for site, share in zip(where, self._divide(place, costs[place] * self.scale, where), strict=True)
        }
        self.cost_type = np.int64 if sum(self.shares.values()) < 2**60 else object
        self.plan_type = np.int64 if len(costs) < 63 else object
        by_child: dict[int, list[int]] = defaultdict(list)
        for site in (site for site, actions in self._on.items() if actions):
            by_child[outlook.child_of.get(site, -1 - site)].append(site)
        self.groups = [
            Group(child if child >= 0 else None, tuple(where), reduce(or_, (self._on[site] for site in where)))
            for child, where in by_child.items()
        ]
        homes = Counter(place for group in self.groups for place in members(group.actions))
        self.spanning = sum(1 << place for place, count in homes.items() if count > 1)  # bundles in several groups
        busy = [group.child for group in self.groups if group.child is not None]
        self.idle: Floats = np.delete(outlook.standing, busy, axis=0).prod(
            axis=0
        )  # the children that no action touches

    def on(self, site: int) -> int:
        return self._on.get(site, 0)

    def _acting_on(self, site: int) -> int:
        """The actions that change the position, or compete for a due-in of it."""
        outlook = self.outlook
        effects = {place: outlook.effects[place][site] for place in members(outlook.acting_on[site] & self._useful)}
        drawn = drawn_by_day([draw for effect in effects.values() for draw in effect.draws])
        return sum(
            1 << place
            for place, effect in effects.items()
            if (site in outlook.parts and (effect.units or effect.in_time))
            or any(drawn[day] > outlook.due[site].get(day, 0) for day, _ in effect.draws)
        )

    def _divide(self, place: int, cost: int, sites: Sequence[int]) -> list[int]:
        """Any shares that add up keep the bound true. It is tightest where each part pays for what it gains."""
        if len(sites) == 1:
            return [cost]
        outlook, children = self.outlook, [self.outlook.child_of.get(site) for site in sites]
        gains = [
            0.0 if child is None else (outlook.factor(child, 1 << place) - outlook.standing[child]).sum()
            for child in children
        ]
        weights = [1 + int(1e6 * max(gain, 0.0) / children.count(c)) for gain, c in zip(gains, children, strict=True)]
        shares = [cost * weight // sum(weights) for weight in weights]
        shares[weights.index(max(weights))] += cost - sum(shares)
        return shares

    def nothing(self, chances: Floats) -> Labels:
        """The one label that takes no action."""
        return Labels(np.zeros(1, self.cost_type), np.zeros(1, self.plan_type), chances[None])


def drawn_by_day(draws: Iterable[tuple[float, int]]) -> Counter[float]:
    totals: Counter[float] = Counter()
    for day, units in draws:
        totals[day] += units
    return totals
