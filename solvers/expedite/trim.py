"""Last touches to an exact plan, which lose no availability."""

from tallpole.formulas.expedite.actions import members
from tallpole.formulas.expedite.availability import WraAvailability


def trimmed(wra: WraAvailability, plan: int, *, swap: bool = False) -> int:
    """Take out each action that adds nothing, dearest first.

    With `swap`, also exchange an action for a cheaper one on the same parts: a search by count does not see money.
    """
    factors = wra.factors(plan)
    best = wra.worth(factors)  # every change is held against this, so that roundings do not add up
    before = None
    while plan != before:
        before = plan
        for place in sorted(members(plan), key=lambda place: wra.actions[place].cost, reverse=True):
            changes = [1 << place]
            if swap:
                changes += [(1 << place) | (1 << other) for other in _cheaper_substitutes(wra, plan, place)]
            for change in changes:
                changed = wra.switched(factors, plan, change)
                availability = wra.worth(changed)
                if availability + wra.rounding(availability) >= best:
                    plan ^= change
                    factors, best = changed, max(best, availability)
                    break
    return plan


def _cheaper_substitutes(wra: WraAvailability, plan: int, place: int) -> list[int]:
    """The actions outside the plan that could replace one of it and change the same children, cheapest first."""
    children, cost = wra.touches[place], wra.actions[place].cost
    rest = plan ^ (1 << place)
    substitutes = [
        other
        for other in wra.touching[children[0]]
        if wra.actions[other].cost < cost
        and wra.touches[other] == children
        and not plan & (1 << other)
        and wra.due_ins.allow(rest, other)
    ]
    return sorted(substitutes, key=lambda other: wra.actions[other].cost)
