"""The supplies that one site can be brought to, and the cheapest way to each.

The formulas see a part only through n and k (`Supply`), so many sets of actions come to few states. Uncertain
dates set more of them apart, and then a state is also dropped where another is as cheap and its k is surely as good.
"""

import math
from collections import defaultdict
from collections.abc import Container
from typing import NamedTuple

import numpy as np

from tallpole.formulas.expedite.actions import Draws, drawn_by_day, members
from tallpole.formulas.expedite.chances import Part, Supply
from tallpole.formulas.expedite.demand_counts import Floats
from tallpole.formulas.expedite.shipments import Shipment, units_in_time
from tallpole.solvers.expedite.action_set import ActionSet
from tallpole.solvers.expedite.labels import MOST_NUMBERS, STAND_IN, Extremes, Labels, PassLimits
from tallpole.solvers.knapsack.merge import Array

_MOST_STATES = 2**14
_FEW_STATES = 32  # comparing them would cost more than it saves

# Plain tuples, since a search makes millions of them.
# A state has the units, those surely in time, the bundles taken, the draws that still matter, and unsure shipments.
_State = tuple[int, int, int, Draws, tuple[Shipment, ...]]
_Cheapest = dict[_State, tuple[int, int]]  # the cost and the plan that reach each state
_Way = tuple[int, int, Supply | None]  # a cost, a plan, and the supply that it gives


class SupplyStates(NamedTuple):
    """Plans for one site. `which` points into `supplies`, where None is a supply that never makes a job late."""

    costs: Array
    plans: Array
    which: Array
    supplies: list[Supply | None]

    def labels(self, factors: Floats) -> Labels:
        """`factors` has a row for each of `supplies`."""
        return Labels(self.costs, self.plans, factors[self.which])

    def extremes(self, factors: Floats) -> Extremes:
        """Where states were cut and only a perfect supply stands in, nothing is known of the worst."""
        low, high = Extremes.of(factors)
        if None in self.supplies and self.plans.min() == STAND_IN:
            low = np.zeros_like(low)
        return Extremes(low, high)


def supply_states(actions: ActionSet, site: int, limits: PassLimits) -> SupplyStates:
    """The cheapest plan for each supply and each set of bundles, with stand-ins if there was no room for all."""
    ways, complete = _ways(actions, site, actions.bundles, limits)
    if not complete:
        ways += _stand_ins(actions, site, limits)
    cheapest: dict[tuple[int, Supply | None], _Way] = {}
    for cost, plan, supply in sorted(ways, key=lambda way: way[0]):
        bundles = STAND_IN if plan == STAND_IN else plan & actions.bundles
        cheapest.setdefault((bundles, supply), (cost, plan, supply))
    costs, plans, supplies = zip(*cheapest.values(), strict=True)
    distinct = {supply: row for row, supply in enumerate(dict.fromkeys(supplies))}
    which = np.array([distinct[supply] for supply in supplies])
    return SupplyStates(np.array(costs, actions.cost_type), np.array(plans, actions.plan_type), which, list(distinct))


def _stand_ins(actions: ActionSet, site: int, limits: PassLimits) -> list[_Way]:
    """The states without telling bundles apart, or if even those are too many, a perfect supply for nothing."""
    if actions.at(site) & actions.bundles:
        ways, complete = _ways(actions, site, 0, limits)
        if complete:
            return [(cost, STAND_IN, supply) for cost, _, supply in ways]
    return [(0, STAND_IN, None)]


