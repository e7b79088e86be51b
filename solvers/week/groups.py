"""A WRA's actions, sorted into groups whose chances multiply, and each group's options.

A group is a child of the WRA with all that goes on it. A bundle does not join the groups that it touches: each pays
a share of its cost, and their options are later made to agree on it.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_

import numpy as np

from tallpole.formulas.chances import Part, Repaired, Supply
from tallpole.formulas.demands import Floats
from tallpole.formulas.outlook import Outlook, members
from tallpole.solvers.merge import Array
from tallpole.solvers.week.labels import STAND_IN, Labels, Limits, check, join, sift

_MOST_NUMBERS = 2**22  # in one list of labels
_SHARES = 12  # where there are bundles, money is counted this much finer, so that even a cost of 1 can be shared

State = tuple[int, int, int, tuple[tuple[float, int], ...]]  # units, those in time, bundles taken, due-ins drawn on


@dataclass(frozen=True)
class Group:
    child: int | None  # None for a part that makes no job late, but whose due-ins some bundles compete for
    sites: tuple[int, ...]  # the positions that actions touch
    actions: int


class Menu:
    """One WRA's actions that are worth a look. Costs here are `scale` times those given."""

    def __init__(self, outlook: Outlook, costs: Sequence[int], most: int) -> None:
        self.outlook = outlook
        self.useful = sum(1 << place for place, cost in enumerate(costs) if cost <= most and outlook.touches[place])
        self._on = {site: self._acting_on(site) for site in sorted(outlook.acting_on)}
        sites: dict[int, list[int]] = defaultdict(list)
        for site, actions in self._on.items():
            for place in members(actions):
                sites[place].append(site)
        self._bundles = sum(1 << place for place, where in sites.items() if len(where) > 1)
        self.scale = _SHARES if self._bundles else 1
        self._shares = {
            (place, site): share
            for place, where in sites.items()
            for site, share in zip(where, self._divide(place, costs[place] * self.scale, where), strict=True)
        }
        self._cost_type = np.int64 if sum(self._shares.values()) < 2**60 else object
        self._plan_type = np.int64 if len(costs) < 63 else object
        by_child: dict[int, list[int]] = defaultdict(list)
        for site in (site for site, actions in self._on.items() if actions):
            by_child[outlook.child_of.get(site, -1 - site)].append(site)
        self.groups = [
            Group(child if child >= 0 else None, tuple(where), reduce(or_, (self._on[site] for site in where)))
            for child, where in by_child.items()
        ]
        self._whole: dict[Group, Labels] = {}

    def _acting_on(self, site: int) -> int:
        """The actions that change the position, or compete for a due-in of it."""
        outlook = self.outlook
        effects = {place: outlook.effects[place][site] for place in members(outlook.acting_on[site] & self.useful)}
        drawn = _drawn([draw for effect in effects.values() for draw in effect.draws])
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
        return Labels(np.zeros(1, self._cost_type), np.zeros(1, self._plan_type), chances[None])

    def options(self, group: Group, limits: Limits) -> Labels:
        """The group's undominated sets of actions, with one chance for each job."""
        if group in self._whole:
            return self._whole[group]
        outlook = self.outlook
        outside = reduce(or_, (other.actions for other in self.groups if other is not group), 0) & group.actions
        part = None if group.child is None else outlook.children[group.child]
        if isinstance(part, Repaired):
            options = self._repair_options(part, outside, limits)
        else:
            costs, plans, supplies = self._states(group.sites[0], limits)
            ones = np.ones(outlook.live)
            chances = np.array([part.factor(supply) if part and supply else ones for supply in supplies])
            options = sift(Labels(costs, plans, chances), outside, limits)
        if options.plans.min() >= 0:
            self._whole[group] = options
        return options

    def _repair_options(self, sra: Repaired, outside: int, limits: Limits) -> Labels:
        """Join the pieces' options into Ω, and then those of the SRA's own supply."""
        own, pieces = sra.position.index, {piece.position.index: piece for piece in sra.pieces}
        changing = [site for site in pieces if self._on.get(site)]
        shape = np.broadcast_shapes((1, sra.removals.shape[1]), *(pieces[site].shape for site in changing))
        tight = limits._replace(width=min(limits.width, max(4, _MOST_NUMBERS // (shape[0] * shape[1]))))
        ready, seen = self.nothing(np.ones(shape)), 0
        for step, site in enumerate(changing):
            costs, plans, supplies = self._states(site, tight)
            rows = {supply: row for row, supply in enumerate(dict.fromkeys(supplies))}
            tables = np.ones((len(rows), *pieces[site].shape))
            for supply, row in rows.items():
                check(limits.clock)
                tables[row] = pieces[site].factor(supply) if supply else 1.0
            later = reduce(or_, (self._on.get(other, 0) for other in (*changing[step + 1 :], own)), outside)
            shared, seen = seen & self._on[site], seen | self._on[site]
            options = Labels(costs, plans, tables[[rows[supply] for supply in supplies]])
            ready = join(ready, options, shared, seen & later, tight)
        fixed = np.ones((1, shape[1]))
        for piece in (piece for site, piece in pieces.items() if site not in changing):
            fixed = fixed * piece.factor(self.outlook.supply(piece, 0))
        batch = max(1, _MOST_NUMBERS // max(1, sra.removals.size))
        parts = []
        for first in range(0, len(ready.costs), batch):
            check(limits.clock)
            parts.append(sra.held(ready.chances[first : first + batch] * fixed))
        held = np.concatenate(parts)
        costs, plans, supplies = self._states(own, limits)

        def product(left: Array, right: Array) -> Floats:
            chances = np.ones((len(left), self.outlook.live))
            for row in np.unique(right).tolist():
                check(limits.clock)
                if supply := supplies[row]:
                    chances[right == row] = sra.factor(supply, held[left[right == row]])
            return chances

        options = Labels(costs, plans, np.empty((len(costs), self.outlook.live)))
        first_half = Labels(ready.costs, ready.plans, held)
        return join(first_half, options, seen & self._on.get(own, 0), outside, limits, product=product)

    def _states(self, site: int, limits: Limits) -> tuple[Array, Array, list[Supply | None]]:
        """The cheapest way to each supply of one position. A supply of None never makes a job late."""
        part: Part | None = self.outlook.parts.get(site)
        found, whole = self._reach(site, self._bundles, limits)
        rows = [(cost, plan, part and part.supply(*state[:2])) for state, (cost, plan) in found.items()]
        if not whole:
            found, whole = self._reach(site, 0, limits) if self._on[site] & self._bundles else (found, False)
            loose = [(cost, STAND_IN, part and part.supply(*state[:2])) for state, (cost, _) in found.items()]
            rows += loose if whole else [(0, STAND_IN, None)]
        cheapest: dict[tuple[int, Supply | None], tuple[int, int, Supply | None]] = {}
        for cost, plan, supply in sorted(rows, key=lambda row: row[0]):
            cheapest.setdefault((plan & self._bundles if plan >= 0 else plan, supply), (cost, plan, supply))
        costs, plans, supplies = zip(*cheapest.values(), strict=True)
        return np.array(costs, self._cost_type), np.array(plans, self._plan_type), list(supplies)

    def _reach(self, site: int, bundles: int, limits: Limits) -> tuple[dict[State, tuple[int, int]], bool]:
        """Take or leave each action in turn. Returns the cost and plan of each state, and whether none was cut."""
        outlook, due = self.outlook, self.outlook.due[site]
        effects = {place: outlook.effects[place][site] for place in members(self._on.get(site, 0))}
        to_come = _drawn([draw for effect in effects.values() for draw in effect.draws])
        states: dict[State, tuple[int, int]] = {(*outlook.owned.get(site, (0, 0)), 0, ()): (0, 0)}
        whole, widest = True, min(4 * limits.width, 2**15, _MOST_NUMBERS // outlook.live)
        # In order of the due-in drawn on, so that few due-ins are in play at once.
        for place, effect in sorted(effects.items(), key=lambda item: item[1].draws):
            check(limits.clock)
            draws, after = _drawn(effect.draws), dict[State, tuple[int, int]]()
            to_come -= draws
            for (units, in_time, taken, drawn), (cost, plan) in states.items():
                ways = [(units, in_time, taken, drawn, cost, plan)]
                more = tuple(sorted(_drawn(drawn + effect.draws).items())) if draws else drawn
                cost += self._shares[place, site]
                if cost <= limits.most and all(count <= due.get(day, 0) for day, count in more):
                    bit = 1 << place
                    ways.append(
                        (units + effect.units, in_time + effect.in_time, taken | bit & bundles, more, cost, plan | bit)
                    )
                for units, in_time, taken, drawn, cost, plan in ways:
                    state = units, in_time, taken, tuple(lot for lot in drawn if lot[0] in to_come)
                    if state not in after or cost < after[state][0]:
                        after[state] = cost, plan
            states = after
            if len(states) > widest:
                ranked = sorted(states.items(), key=lambda item: item[1][0])
                states, whole = dict(ranked[:: -(-len(ranked) // widest)]), False
        return states, whole


def _drawn(draws: Sequence[tuple[float, int]]) -> Counter[float]:
    totals: Counter[float] = Counter()
    for day, units in draws:
        totals[day] += units
    return totals
