"""What the public results of both problems add to their data: the Pyomo model, and the error for a missed target."""

from abc import abstractmethod
from dataclasses import fields
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, Self

from tallpole.instances.errors import InputError
from tallpole.instances.tables.plan_context import PlanContext
from tallpole.planning.problem import Problem
from tallpole.planning.requests import check_model_file
from tallpole.reports.files import whole_file
from tallpole.reports.proof import why_unreachable
from tallpole.reports.report import Report
from tallpole.results.solution import Solution, UnreachableError
from tallpole.solvers.limits.question import Question
from tallpole.solvers.methods import METHODS


class PlanResult(Solution, Report):
    @classmethod
    def _of(cls, solution: Solution) -> Self:
        return cls(**{each.name: getattr(solution, each.name) for each in fields(solution)})

    @cached_property
    def model(self) -> Any:
        """The Pyomo knapsack, in real money, with this plan's rows and others along each WRA's whole curve.

        None where the method uses no model.
        """
        from tallpole.solvers.limits.open_model import OpenModel  # Pyomo is slow to load

        if self.method not in METHODS or not METHODS[self.method].has_model or self._missed or self._unreachable:
            return None
        problem, plan = self._problem_and_plan()
        question = Question(problem.space, self._stops[0], self._limits)
        return OpenModel(question, for_constraints=False, including=problem.space.added(plan)).model

    def __getstate__(self) -> dict[str, Any]:
        large = ("model", "_problem")
        return {name: value for name, value in vars(self).items() if name not in large}

    def write_model(self, path: str | PathLike[str]) -> None:
        """Save `model` as an LP or MPS file.

        Args:
            path: A name that ends in `.lp` or `.mps`.
        """
        from tallpole.models.saving import save_model  # Pyomo is slow to load

        check_model_file(path, self.method, self._sources)
        if self.model is None:
            raise InputError("write_model: no plan met the target, so there is no model.")
        with whole_file(Path(path)) as scratch:
            save_model(self.model, scratch)

    def _delivered(self, write_model: str | PathLike[str] | None = None) -> Self:
        """The last step of a command: refuse a missed target, and save the model if that was asked for."""
        if self._unreachable:
            nearest = f" The nearest {self._figures_in_words()}." if self._is_nearest else ""
            raise UnreachableError(f"{why_unreachable(self)}.{nearest}", self)
        if write_model is not None:
            self.write_model(write_model)
        return self

    @abstractmethod
    def _problem_and_plan(self) -> tuple[Problem[Any], Any]:
        """The problem that this answers, and the plan as its planner takes it."""

    @abstractmethod
    def _figures_in_words(self) -> str:
        """Completes "The nearest plan ..."."""

    def _context(self) -> PlanContext:
        return self._made_with

    def _inputs(self) -> tuple[Path, ...]:
        return self._sources
