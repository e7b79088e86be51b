"""The API reference is made from the docstrings, so they must describe each public parameter."""

import importlib
import inspect
import re

import pytest

from tallpole.docstrings import shared_args
from tallpole.instances.reading.options import ReadOptions

MODULES = ["", ".stock", ".expedite", ".formulas", ".models", ".solvers", ".study"]


def public_functions():
    for module in (importlib.import_module(f"tallpole{name}") for name in MODULES):
        for name in module.__all__:
            item = getattr(module, name)
            if inspect.isfunction(item):
                yield f"{module.__name__}.{name}", item
            elif inspect.isclass(item):
                yield from public_methods(item)


def public_methods(kind):
    """Those that we wrote, wherever the class inherits them from."""
    for name, method in inspect.getmembers(kind, inspect.isroutine):
        if not name.startswith("_") and (getattr(method, "__module__", None) or "").startswith("tallpole"):
            yield f"{kind.__name__}.{name}", method


PUBLIC = dict(public_functions())


def described(item):
    return re.findall(r"(?m)^    (\w+): \S", (inspect.getdoc(item) or "").partition("\nArgs:\n")[2])


@pytest.mark.parametrize("name", PUBLIC)
def test_each_parameter_is_described(name):
    function = PUBLIC[name]
    assert inspect.getdoc(function)
    assert described(function) == [each for each in inspect.signature(function).parameters if each != "self"]


def test_each_reading_option_is_described():
    assert described(ReadOptions) == list(ReadOptions.__annotations__)


def test_own_descriptions_win_and_the_example_stays_last():
    @shared_args({"first": "Shared.", "second": "Shared.", "unused": "Shared."})
    def function(first, second):
        """Summary.

        Args:
            second: Its own,
                on two lines.

        >>> 1
        1
        """

    assert function.__doc__ == (
        "Summary.\n\nArgs:\n    first: Shared.\n    second: Its own,\n        on two lines.\n\n>>> 1\n1"
    )
