"""The public results of expediting. They join a plan's data to its reports, and ask for what a page shows around it."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from tallpole.expedite import background
from tallpole.expedite.problem import ExpediteProblem
from tallpole.instances.records import Action
from tallpole.planning.result import PlanResult
from tallpole.reports.blocks import Block, Chart, Table
from tallpole.reports.expedite import document, tables, wording
from tallpole.reports.proof import methods_data
from tallpole.reports.report import Report
from tallpole.results.curves import CurvePoints
from tallpole.results.expedite import ExpediteSolution, ExpediteSolutions

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class ExpediteResult(ExpediteSolution, PlanResult):
    """What `expedite.solve` and `expedite.evaluate` return. Its JSON keys are its attributes."""

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Availability against money spent, with this plan marked.

        Args:
            ax: The matplotlib axes to draw on. Without them, it draws on a new figure.
        """
        return document.plot_plan(self, self._curves, [], ax)

    def plot_wras(self, ax: "Axes | None" = None) -> "Axes":
        """The WRAs with the most late jobs, before and after.

        Args:
            ax: The matplotlib axes to draw on. Without them, it draws on a new figure.
        """
        return document.plot_wras(self, ax)

    def _problem_and_plan(self) -> tuple[ExpediteProblem, list[Action]]:
        return ExpediteProblem(self._depot, self.horizon), background.actions_taken(self, self._depot)

    @cached_property
    def _curves(self) -> CurvePoints:
        return background.curves(self)

    @cached_property
    def _background(self) -> document.WeekBackground:
        return document.WeekBackground(background.simulated(self), background.slippage(self), self._curves)

    @cached_property
    def _contest(self) -> document.Rivals:
        return background.contest(self)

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
        return document.plan_document(self, self._background, self._contest)

    def _picture(self) -> Chart:
        return document.curve_chart(self, self._curves, self._contest)


class ExpediteComparison(ExpediteSolutions[ExpediteResult], Report):
    """What `expedite.compare` returns."""

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Availability against money spent, with the exact and greedy plans marked.

        Args:
            ax: The matplotlib axes to draw on. Without them, it draws on a new figure.
        """
        return document.plot_plan(self._exact, self._exact._curves, [self._greedy], ax)

    def _data(self) -> Table:
        return methods_data(self, wording.vocabulary(self._exact))

    def _summary(self) -> list[Block]:
        return wording.comparison_summary(self)

    def _title(self) -> str:
        return self._exact._title()

    def _sheets(self) -> list[Table]:
        return []  # the work list is the plan

    def _document(self) -> list[Block]:
        return document.plan_document(self._exact, self._exact._background, self)

    def _picture(self) -> Chart:
        return document.curve_chart(self._exact, self._exact._curves, self)

    def _inputs(self) -> tuple[Path, ...]:
        return self._exact._sources
