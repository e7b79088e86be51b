"""The heuristics against the optimum, over many depots. Calling this package calls its function `study`."""

import inspect
import sys
from types import ModuleType

from tallpole.reports.study.report import Study
from tallpole.study.running import study

__all__ = ["Study", "study"]


class _CallablePackage(ModuleType):
    """Each command is a function of the same name, and this one shares its name with a package."""

    __call__ = staticmethod(study)
    __signature__ = inspect.signature(study)


sys.modules[__name__].__class__ = _CallablePackage
