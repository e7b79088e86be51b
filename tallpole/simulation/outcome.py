"""What the results of both simulations share."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from tallpole.reports.blocks import Block, Chart, Figures
from tallpole.reports.report import Report
from tallpole.results.records import Record
from tallpole.simulation.plots import plot_against_prediction

Interval = tuple[float, float]

ROWS_SHOWN = 10


def figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 10_000 else f"{value:,.2f}" if abs(value) >= 1 else f"{value:.3g}"


def span(interval: Interval) -> str:
    return "exact" if interval[0] == interval[1] else f"95%: {figure(interval[0])} to {figure(interval[1])}"


def with_interval(value: float, interval: Interval) -> str:
    return f"{figure(value)}  ({span(interval)})"


def against(simulated: float, interval: Interval, predicted: float) -> str:
    """A simulated figure beside its prediction, in words."""
    slack = 1e-9 * abs(predicted)
    if interval[0] - slack <= predicted <= interval[1] + slack:
        return "agrees with the prediction"
    if predicted <= 0:
        return f"is {'above' if simulated > predicted else 'below'} the prediction"
    change = simulated / predicted - 1
    return f"is {abs(change):.{1 if abs(change) >= 0.001 else 2}%} {'above' if change > 0 else 'below'} the prediction"


@dataclass(frozen=True, kw_only=True, repr=False)
class Outcome(Report):
    """`interval` is the 95% interval of the main figure, and `precise` says if it is within `precision` of it."""

    interval: Interval
    predicted: float
    cost: float
    seed: int
    precision: float
    precise: bool
    interrupted: bool
    wras: list[Record]
    _sources: tuple[Path, ...] = field(default=(), compare=False)

    def _keys(self, names: str) -> dict[str, Any]:
        values = {name: getattr(self, name) for name in names.split()}
        return {name: list(value) if isinstance(value, tuple) else value for name, value in values.items()}

    def _precision_in_words(self, value: float) -> str:
        asked = f"{100 * self.precision:.3g}%"
        if self.interval[0] == self.interval[1]:
            return "exact: nothing was left to chance"
        if not value:
            return "not reached: the figure was 0 in every run, so only its upper limit is known"
        reached = f"within {100 * (self.interval[1] / value - 1):.2g}%" if self.interval[1] < 2 * value else "unknown"
        if self.precise:
            return f"{reached} ({asked} asked)"
        cause = "interrupted" if self.interrupted else "out of time; raise --time-limit"
        return f"{asked} not reached: {reached} ({cause})"

    def _page(self, headline: Mapping[str, tuple[float | None, Interval | None]], key: str, what: str) -> list[Block]:
        """The summary with every WRA, and a chart of each one's `key` against its prediction."""
        finding, facts, _ = self._summary()
        figures = [(name, figure(value or 0.0), span(ends)) for name, (value, ends) in headline.items() if ends]
        points = [(wra.predicted, wra[key], *wra.interval) for wra in self.wras]
        chart = Chart(f"Each WRA's {what}", partial(plot_against_prediction, points=points, what=what))
        return [finding, Figures(figures), chart, facts, self._data()]

    def _inputs(self) -> tuple[Path, ...]:
        return self._sources
