"""The methods that `--method` names. Each serves both problems."""

from collections.abc import Callable
from dataclasses import dataclass

from tallpole.instances.arguments import one_of
from tallpole.solvers.clock import Clock
from tallpole.solvers.planner import Answer, Planner, Request


@dataclass(frozen=True, kw_only=True)
class Method:
    name: str
    plan_title: str  # opens a summary; {plan} stands for "plan" or "stock plan"
    subject: str  # opens a sentence that sets it against the exact method
    run: Callable[[Planner, Request, Clock], Answer]
    proves: bool = False  # it gives a bound, and so takes just one stop rule, a gap and a time limit
    has_model: bool = False  # it ends in a Pyomo model


EXACT = Method(
    name="exact",
    plan_title="The exact {plan}",
    subject="The exact method",
    run=lambda planner, request, clock: planner.exact(request, clock),
    proves=True,
    has_model=True,
)
HULL = Method(
    name="hull",
    plan_title="The nearest plan on the efficient curve",
    subject="The nearest plan on the efficient curve",
    run=lambda planner, request, clock: planner.hull(request, clock),
    proves=True,
)
GREEDY = Method(
    name="greedy",
    plan_title="The greedy {plan}",
    subject="The greedy rule of Hodges (1993)",
    run=lambda planner, request, clock: planner.greedy(request, clock, fill=False),
)
GREEDY_FILL = Method(
    name="greedy-fill",
    plan_title="The greedy-fill {plan}",
    subject="The greedy rule, filling the budget,",
    run=lambda planner, request, clock: planner.greedy(request, clock, fill=True),
)

METHODS = {method.name: method for method in (EXACT, HULL, GREEDY, GREEDY_FILL)}


def method_named(name: object, option: str = "method") -> Method:
    return METHODS[one_of(option, name, tuple(METHODS))]
