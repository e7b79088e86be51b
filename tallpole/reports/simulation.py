"""A simulation in words, tables and a chart."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from tallpole.formulas.stock.wait_models import WAIT_MODELS
from tallpole.reports.blocks import Amount, Block, Chart, Column, Facts, Figures, Table
from tallpole.reports.money import MoneyFormat
from tallpole.reports.report import Report
from tallpole.reports.simulation_plots import plot_against_prediction
from tallpole.results.simulation import ExpediteSimulationData, Interval, SimulationData, StockSimulationData

_ROWS_SHOWN = 10
_SERVICE_COLUMNS = (
    Column("no_wait", "Start at once", ".1%"),
    Column("predicted_no_wait", "Predicted share", ".1%"),
    Column("wait_90_days", "9 in 10 within, days", ",.1f"),
    Column("predicted_wait_90_days", "Predicted days", ",.1f"),
)


class _SimulationReport(SimulationData, Report):
    def _inputs(self) -> tuple[Path, ...]:
        return self._sources

    @property
    def _unit(self) -> str | None:
        """The currency of the main figures, if they are money."""
        return None

    def _page(self, headline: Mapping[str, tuple[float | None, Interval | None]], key: str, what: str) -> list[Block]:
        """The summary with every WRA, and a chart of each one's `key` against its prediction."""
        finding, facts, *_ = self._summary()
        figures = [
            (name, _figure(value or 0.0, self._unit), _span(ends, self._unit))
            for name, (value, ends) in headline.items()
            if ends
        ]
        points = [(wra.predicted, wra[key], *wra.interval) for wra in self.wras]
        chart = Chart(f"Each WRA's {what}", partial(plot_against_prediction, points=points, what=what))
        return [finding, Figures(figures), chart, facts, self._data()]

    def _plan_facts(self, name: str, value: float, interval: Interval, predicted: float) -> list[tuple[str, str]]:
        return [
            (name.capitalize(), _with_interval(value, interval, self._unit)),
            (f"Predicted {name}", _figure(predicted, self._unit)),
            ("Cost of the plan", MoneyFormat(self._currency).exact(self.cost)),
        ]

    def _precision_in_words(self, value: float) -> str:
        low, high = self.interval
        if low == high:
            return "exact: nothing was left to chance"
        if not value:
            return "not reached: the figure was 0 in every run, so only its upper limit is known"
        asked = f"{100 * self.precision:.3g}%"
        reached = f"within {100 * (high / value - 1):.2g}%" if high < 2 * value else "unknown"
        if self.precise:
            return f"{reached} ({asked} asked)"
        cause = "interrupted" if self.interrupted else "out of time; raise --time-limit"
        return f"{asked} not reached: {reached} ({cause})"


class StockSimulation(StockSimulationData, _SimulationReport):
    """What `stock.simulate` returns."""

    def _title(self) -> str:
        return "Replay of past jobs" if self.replayed else "Simulation of the depot"

    def _summary(self) -> list[Block]:
        how = "replayed" if self.replayed else "simulated"
        finding = f"The {how} pipeline {_against(self.pipeline, self.interval, self.predicted)}."
        facts = [("Pipeline", _with_interval(self.pipeline, self.interval, self._unit))]
        facts.append(("Predicted", _figure(self.predicted, self._unit)))
        if self.saving is not None and self.saving_interval and self.predicted_saving is not None:
            finding += f" The plan's saving {_against(self.saving, self.saving_interval, self.predicted_saving)}."
            facts += self._plan_facts("saving", self.saving, self.saving_interval, self.predicted_saving)
        if self.replayed:
            finding += " The interval leaves out the luck of which jobs these were."
        elif self._in_store:
            finding += " Both figures take every rate and lead time as stated, with no doubt about them."
        elif self.interval[0] > 1.05 * self.predicted:
            finding += " The formulas take each wait at its mean, and so understate the longest."
        facts += [
            ("Precision", self._precision_in_words(self.pipeline)),
            ("Jobs", f"{self.jobs:,} {how} under {self.assume}, seed {self.seed}"),
        ]
        return [finding, Facts(facts), *(table.head(_ROWS_SHOWN) for table in self._tables())]

    @property
    def _unit(self) -> str | None:
        return self._currency

    @property
    def _in_store(self) -> bool:
        return WAIT_MODELS[self.assume].shared_shelves

    def _tables(self) -> list[Table]:
        """The WRAs' waits and, in a store, their service. Together they are too wide for a screen."""
        table, service = self._data(), [column.key for column in _SERVICE_COLUMNS]
        if not self._in_store:
            return [table]
        waits = [column.key for column in table.columns[1:] if column.key not in service]
        return [table.without(*service), replace(table.without(*waits), title="Service")]

    def _data(self) -> Table:
        columns = [
            Column("part", "WRA"),
            *_estimate_columns("awp_days", "AWP days", ",.2f"),
            MoneyFormat(self._currency).column("pipeline", "Pipeline", ",.0f"),
            Column("jobs", "Jobs", ",d"),
        ]
        wras = sorted(self.wras, key=lambda wra: -wra.pipeline)
        rows = [[wra.part, wra.awp_days, *wra.interval, wra.predicted, wra.pipeline, wra.jobs] for wra in wras]
        if self._in_store:
            columns += _SERVICE_COLUMNS
            for row, wra in zip(rows, wras, strict=True):
                row += [wra[column.key] for column in _SERVICE_COLUMNS]
        return Table("WRAs, largest pipeline first", columns, rows)

    def _document(self) -> list[Block]:
        headline = {"Pipeline": (self.pipeline, self.interval), "Saving": (self.saving, self.saving_interval)}
        return self._page(headline, "awp_days", "days awaiting parts")


