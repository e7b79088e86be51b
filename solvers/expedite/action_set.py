"""A WRA's actions, sorted into groups whose chances multiply (Hodges 1993, eq. 5.1.3).

A *site* is a position that actions change, and a *group* is a child of the WRA with all the sites on it. A *bundle* is
an action on several sites. It does not merge their groups: each site pays a share of its cost, and their options are
later made to agree on whether it is taken.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from tallpole.formulas.expedite.actions import drawn_by_day, members, plan_of
from tallpole.formulas.expedite.availability import WraAvailability
from tallpole.formulas.expedite.chances import Part
from tallpole.formulas.expedite.demand_counts import Floats
from tallpole.solvers.expedite.labels import Labels

_SHARES = 12  # where there are bundles, money is counted this much finer, so that even a cost of 1 can be shared


@dataclass(frozen=True)
class ActionGroup:
    child: int | None  # None for a part that makes no job late, but whose due-ins some bundles compete for
    sites: tuple[int, ...]
    actions: int


class ActionSet:
    """The actions that change a chance and cost at most `max_cost`. Costs here are `scale` times those given."""

    def __init__(self, wra: WraAvailability, costs: Sequence[int], max_cost: int) -> None:
        self.wra = wra
        useful = plan_of(place for place, cost in enumerate(costs) if cost <= max_cost and wra.touches[place])
        self._at_site = {site: _matter_at(wra, site, useful) for site in sorted(wra.acting_on)}
        self.bundles = in_several(self._at_site.values())
        self.scale = _SHARES if self.bundles else 1
        self.shares = self._share_costs(costs)  # by action and site
        self.cost_type = np.int64 if sum(self.shares.values()) < 2**60 else object
        self.plan_type = np.int64 if len(costs) < 63 else object
        self.groups = self._group_sites()
        self.spanning = in_several(group.actions for group in self.groups)  # the bundles that link groups
        touched = [group.child for group in self.groups if group.child is not None]
        # For each job, the product of the factors that no action changes.
        self.untouched: Floats = np.delete(wra.standing, touched, axis=0).prod(axis=0)

    def at(self, site: int) -> int:
        """The actions that matter at a site, as a plan."""
        return self._at_site.get(site, 0)

    def at_any(self, sites: Iterable[int]) -> int:
        actions = 0
        for site in sites:
            actions |= self.at(site)
        return actions

    def inside(self, part: Part) -> int:
        """The actions that matter on a part, or anywhere inside it."""
        return self.at_any(each.position.index for each in part.tree())

    def empty_label(self, chances: Floats) -> Labels:
        """The one label that takes no action."""
        return Labels(np.zeros(1, self.cost_type), np.zeros(1, self.plan_type), chances[None])

    def _share_costs(self, costs: Sequence[int]) -> dict[tuple[int, int], int]:
        sites_of: dict[int, list[int]] = defaultdict(list)
        for site, actions in self._at_site.items():
            for place in members(actions):
                sites_of[place].append(site)
        shares = {}
        for place, sites in sites_of.items():
            divided = _divide_cost(self.wra, place, costs[place] * self.scale, sites)
            for site, share in zip(sites, divided, strict=True):
                shares[place, site] = share
        return shares

    def _group_sites(self) -> list[ActionGroup]:
        # A site that belongs to no child is a group by itself, so its own index is in the key.
        grouped: dict[tuple[int | None, int | None], list[int]] = defaultdict(list)
        for site, actions in self._at_site.items():
            if actions:
                child = self.wra.child_of.get(site)
                grouped[child, site if child is None else None].append(site)
        return [ActionGroup(child, tuple(sites), self.at_any(sites)) for (child, _), sites in grouped.items()]


def in_several(plans: Iterable[int]) -> int:
    """The actions that more than one of the plans holds."""
    seen = repeated = 0
    for plan in plans:
        repeated |= seen & plan
        seen |= plan
    return repeated


def _matter_at(wra: WraAvailability, site: int, candidates: int) -> int:
    """The candidates that change the site's supply, or compete for a due-in of it."""
    effects = {place: wra.effects[place][site] for place in members(wra.acting_on[site] & candidates)}
    drawn = drawn_by_day(draw for effect in effects.values() for draw in effect.draws)
    contested_days = {day for day, units in drawn.items() if units > wra.due[site].get(day, 0)}
    actions = 0
    for place, effect in effects.items():
        changes_chances = site in wra.parts and effect.changes_supply
        if changes_chances or any(day in contested_days for day, _ in effect.draws):
            actions |= 1 << place
    return actions


def _divide_cost(wra: WraAvailability, place: int, cost: int, sites: Sequence[int]) -> list[int]:
    """Any shares that add up keep the bound true. It is tightest where each site pays for what it gains."""
    if len(sites) == 1:
        return [cost]
    children = [wra.child_of.get(site) for site in sites]
    sites_on = Counter(children)
    weights = []
    for child in children:
        gain = 0.0 if child is None else (wra.factor(child, 1 << place) - wra.standing[child]).sum()
        weights.append(1 + int(1e6 * max(gain, 0.0) / sites_on[child]))
    shares = [cost * weight // sum(weights) for weight in weights]
    heaviest = weights.index(max(weights))
    shares[heaviest] += cost - sum(shares)
    return shares
