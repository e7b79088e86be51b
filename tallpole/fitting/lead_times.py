"""The mean lead time of orders, some of which are still open."""

import math
from collections.abc import Sequence


def mean_lead_days(closed: Sequence[float], ages: Sequence[float]) -> float | None:
    """The Kaplan-Meier mean, with an exponential tail. None if no order has closed.

    An open order counts as the mean of the orders known to have lasted longer. Where too few did for that to be
    trusted, it counts as its age plus the exponential estimate: all the days on order, over the orders closed.

    >>> mean_lead_days(closed=[30, 30, 30], ages=[5, 20]), mean_lead_days(closed=[10, 20], ages=[100, 100])
    (30.0, 115.0)
    """
    if not closed:
        return None
    exponential = (sum(closed) + sum(ages)) / len(closed)
    longest_first = sorted([(days, False) for days in closed] + [(age, True) for age in ages], reverse=True)
    total = 0.0
    for longer, (days, still_open) in enumerate(longest_first):
        if not still_open:
            total += days
        elif longer >= math.sqrt(len(closed)):
            total += total / longer
        else:
            total += days + exponential
    return total / len(longest_first)