class ExpediteSimulation(ExpediteSimulationData, _SimulationReport):
    """What `expedite.simulate` returns."""

    def _title(self) -> str:
        return "Simulation of the week"

    @property
    def _measure(self) -> str:
        return "Jobs finished" if self._counts_jobs else "Availability"

    def _summary(self) -> list[Block]:
        against = _against(self.availability, self.interval, self.predicted)
        simulated = _with_interval(self.availability, self.interval)
        if self._counts_jobs:
            finding, facts = f"The simulated number of jobs finished {against}.", [(self._measure, simulated)]
        else:
            finding, facts = f"The simulated availability {against}.", [("Availability (expected credit)", simulated)]
            facts.append(("Credit of the expected jobs", _figure(self.credit_of_expectation)))
        facts += [
            ("Predicted", _figure(self.predicted)),
            ("Late jobs", _with_interval(self.late, self.late_interval)),
            ("Predicted late jobs", _figure(self.predicted_late)),
        ]
        if self.gain is not None and self.gain_interval and self.predicted_gain is not None:
            finding += f" The plan's gain {_against(self.gain, self.gain_interval, self.predicted_gain)}."
            facts += self._plan_facts("gain", self.gain, self.gain_interval, self.predicted_gain)
        facts += [("Precision", f"{self._precision_in_words(self.availability)}, seed {self.seed}")]
        return [finding, Facts(facts), self._data().head(_ROWS_SHOWN)]

    def _data(self) -> Table:
        columns = [
            Column("part", "WRA"),
            *_estimate_columns("late", "Late jobs", ",.3f"),
            Column("availability", self._measure, ",.3f"),
            Column("weeks", "Weeks", ",d"),
        ]
        wras = sorted(self.wras, key=lambda wra: -wra.late)
        rows = [(wra.part, wra.late, *wra.interval, wra.predicted, wra.availability, wra.weeks) for wra in wras]
        return Table("WRAs, most late jobs first", columns, rows)

    def _document(self) -> list[Block]:
        headline = {
            self._measure: (self.availability, self.interval),
            "Late jobs": (self.late, self.late_interval),
            "Gain": (self.gain, self.gain_interval),
        }
        return self._page(headline, "late", "late jobs")


def _estimate_columns(key: str, title: str, style: str) -> list[Column]:
    titles = {key: title, "low": "95% from", "high": "to", "predicted": "Predicted"}
    return [Column(name, heading, style) for name, heading in titles.items()]


def _figure(value: float, currency: str | None = None) -> str:
    style = ",.2f" if abs(value) >= 1 else ".3g"
    return str(Amount(value, ",.0f" if abs(value) >= 10_000 else style, currency=currency))


def _span(interval: Interval, currency: str | None) -> str:
    low, high = interval
    return "exact" if low == high else f"95%: {_figure(low, currency)} to {_figure(high, currency)}"


def _with_interval(value: float, interval: Interval, currency: str | None = None) -> str:
    return f"{_figure(value, currency)}  ({_span(interval, currency)})"


def _against(simulated: float, interval: Interval, predicted: float) -> str:
    """A simulated figure beside its prediction, in words."""
    slack = 1e-9 * abs(predicted)
    if interval[0] - slack <= predicted <= interval[1] + slack:
        return "agrees with the prediction"
    side = "above" if simulated > predicted else "below"
    if predicted <= 0:
        return f"is {side} the prediction"
    change = abs(simulated / predicted - 1)
    places = 1 if change >= 0.001 else 2
    return f"is {change:.{places}%} {side} the prediction"
