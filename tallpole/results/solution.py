"""What the results of both problems share: a plan with its proof, and several methods' plans side by side."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from tallpole.instances.depot import Depot
from tallpole.instances.tables.plan_context import PlanContext
from tallpole.results.records import Record
from tallpole.solvers.methods import EXACT, GREEDY
from tallpole.solvers.planner import RankedPick
from tallpole.solvers.side_limits import Limits
from tallpole.solvers.stop_rules import BUDGET, Stop

GIVEN = "given"  # stands for the method, where the user brought the plan
OPTIMAL, BOUNDED, HEURISTIC = "optimal", "bounded", "heuristic"


class UnreachableError(Exception):
    """No plan was found that meets the target, or the limits. `nearest` is the one that comes closest."""

    def __init__(self, message: str, nearest: Any) -> None:
        super().__init__(message, nearest)
        self.nearest = nearest

    def __str__(self) -> str:
        return str(self.args[0])


class LimitLine(NamedTuple):
    """A column's limit or a WRA's cap, beside a plan's own figure."""

    name: str
    most: float
    used: float
    price: float | None


@dataclass(frozen=True, kw_only=True, repr=False)
class Solution(ABC):
    """A plan for either problem. No plan under the same stop rule and limits does better than `bound`.

    `picked_by` is the solver whose pick an exact plan is, or `merge` where our own arithmetic had to pick.
    """

    method: str = GIVEN
    cost: float
    baseline: float
    bound: float | None = None
    gap: float | None = None
    status: str = HEURISTIC
    seconds: float = field(default=0.0, compare=False)
    interrupted: bool = False
    picked_by: str | None = field(default=None, compare=False)
    limits_passed: list[str] = field(default_factory=list, compare=False)  # in words
    _depot: Depot = field(compare=False)
    _stops: tuple[Stop, ...] = ()
    _picks: Sequence[RankedPick] | None = field(default=None, compare=False)  # None where the method ranks nothing
    _cut_off: bool = False  # whether a stop rule ended the greedy rule while it still had picks
    _seconds_left: float = field(default=math.inf, compare=False)  # of the time limit, when the method ended
    _undecided: bool = field(default=False, compare=False)  # whether a missed target is not ruled out
    _phases: dict[str, float] = field(default_factory=dict, compare=False)  # seconds in each, for benchmarks
    _limits: Limits = field(default_factory=Limits)
    _limit_lines: Sequence[LimitLine] = field(default=(), compare=False)  # the columns' come first
    _clash: Sequence[str] | None = field(default=None, compare=False)  # as in `Answer`
    _sources: tuple[Path, ...] = field(default=(), compare=False)

    _SIGN: ClassVar[int]  # 1 where a lower value is better, and -1 where a higher one is

    @property
    @abstractmethod
    def value(self) -> float:
        """The pipeline or the availability."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""

    @property
    def budget(self) -> float | None:
        return self._amount(BUDGET.name)

    @property
    def limits(self) -> list[Record]:
        """Each column's `column`, `limit`, `used`, and `price`: what one more unit would save, if that is known."""
        lines = self._limit_lines[: len(self._limits.columns)]
        return [Record(column=line.name, limit=line.most, used=line.used, price=line.price) for line in lines]

    @property
    def _bound_is_loose(self) -> bool:
        """Whether an open gap comes from the bound itself, so that no more time would close it."""
        return False

    @property
    def _made_with(self) -> PlanContext:
        """The options that this plan is the answer for. One that the user brought has none."""
        return {} if self.method == GIVEN else self._options

    @property
    @abstractmethod
    def _options(self) -> PlanContext: ...

    def _shared_keys(self) -> dict[str, Any]:
        return {"picked_by": self.picked_by, "limits": self.limits, "limits_passed": self.limits_passed}

    def _amount(self, rule: str) -> float | None:
        return next((stop.amount for stop in self._stops if stop.name == rule), None)

    def _used(self, resource: str) -> float:
        return self.cost

    def _totals(self, stop: Stop) -> tuple[float, float]:
        """This plan's cost and value, as a stop rule's goal counts them."""
        return self._used(stop.resource), self._SIGN * getattr(self, stop.measure)

    def _objective(self, stop: Stop) -> float:
        """What a stop rule asks to be least."""
        return stop.goal.objective(*self._totals(stop))

    def _meets(self, stop: Stop) -> bool:
        return stop.goal.allows(*self._totals(stop))

    @property
    def _missed(self) -> bool:
        """Whether it falls short of a target."""
        return any(stop.goal.minimises_cost and not self._meets(stop) for stop in self._stops)

    @property
    def _unreachable(self) -> bool:
        """Whether the limits were not met, or a target was not and neither Ctrl-C nor another stop rule came first."""
        return self._clash is not None or (self._missed and not self.interrupted and not self._cut_off)

    @property
    def _is_nearest(self) -> bool:
        """Of an unreachable plan: whether it fails only its stop rule. If not, it is no more than a stand-in."""
        if self._clash is None:
            return True
        return bool(self._clash) and not self.limits_passed and not self._meets(self._stops[0])


S = TypeVar("S", bound=Solution, covariant=True)


@dataclass(frozen=True, repr=False)
class Comparison(Generic[S]):
    """The methods side by side, under one stop rule. `comparison["greedy"]` is one method's result."""

    results: tuple[S, ...]

    def __getitem__(self, method: str) -> S:
        return {result.method: result for result in self.results}[method]

    def loss(self, method: str) -> float | None:
        """The share of the optimum's improvement on the baseline that a method misses.

        Args:
            method: The method's name, such as `greedy`.
        """
        if not self._same_limit:
            return None
        best = self._exact
        possible = best.value - best.baseline
        if abs(possible) <= 1e-12 * abs(best.baseline):
            return 0.0
        return (best.value - self[method].value) / possible + 0.0  # adding 0.0 drops the sign of -0.0

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {"results": [result.to_dict() | self._measures(result.method) for result in self.results]}

    @property
    def _exact(self) -> S:
        return self[EXACT.name]

    @property
    def _greedy(self) -> S:
        """Where the greedy rule could not keep within the limits, the exact plan stands in, and so nothing differs."""
        return next((result for result in self.results if result.method == GREEDY.name), self._exact)

    @property
    def _same_limit(self) -> bool:
        """Whether the plans share a budget or a count, so that their values can be compared."""
        return self._exact._stops[0].caps_resource

    def _measures(self, method: str) -> dict[str, float | None]:
        return {"loss": self.loss(method)}
