"""The Pyomo models."""

from tallpole.models.knapsack import knapsack_model

__all__ = ["knapsack_model"]
