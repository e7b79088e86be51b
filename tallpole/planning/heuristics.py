"""A user's own heuristic, as a method. It is a function of one question, and returns a plan that is then checked."""

import hashlib
import importlib
import os
import sys
from collections.abc import Callable, Iterable
from types import ModuleType
from typing import Any, Protocol

from tallpole.instances.errors import InputError
from tallpole.solvers.limits.planner import LimitedPlanner
from tallpole.solvers.methods import METHODS, Method, method_named
from tallpole.solvers.planner import Answer, Request

Heuristic = Callable[[Any], Any]


class RuleQuestion(Protocol):
    """What a heuristic is given."""

    def _checked(self, returned: Any) -> Any:
        """What the heuristic returned, as the planner takes it. A plan that is not allowed raises an `InputError`."""


Asking = Callable[[Any, Request], RuleQuestion]  # from a planner


def read_method(given: object, asking: Asking, taken: Iterable[str] = ()) -> Method:
    """The method with this name, or one that runs a function, given as itself or as "module:function"."""
    if isinstance(given, str) and ":" in given:
        given = load_rule(given)
    if not callable(given):
        return method_named(given)
    rule, name = given, rule_name(given, [*METHODS, *taken])

    def run(planner: Any, request: Request, _clock: object) -> Answer:
        is_limited = isinstance(planner, LimitedPlanner)
        question = asking(planner.plain if is_limited else planner, request)
        returned = rule(question)
        try:
            plan = question._checked(returned)
            if is_limited and (passed := planner.passed(plan, request)):
                raise InputError(f"does not keep to {passed}.")
            return Answer(plan, undecided=True)
        except InputError as error:
            raise InputError(f"The plan of {name} {fault}" for fault in error.faults) from error

    return Method(name=name, plan_title="", subject="", run=run)


def read_methods(given: Iterable[object] | None, asking: Asking) -> list[Method]:
    """Every method of our own, and then the user's."""
    methods = dict(METHODS)
    for each in [given] if isinstance(given, str) or callable(given) else given or ():
        method = read_method(each, asking, methods)
        methods[method.name] = method
    return list(methods.values())


def rule_name(rule: Heuristic, taken: Iterable[str]) -> str:
    """A function's own name, with a number if another method has it."""
    names = {*taken, "given"}
    name = base = str(getattr(getattr(rule, "func", rule), "__name__", type(rule).__name__))
    count = 1
    while name in names:
        count += 1
        name = f"{base}-{count}"
    return name


def load_rule(text: str, folder: str | os.PathLike[str] | None = None, source: bytes | None = None) -> Heuristic:
    """The function that "module:function" names. The module may lie in `folder` or the working one, or be installed.

    If its `source` is given, that stands for it.
    """
    module, _, name = (part.strip() for part in text.partition(":"))
    extra = [os.fspath(place) for place in (folder, os.getcwd()) if place is not None]
    sys.path[:0] = extra
    try:
        importlib.invalidate_caches()
        found = importlib.import_module(module) if source is None else _imported(module, extra[0], source)
    except (ImportError, SyntaxError, ValueError, TypeError) as error:
        raise InputError(f"method: found {text!r}, but its module cannot be imported: {error}.") from error
    finally:
        for place in extra:
            sys.path.remove(place)
    if not callable(rule := getattr(found, name, None)):
        raise InputError(f"method: found {text!r}, but the module {module} has no function {name!r}.")
    return rule  # type: ignore[no-any-return]


def _imported(module: str, folder: str, source: bytes) -> ModuleType:
    """Each version has a name of its own, so that a worker which outlives an edit does not run the old one."""
    name = f"{module}_{hashlib.sha256(source).hexdigest()[:16]}"
    if name not in sys.modules:
        sys.modules[name] = fresh = ModuleType(name)
        fresh.__file__ = os.path.join(folder, f"{module}.py")
        try:
            exec(compile(source, fresh.__file__, "exec"), vars(fresh))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def check_spending(cost: float, count: int, request: Request) -> None:
    """Refuse a plan that passes a budget, or a limit on the count of actions."""
    for stop in request.stops:
        used = count if stop.resource == "actions" else cost
        if stop.caps_resource and used > stop.amount:
            verb = f"takes {used:,} actions" if stop.resource == "actions" else f"costs {used:,.2f}"
            raise InputError(f"{verb}, but it was given {stop.words}.")