def _ways(actions: ActionSet, site: int, bundles: int, limits: PassLimits) -> tuple[list[_Way], bool]:
    """Take or leave each action in turn, telling the `bundles` apart. Also says whether no state was cut."""
    wra = actions.wra
    effects = {place: wra.effects[place][site] for place in members(actions.at(site))}
    # In order of the due-in drawn on, so that few due-ins are in play at once.
    places = sorted(effects, key=lambda place: effects[place].draws)
    last_to_draw = {day: place for place in places for day, _ in effects[place].draws}
    units, in_time = wra.owned.get(site, (0, 0))
    states: _Cheapest = {(units, in_time, 0, (), ()): (0, 0)}
    part, unsure_days = wra.parts.get(site), wra.unsure.get(site, {}).keys()
    adds_unsure = any(effect.unsure for effect in effects.values())
    room = min(4 * limits.width, _MOST_STATES, MOST_NUMBERS // wra.live)
    complete = True
    days = last_to_draw.keys() | unsure_days  # of the draws that still matter
    for place in places:
        limits.check_time()
        days -= {day for day, _ in effects[place].draws if last_to_draw[day] == place and day not in unsure_days}
        states = _take_or_leave(states, actions, site, place, bundles, days, limits.max_cost)
        if part and adds_unsure and len(states) > _FEW_STATES:
            states = _undominated(states, part, limits)
        if len(states) > room:
            states, complete = _thinned(states, room), False

    return [(cost, plan, wra.supply(part, plan) if part else None) for cost, plan in states.values()], complete


def _take_or_leave(
    states: _Cheapest, actions: ActionSet, site: int, place: int, bundles: int, days: Container[float], max_cost: int
) -> _Cheapest:
    """The states after one more action. Draws are remembered only on the `days` given."""
    effect, due = actions.wra.effects[place][site], actions.wra.due[site]
    share, action = actions.shares[place, site], 1 << place
    after: _Cheapest = {}

    def reach(state: _State, cost: int, plan: int) -> None:
        units, in_time, taken, drawn, unsure = state
        if drawn:
            state = units, in_time, taken, tuple((day, count) for day, count in drawn if day in days), unsure
        if state not in after or cost < after[state][0]:
            after[state] = cost, plan

    for state, (cost, plan) in states.items():
        reach(state, cost, plan)
        units, in_time, taken, drawn, unsure = state
        if effect.draws:
            drawn = tuple(sorted(drawn_by_day(drawn + effect.draws).items()))
        if effect.unsure:
            unsure = tuple(sorted(unsure + effect.unsure))
        if cost + share <= max_cost and all(count <= due.get(day, 0) for day, count in drawn):
            taken |= action & bundles
            reach((units + effect.units, in_time + effect.in_time, taken, drawn, unsure), cost + share, plan | action)
    return after


def _undominated(states: _Cheapest, part: Part, limits: PassLimits) -> _Cheapest:
    """Drop each state that another matches in all else, at no more cost, and with no less chance of k or more.

    With n fixed, no factor falls as k grows, and whatever the later actions do to both states keeps their order.
    """
    alike = defaultdict(list)
    for state in sorted(states, key=lambda state: states[state][0]):
        units, _, taken, drawn, _ = state
        alike[units if part.can_resupply else 0, taken, drawn].append(state)
    kept: _Cheapest = {}
    for rivals in alike.values():
        tails = _tails(rivals, part, limits)
        best: list[int] = []
        for row, state in enumerate(rivals):
            limits.check_time()
            if not (tails[best] >= tails[row]).all(axis=1).any():
                best.append(row)
                kept[state] = states[state]
    return kept


def _tails(states: list[_State], part: Part, limits: PassLimits) -> Floats:
    """By state, the chance that at least so many units are in time, for each total that any of the states can have."""
    # Later actions may move sure units away, but only those that are there in every state.
    least = min(in_time for _, in_time, *_ in states)
    most = part.most * part.position.quantity
    laws = []
    for _, in_time, _, _, unsure in states:
        limits.check_time()
        laws.append(units_in_time(in_time - least, unsure, most))
    totals = sorted({total for law in laws for total in law}, reverse=True)
    chances = np.array([[law.get(total, 0.0) for total in totals] for law in laws])
    return chances.cumsum(axis=1)[:, :-1]  # every state has the least total


def _thinned(states: _Cheapest, room: int) -> _Cheapest:
    """At most `room` states, spread evenly from the cheapest up."""
    by_cost = sorted(states, key=lambda state: states[state][0])
    stride = math.ceil(len(by_cost) / room)
    return {state: states[state] for state in by_cost[::stride]}
