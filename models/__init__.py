"""The Pyomo models."""

from typing import TYPE_CHECKING

from tallpole._lazy import lazy_names

if TYPE_CHECKING:
    from tallpole.models.direct import direct_model
    from tallpole.models.knapsack import knapsack_model

__all__ = ["direct_model", "knapsack_model"]
__getattr__, __dir__ = lazy_names(__name__, {"direct_model": "models.direct", "knapsack_model": "models.knapsack"})
