"""Last touches to an exact plan, which lose no availability."""

from tallpole.formulas.expedite.availability import WraAvailability, members
from tallpole.solvers.expedite.sweep import ROUNDING


def trimmed(outlook: WraAvailability, plan: int, *, swap: bool = False) -> int:
    """Take out each action that adds nothing, dearest first.

    With `swap`, also exchange an action for a cheaper one on the same parts: a search by count does not see money.
    """
    costs = [action.cost for action in outlook.actions]
    factors = outlook.factors(plan)
    floor, before = outlook.worth(factors) - ROUNDING * outlook.ceiling, None
    while plan != before:
        before = plan
        for place in sorted(members(plan), key=costs.__getitem__, reverse=True):
            rest = plan ^ 1 << place
            alike = outlook.touching[outlook.touches[place][0]] if swap else []
            swaps = (
                1 << other
                for other in sorted(alike, key=costs.__getitem__)
                if costs[other] < costs[place]
                and outlook.touches[other] == outlook.touches[place]
                and not plan >> other & 1
                and outlook.allows(rest, other)
            )
            for instead in (0, *swaps):
                changed = outlook.switched(factors, plan, 1 << place | instead)
                if outlook.worth(changed) >= floor:
                    plan, factors = rest | instead, changed
                    floor = max(floor, outlook.worth(factors) - ROUNDING * outlook.ceiling)
                    break
    return plan
