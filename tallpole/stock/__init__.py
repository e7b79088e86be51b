"""The long run: which parts to hold for a budget (Hodges 1993, Sections 2 and 4)."""

from typing import TYPE_CHECKING

from tallpole._lazy import lazy_names

if TYPE_CHECKING:
    from tallpole.planning.formulation import Formulation
    from tallpole.reports.simulation import StockSimulation
    from tallpole.reports.stock.backtest import Backtest
    from tallpole.reports.stock.changes import WhatIf
    from tallpole.reports.stock.explanation import StockExplanation
    from tallpole.reports.stock.marginal_values import MarginalValues
    from tallpole.stock.backtesting import backtest
    from tallpole.stock.changing import what_if
    from tallpole.stock.comparing import compare
    from tallpole.stock.curves import curve
    from tallpole.stock.explaining import explain
    from tallpole.stock.formulating import formulate
    from tallpole.stock.marginals import marginal_values
    from tallpole.stock.question import StockQuestion
    from tallpole.stock.result import StockComparison, StockResult
    from tallpole.stock.simulating import simulate
    from tallpole.stock.solving import evaluate, solve

__all__ = [
    "Backtest",
    "Formulation",
    "MarginalValues",
    "StockComparison",
    "StockExplanation",
    "StockQuestion",
    "StockResult",
    "StockSimulation",
    "WhatIf",
    "backtest",
    "compare",
    "curve",
    "evaluate",
    "explain",
    "formulate",
    "marginal_values",
    "simulate",
    "solve",
    "what_if",
]

__getattr__, __dir__ = lazy_names(
    __name__,
    {
        "marginal_values": "stock.marginals",
        "MarginalValues": "reports.stock.marginal_values",
        "StockQuestion": "stock.question",
        "backtest": "stock.backtesting",
        "Backtest": "reports.stock.backtest",
        "StockSimulation": "reports.simulation",
        "StockResult": "stock.result",
        "StockComparison": "stock.result",
        "StockExplanation": "reports.stock.explanation",
        "WhatIf": "reports.stock.changes",
        "formulate": "stock.formulating",
        "Formulation": "planning.formulation",
        "solve": "stock.solving",
        "evaluate": "stock.solving",
        "compare": "stock.comparing",
        "curve": "stock.curves",
        "explain": "stock.explaining",
        "what_if": "stock.changing",
        "simulate": "stock.simulating",
    },
)
