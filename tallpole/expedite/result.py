"""The public results of expediting. They join a plan's data to its reports, and ask for what a page shows around it."""

from pathlib import Path
from typing import TYPE_CHECKING

from tallpole.expedite import background
from tallpole.expedite.problem import ExpediteProblem
from tallpole.instances.records import Action
from tallpole.planning.result import PlanResult
from tallpole.reports.blocks import Block, Table
from tallpole.reports.expedite import document, tables, wording
from tallpole.reports.proof import methods_data
from tallpole.reports.report import Report
from tallpole.results.expedite import ExpediteSolution, ExpediteSolutions

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class ExpediteResult(ExpediteSolution, PlanResult):
    """What `expedite.solve` and `expedite.evaluate` return. Its JSON keys are its attributes."""

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Availability against money spent, with this plan marked."""
        return document.plot_plan(self, background.curves(self), [], ax)

    def plot_wras(self, ax: "Axes | None" = None) -> "Axes":
        """The WRAs with the most late jobs, before and after."""
        return document.plot_wras(self, ax)

    def _problem_and_plan(self) -> tuple[ExpediteProblem, list[Action]]:
        problem, taken = ExpediteProblem(self._depot, self.horizon), set(self.actions)
        return problem, [action for action in problem.planner.week.actions if action.id in taken]

    def _figures_in_words(self) -> str:
        return wording.figures(self)

    def _data(self) -> Table:
        return tables.plan(self)

    def _summary(self) -> list[Block]:
        return wording.plan_summary(self)

    def _title(self) -> str:
        return f"Expediting plan for {self._depot.name}"

    def _sheets(self) -> list[Table]:
        return []  # the work list is the plan

    def _document(self) -> list[Block]:
        return document.plan_document(self, background.curves(self), background.contest(self))


class ExpediteComparison(ExpediteSolutions[ExpediteResult], Report):
    """What `expedite.compare` returns. `comparison["greedy"]` is one method's `ExpediteResult`."""

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Availability against money spent, with the exact and greedy plans marked."""
        return document.plot_plan(self._exact, background.curves(self._exact), [self._greedy], ax)

    def _data(self) -> Table:
        return methods_data(self, wording.vocabulary(self._exact))

    def _summary(self) -> list[Block]:
        return wording.comparison_summary(self)

    def _title(self) -> str:
        return self._exact._title()

    def _sheets(self) -> list[Table]:
        return []  # the work list is the plan

    def _document(self) -> list[Block]:
        return document.plan_document(self._exact, background.curves(self._exact), self)

    def _inputs(self) -> tuple[Path, ...]:
        return self._exact._sources
