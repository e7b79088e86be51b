"""What the searches ask of a MILP solver. Its answer is a proposal: the caller adds it up, and proves bounds apart."""

from typing import Any, NamedTuple, Protocol

import numpy as np


class Effort(NamedTuple):
    """When a solver may stop."""

    seconds: float
    gap: float  # in the units of the model's objective
    nodes: int = 2**30  # a count, not a time, so that the same input gives the same plan


class MilpSolver(Protocol):
    name: str

    def solve(self, model: Any, effort: Effort) -> bool:
        """Minimise a linear Pyomo model from scratch. Returns whether its variables now hold a solution."""


def picked_rows(model: Any) -> list[int]:
    """The row that each class of a solved knapsack takes."""
    shares: list[list[float]] = [[] for _ in model.one_row]
    for (c, _), pick in model.pick.items():
        shares[c].append(pick.value or 0.0)
    return [int(np.argmax(own)) for own in shares]
