"""How a plan is found."""

from typing import TYPE_CHECKING

from tallpole._lazy import lazy_names

if TYPE_CHECKING:
    from tallpole.solvers.knapsack.public import KnapsackResult, solve_knapsack

__all__ = ["KnapsackResult", "solve_knapsack"]
__getattr__, __dir__ = lazy_names(__name__, dict.fromkeys(__all__, "solvers.knapsack.public"))
