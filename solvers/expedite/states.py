"""The supplies that one position can be brought to, and the cheapest way to each. Few of them are distinct."""

from typing import NamedTuple

import numpy as np

from tallpole.formulas.expedite.availability import members
from tallpole.formulas.expedite.chances import Supply
from tallpole.solvers.expedite.groups import Menu, drawn_by_day
from tallpole.solvers.expedite.labels import MOST_NUMBERS, STAND_IN, Limits, check
from tallpole.solvers.knapsack.merge import Array

_MOST_STATES = 2**14

State = tuple[int, int, int, tuple[tuple[float, int], ...]]  # units, those in time, bundles taken, due-ins drawn on


class States(NamedTuple):
    """`which` points into `supplies`, where None is a supply that never makes a job late."""

    costs: Array
    plans: Array
    which: Array
    supplies: list[Supply | None]


def states_of(menu: Menu, site: int, limits: Limits) -> States:
    part = menu.outlook.parts.get(site)
    found, whole = _reach(menu, site, menu.bundles, limits)
    rows = [(cost, plan, part.supply(*state[:2]) if part else None) for state, (cost, plan) in found.items()]
    if not whole:
        # Stand-ins for what was cut: the same without telling bundles apart, or failing that, a perfect supply.
        if menu.on(site) & menu.bundles:
            found, whole = _reach(menu, site, 0, limits)
        loose = [(cost, STAND_IN, part.supply(*state[:2]) if part else None) for state, (cost, _) in found.items()]
        rows += loose if whole else [(0, STAND_IN, None)]
    cheapest: dict[tuple[int, Supply | None], tuple[int, int, Supply | None]] = {}
    for cost, plan, supply in sorted(rows, key=lambda row: row[0]):
        cheapest.setdefault((plan & menu.bundles if plan >= 0 else plan, supply), (cost, plan, supply))
    costs, plans, supplies = zip(*cheapest.values(), strict=True)
    distinct = {supply: place for place, supply in enumerate(dict.fromkeys(supplies))}
    which = np.array([distinct[supply] for supply in supplies])
    return States(np.array(costs, menu.cost_type), np.array(plans, menu.plan_type), which, list(distinct))


def _reach(menu: Menu, site: int, bundles: int, limits: Limits) -> tuple[dict[State, tuple[int, int]], bool]:
    """Take or leave each action in turn. Returns the cost and plan of each state, and whether none was cut."""
    outlook, due = menu.outlook, menu.outlook.due[site]
    effects = {place: outlook.effects[place][site] for place in members(menu.on(site))}
    to_come = drawn_by_day(draw for effect in effects.values() for draw in effect.draws)
    states: dict[State, tuple[int, int]] = {(*outlook.owned.get(site, (0, 0)), 0, ()): (0, 0)}
    whole, widest = True, min(4 * limits.width, _MOST_STATES, MOST_NUMBERS // outlook.live)
    # In order of the due-in drawn on, so that few due-ins are in play at once.
    for place, effect in sorted(effects.items(), key=lambda item: item[1].draws):
        check(limits.clock)
        after: dict[State, tuple[int, int]] = {}
        to_come -= drawn_by_day(effect.draws)
        for (units, in_time, taken, drawn), (cost, plan) in states.items():
            ways = [((units, in_time, taken), drawn, cost, plan)]
            more = tuple(sorted(drawn_by_day(drawn + effect.draws).items())) if effect.draws else drawn
            cost += menu.shares[place, site]
            if cost <= limits.most and all(count <= due.get(day, 0) for day, count in more):
                counts = units + effect.units, in_time + effect.in_time, taken | 1 << place & bundles
                ways.append((counts, more, cost, plan | 1 << place))
            for counts, drawn, cost, plan in ways:
                state = *counts, tuple(lot for lot in drawn if lot[0] in to_come)
                if state not in after or cost < after[state][0]:
                    after[state] = cost, plan
        states = after
        if len(states) > widest:
            ranked = sorted(states.items(), key=lambda item: item[1][0])
            states, whole = dict(ranked[:: -(-len(ranked) // widest)]), False
    return states, whole
