"""Pyomo's core, imported without scipy.stats, which no model here needs and which takes longer to load than Pyomo.

Pyomo loads scipy.stats at once if SciPy is already imported, as it is by Numba. Otherwise it waits until it needs it.
"""

import sys
import threading
from importlib import import_module
from typing import Any


def _import_core() -> Any:
    # Another thread could import SciPy a second time while it is out of sight.
    if "scipy" in sys.modules and "pyomo" not in sys.modules and threading.active_count() == 1:
        scipy = sys.modules.pop("scipy")
        try:
            import_module("pyomo.common.dependencies")
        finally:
            sys.modules["scipy"] = scipy
    return import_module("pyomo.core")


pyo = _import_core()
