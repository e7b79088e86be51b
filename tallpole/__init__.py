"""Exact stocking and expediting of repair parts, after Hodges (1993)."""

import pkgutil
from typing import TYPE_CHECKING

from tallpole._lazy import lazy_names

# Python started in the checkout finds this folder first, and the four layers only through the installed path.
__path__ = pkgutil.extend_path(__path__, __name__)

if TYPE_CHECKING:
    from tallpole.checking import check
    from tallpole.examples import example
    from tallpole.fitting import fit
    from tallpole.generating import generate
    from tallpole.instances.depot import Depot, read
    from tallpole.instances.errors import InputError, InputWarning
    from tallpole.reports.check import Checkup
    from tallpole.reports.curves import Curves
    from tallpole.reports.example import Examples
    from tallpole.reports.fit import Fit
    from tallpole.results.solution import UnreachableError
    from tallpole.study.running import study

__all__ = [
    "Checkup",
    "Curves",
    "Depot",
    "Examples",
    "Fit",
    "InputError",
    "InputWarning",
    "UnreachableError",
    "check",
    "example",
    "fit",
    "generate",
    "read",
    "study",
]

__getattr__, __dir__ = lazy_names(
    __name__,
    {
        "Curves": "reports.curves",
        "Fit": "reports.fit",
        "Checkup": "reports.check",
        "Examples": "reports.example",
        "Depot": "instances.depot",
        "read": "instances.depot",
        "InputError": "instances.errors",
        "InputWarning": "instances.errors",
        "UnreachableError": "results.solution",
        "check": "checking",
        "example": "examples",
        "fit": "fitting",
        "generate": "generating",
    },
    modules=("stock", "expedite", "study", "instances", "formulas", "models", "solvers"),
)
