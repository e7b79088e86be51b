"""Several stock plans, played on common random numbers.

A run's measures are the mean AWP under each plan, and then by how much each later plan's exceeds the first's.
"""

from collections.abc import Sequence

import numpy as np

from tallpole.instances.depot import Depot
from tallpole.instances.records import Position
from tallpole.simulation.sampling import Floats

Plans = Sequence[Sequence[int]]  # each is the stock at every position of the depot


def with_differences(means: Floats) -> Floats:
    """The measures of each run, from its mean AWP under each plan."""
    return np.concatenate([means, means[..., 1:] - means[..., :1]], axis=-1)


def first_alike(depot: Depot, wra: Position, plans: Plans) -> list[int]:
    """For each plan, the first one that stocks this WRA the same."""
    inside = depot.subtree(wra.index)
    own = [tuple(plan[inside.start : inside.stop]) for plan in plans]
    return [own.index(levels) for levels in own]


def where_random(alike: Sequence[int], value: float) -> Floats:
    """`value` for each measure, but 0 for the difference between two plans that stock the WRA the same."""
    differences = [value if first > 0 else 0.0 for first in alike[1:]]
    return np.array([value] * len(alike) + differences)
