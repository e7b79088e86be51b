"""The public results of stocking. They join a plan's data to its reports, and ask for what a page shows around it."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tallpole.planning.result import PlanResult
from tallpole.reports.blocks import Block, Chart, Table
from tallpole.reports.proof import methods_data
from tallpole.reports.report import Report
from tallpole.reports.stock import document, tables, wording
from tallpole.reports.stock.first_screen import Checks
from tallpole.results.curves import Point
from tallpole.results.stock import RealStoreValue, StockSolution, StockSolutions
from tallpole.stock import background
from tallpole.stock.problem import StockProblem

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class StockResult(StockSolution, PlanResult):
    """What `stock.solve` and `stock.evaluate` return. Its JSON keys are its attributes."""

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The pipeline against money spent, with this plan marked.

        Args:
            ax: The matplotlib axes to draw on. Without them, it draws on a new figure.
        """
        return document.plot_plan(self, self._curves, None, ax)

    def plot_wras(self, ax: "Axes | None" = None) -> "Axes":
        """The WRAs with the largest pipelines, before and after.

        Args:
            ax: The matplotlib axes to draw on. Without them, it draws on a new figure.
        """
        return document.plot_wras(self, ax)

    @cached_property
    def _problem(self) -> StockProblem:
        return StockProblem(self._depot, self._wait_model, self._weights, warns=False)

    def _problem_and_plan(self) -> tuple[StockProblem, Any]:
        return self._problem, self._stock

    @cached_property
    def _in_real_store(self) -> RealStoreValue | None:
        return background.in_real_store(self)

    @cached_property
    def _findings(self) -> wording.Findings:
        in_real_store = self._in_real_store if background.has_time_for_real_store(self) else None
        return wording.Findings(self._problem.planner.losses(self._stock), in_real_store)

    @cached_property
    def _curves(self) -> dict[str, list[Point]]:
        return background.curves(self._problem, self)

    @cached_property
    def _background(self) -> document.Background:
        checks = Checks(background.simulated(self), self._in_real_store, background.stress(self))
        return document.Background(self._findings.losses, checks, self._curves)

    @cached_property
    def _contest(self) -> document.Contest | None:
        return background.contest(self._problem, self)

    def _figures_in_words(self) -> str:
        return wording.figures(self)

    def _data(self) -> Table:
        return tables.plan(self)

    def _summary(self) -> list[Block]:
        return wording.plan_summary(self, self._findings)

    def _title(self) -> str:
        return f"Stock plan for {self._depot.name}"

    def _document(self) -> list[Block]:
        return document.plan_document(self, self._background, self._contest)

    def _picture(self) -> Chart:
        return document.curve_chart(self, self._curves, self._contest and self._contest.rival_of(self))

    def _sheets(self) -> list[Table]:
        common = tables.common_buys(self)
        return [common, self._data()] if common.rows else [self._data()]


class StockComparison(StockSolutions[StockResult], Report):
    """What `stock.compare` returns."""

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The pipeline against money spent, with the exact and greedy plans marked.

        Args:
            ax: The matplotlib axes to draw on. Without them, it draws on a new figure.
        """
        return document.plot_plan(self._exact, self._exact._curves, self._greedy, ax)

    def _data(self) -> Table:
        return methods_data(self, wording.vocabulary(self._exact))

    def _summary(self) -> list[Block]:
        return wording.comparison_summary(self, self._exact._findings)

    def _title(self) -> str:
        return self._exact._title()

    def _document(self) -> list[Block]:
        return document.comparison_document(self, self._exact._background)

    def _picture(self) -> Chart:
        return document.curve_chart(self._exact, self._exact._curves, self._greedy)

    def _sheets(self) -> list[Table]:
        return self._exact._sheets()

    def _inputs(self) -> tuple[Path, ...]:
        return self._exact._sources
