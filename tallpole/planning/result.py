"""What the public results of both problems add to their data: the Pyomo model, and the error for a missed target."""

from abc import abstractmethod
from dataclasses import fields
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, Self

from tallpole.instances.errors import InputError
from tallpole.planning.requests import check_model_file
from tallpole.reports.files import whole_file
from tallpole.reports.proof import why_unreachable
from tallpole.reports.report import Report
from tallpole.results.solution import Solution, UnreachableError


class PlanResult(Solution, Report):
    @classmethod
    def _of(cls, solution: Solution) -> Self:
        return cls(**{each.name: getattr(solution, each.name) for each in fields(solution)})

    @cached_property
    def model(self) -> Any:
        """The Pyomo knapsack over the rows that could be optimal. None where the method uses no model."""
        return self._build_model() if self._build_model else None

    def write_model(self, path: str | PathLike[str]) -> None:
        """Save `model` as an LP or MPS file."""
        from tallpole.models.saving import save_model  # Pyomo is slow to load

        check_model_file(path, self.method, self._sources)
        if self.model is None:
            raise InputError("write_model: no plan met the target, so there is no model.")
        with whole_file(Path(path)) as scratch:
            save_model(self.model, scratch)

    def _delivered(self, write_model: str | PathLike[str] | None = None) -> Self:
        """The last step of a command: refuse a missed target, and save the model if that was asked for."""
        if self._unreachable:
            raise UnreachableError(f"{why_unreachable(self)}. The nearest {self._figures_in_words()}.", self)
        if write_model is not None:
            self.write_model(write_model)
        return self

    @abstractmethod
    def _figures_in_words(self) -> str:
        """Completes "The nearest plan ..."."""

    def _inputs(self) -> tuple[Path, ...]:
        return self._sources
