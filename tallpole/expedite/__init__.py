"""The short run: which supply actions buy the most availability by a horizon (Hodges 1993, Sections 3 and 5)."""

from typing import TYPE_CHECKING

from tallpole._lazy import lazy_names

if TYPE_CHECKING:
    from tallpole.expedite.comparing import compare
    from tallpole.expedite.curves import curve
    from tallpole.expedite.explaining import explain
    from tallpole.expedite.formulating import formulate
    from tallpole.expedite.question import ExpediteQuestion
    from tallpole.expedite.result import ExpediteComparison, ExpediteResult
    from tallpole.expedite.simulating import simulate
    from tallpole.expedite.solving import evaluate, solve
    from tallpole.planning.formulation import Formulation
    from tallpole.reports.expedite.explanation import ExpediteExplanation
    from tallpole.reports.simulation import ExpediteSimulation

__all__ = [
    "ExpediteComparison",
    "ExpediteExplanation",
    "ExpediteQuestion",
    "ExpediteResult",
    "ExpediteSimulation",
    "Formulation",
    "compare",
    "curve",
    "evaluate",
    "explain",
    "formulate",
    "simulate",
    "solve",
]

__getattr__, __dir__ = lazy_names(
    __name__,
    {
        "ExpediteQuestion": "expedite.question",
        "ExpediteSimulation": "reports.simulation",
        "ExpediteResult": "expedite.result",
        "ExpediteComparison": "expedite.result",
        "ExpediteExplanation": "reports.expedite.explanation",
        "compare": "expedite.comparing",
        "curve": "expedite.curves",
        "evaluate": "expedite.solving",
        "explain": "expedite.explaining",
        "simulate": "expedite.simulating",
        "formulate": "expedite.formulating",
        "Formulation": "planning.formulation",
        "solve": "expedite.solving",
    },
)
