"""The stop rules: the ways in which a user says when to stop spending. Each is a keyword and a command-line option."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from tallpole.instances.arguments import number, whole
from tallpole.solvers.goals import Budget, Goal, MinReturn, Target


@dataclass(frozen=True)
class Stop:
    """A stop rule with the user's amount. The goal is in real money, and reads the plan's `resource` and `measure`."""

    name: str
    amount: float
    goal: Goal
    words: str
    resource: str
    measure: str

    @property
    def caps_resource(self) -> bool:
        """Whether it asks for the best value within a budget or a count."""
        return self.goal.most_cost < math.inf

    def worded(self, money: Callable[[float], str]) -> str:
        """`words`, with an amount of money in a given format."""
        return next((rule.worded(self.amount, money) for rule in STOP_RULES if rule.name == self.name), self.words)


@dataclass(frozen=True, kw_only=True)
class StopRule:
    name: str
    problems: tuple[str, ...]  # "stock", "expedite" or both
    metavar: str
    help: str
    goal: Callable[[float], Goal]  # from the user's amount
    words: Callable[[Any], str]  # from the amount. It completes "The exact plan, with ..."
    is_money: bool = False  # whether `words` takes the amount as text, in a report's currency
    resource: str = "cost"  # what the goal counts as cost: "cost", or for expediting "actions"
    measure: str = "value"  # what the goal counts as value: "value", or for stocking "awp_days"

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def is_count(self) -> bool:
        return self.resource == "actions"

    def worded(self, amount: float, money: Callable[[float], str] = "{:,.2f}".format) -> str:
        return self.words(money(amount) if self.is_money else amount)

    def at(self, given: object) -> Stop:
        amount = whole(self.name, given) if self.is_count else number(self.name, given)
        return Stop(self.name, amount, self.goal(amount), self.worded(amount), self.resource, self.measure)


BUDGET = StopRule(
    name="budget",
    problems=("stock", "expedite"),
    metavar="AMOUNT",
    help="The most to spend.",
    goal=Budget,
    words="a budget of {}".format,
    is_money=True,
)
TARGET_AWP = StopRule(
    name="target_awp",
    problems=("stock",),
    metavar="DAYS",
    help="Reach this mean wait over all jobs, as cheaply as possible.",
    goal=Target,
    words="a mean of at most {:,g} days awaiting parts".format,
    measure="awp_days",
)
TARGET_PIPELINE = StopRule(
    name="target_pipeline",
    problems=("stock",),
    metavar="VALUE",
    help="Reach this pipeline, as cheaply as possible.",
    goal=Target,
    words="a pipeline of at most {}".format,
    is_money=True,
)
MIN_RETURN = StopRule(
    name="min_return",
    problems=("stock",),
    metavar="RATIO",
    help="Spend only where it saves this many times its cost.",
    goal=MinReturn,
    words="a return of at least {:,g} on each unit of money".format,
)
MAX_ACTIONS = StopRule(
    name="max_actions",
    problems=("expedite",),
    metavar="N",
    help="The most actions to take, whatever they cost.",
    goal=Budget,
    words=lambda count: "at most 1 action" if count == 1 else f"at most {count:,} actions",
    resource="actions",
)
MIN_AVAILABILITY = StopRule(
    name="min_availability",
    problems=("expedite",),
    metavar="A",
    help="The availability to reach, as cheaply as possible.",
    goal=lambda availability: Target(-availability),
    words="an availability of at least {:,.10g}".format,
)

STOP_RULES = [BUDGET, TARGET_AWP, TARGET_PIPELINE, MIN_RETURN, MAX_ACTIONS, MIN_AVAILABILITY]


def stop_rules(problem: str) -> list[StopRule]:
    return [rule for rule in STOP_RULES if problem in rule.problems]
