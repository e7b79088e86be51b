"""What the results of both problems share: a plan's proof, and the methods side by side."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

from tallpole.instances.errors import InputError
from tallpole.reports.blocks import Column, Table
from tallpole.reports.report import Report

METHODS = ("exact", "hull", "greedy", "greedy-fill")


class UnreachableError(Exception):
    """No plan was found that meets the target. `nearest` is the one that comes closest."""

    def __init__(self, message: str, nearest: Report) -> None:
        super().__init__(message, nearest)
        self.nearest = nearest

    def __str__(self) -> str:
        return str(self.args[0])


def grade(objective: float, bound: float | None, baseline: float, asked: float) -> tuple[float | None, str]:
    """The gap between a plan's objective and a proved bound on it, and the status that this earns."""
    if bound is None:
        return None, "heuristic"
    distance, scale = abs(objective - bound), max(abs(objective), 1e-6 * abs(baseline))
    # Where plan and baseline are both 0, only the bound gives a scale.
    gap = distance / (scale or abs(bound)) if distance else 0.0
    return gap, "optimal" if gap <= asked else "bounded"


@dataclass(frozen=True, kw_only=True, repr=False)
class Solution(Report):
    """A plan for either problem. No plan under the same stop rule does better than `bound`."""

    method: str
    budget: float | None
    cost: float
    baseline: float
    bound: float | None = None
    gap: float | None = None
    status: str = "heuristic"
    seconds: float = field(default=0.0, compare=False)
    interrupted: bool = False
    _phases: dict[str, float] = field(default_factory=dict, compare=False)  # seconds, for benchmarks
    _build_model: Callable[[], Any] | None = field(default=None, compare=False)  # a partial, so results pickle
    _sources: tuple[Path, ...] = field(default=(), compare=False)

    @property
    @abstractmethod
    def value(self) -> float:
        """The pipeline or the availability."""

    @cached_property
    def model(self) -> Any:
        """The Pyomo knapsack over the rows that could be optimal. None where the method uses no model."""
        return self._build_model() if self._build_model else None

    def write_model(self, path: str | PathLike[str]) -> None:
        """Save `model` as an LP or MPS file."""
        import pyomo.environ  # noqa: F401  # registers the writers

        from tallpole.reports.files import whole_file
        from tallpole.requests import check_model_file

        target = Path(path)
        check_model_file(target, self.method, self._sources)
        if self.model is None:
            raise InputError("write_model: no plan met the target, so there is no model.")
        with whole_file(target) as scratch:
            self.model.write(
                str(scratch), format=target.suffix.lower()[1:], io_options={"symbolic_solver_labels": True}
            )

    def _inputs(self) -> tuple[Path, ...]:
        return self._sources

    def _proof_in_words(self) -> str:
        if self.gap is None:
            return "none: this plan is not proved the best"
        within = f"{100 * self.gap:.2g}%" if 1e-6 <= self.gap < 0.1 else f"{self.gap:.0%}"
        if self.status == "optimal":
            return "proved optimal" + (f" (gap {self.gap:.1e})" if self.gap else " (gap 0)")
        cause = "; interrupted" if self.interrupted else "; more time may close it" if self.method == "exact" else ""
        return f"proved within {within if self.gap >= 1e-6 else format(self.gap, '.1e')} of the best (the gap){cause}"


S = TypeVar("S", bound=Solution)


@dataclass(frozen=True, repr=False)
class Comparison(Report, Generic[S]):
    """The methods side by side. `comparison["greedy"]` is one method's result."""

    results: tuple[S, ...]
    _same_limit: bool  # whether the plans share a budget or a count, so that their values can be compared

    _VALUE: ClassVar[Column]

    def __getitem__(self, method: str) -> S:
        return {result.method: result for result in self.results}[method]

    def loss(self, method: str) -> float | None:
        """The share of the optimum's improvement on the baseline that a method misses."""
        if not self._same_limit:
            return None
        best = self["exact"]
        possible = best.value - best.baseline
        return (best.value - self[method].value) / possible + 0.0 if abs(possible) > 1e-12 * abs(best.baseline) else 0.0

    def _measures(self, method: str) -> dict[str, float | None]:
        return {"loss": self.loss(method)}

    def to_dict(self) -> dict[str, Any]:
        return {"results": [result.to_dict() | self._measures(result.method) for result in self.results]}

    def _data(self) -> Table:
        measures = [Column(key, key.capitalize(), ".2%") for key in self._measures("exact")]
        columns = [Column("method", "Method"), Column("cost", "Spent", ",.2f"), self._VALUE, *measures]
        columns += [Column("status", "Status"), Column("gap", "Gap", ".1e"), Column("seconds", "Seconds", ".2f")]
        rows: Sequence[Sequence[Any]] = [
            (r.method, r.cost, r.value, *self._measures(r.method).values(), r.status, r.gap, r.seconds)
            for r in self.results
        ]
        return Table("The methods", columns, rows)

    def _inputs(self) -> tuple[Path, ...]:
        return self["exact"]._inputs()
