"""How a plan is found."""

from typing import TYPE_CHECKING

from tallpole._lazy import lazy_names

if TYPE_CHECKING:
    from tallpole.solvers.knapsack.choice import solve_knapsack

__all__ = ["solve_knapsack"]
__getattr__, __dir__ = lazy_names(__name__, {"solve_knapsack": "solvers.knapsack.choice"})
