"""What a simulation of the week found."""

from dataclasses import dataclass
from typing import Any

from tallpole.reports.blocks import Block, Column, Facts, Table
from tallpole.simulation.outcome import ROWS_SHOWN, Interval, Outcome, against, figure, with_interval


@dataclass(frozen=True, kw_only=True, repr=False)
class WeekSimulation(Outcome):
    """`availability` is the expected credit. Hodges (1993) credits the expected jobs done instead: `predicted` is that
    by the formulas, and `credit_of_expectation` by simulation. The gains are None without a plan.

    Each of `wras` has `part`, `late` with its `interval` and `predicted`, `availability` and `weeks`.
    """

    horizon: float
    actions: list[str]
    availability: float
    credit_of_expectation: float
    late: float
    late_interval: Interval
    predicted_late: float
    baseline: float
    gain: float | None
    gain_interval: Interval | None
    predicted_gain: float | None

    def to_dict(self) -> dict[str, Any]:
        return self._keys(
            "horizon seed cost actions availability interval predicted credit_of_expectation late late_interval "
            "predicted_late baseline gain gain_interval predicted_gain precision precise wras"
        )

    def _summary(self) -> list[Block]:
        finding = f"The simulated availability {against(self.availability, self.interval, self.predicted)}."
        facts = [
            ("Availability (expected credit)", with_interval(self.availability, self.interval)),
            ("Credit of the expected jobs", figure(self.credit_of_expectation)),
            ("Predicted", figure(self.predicted)),
            ("Late jobs", with_interval(self.late, self.late_interval)),
            ("Predicted late jobs", figure(self.predicted_late)),
        ]
        if self.gain is not None and self.gain_interval and self.predicted_gain is not None:
            finding += f" The plan's gain {against(self.gain, self.gain_interval, self.predicted_gain)}."
            facts += [
                ("Gain", with_interval(self.gain, self.gain_interval)),
                ("Predicted gain", figure(self.predicted_gain)),
                ("Cost of the plan", f"{self.cost:,.2f}"),
            ]
        facts += [("Precision", f"{self._precision_in_words(self.availability)}, seed {self.seed}")]
        return [finding, Facts(facts), self._data().head(ROWS_SHOWN)]

    def _data(self) -> Table:
        columns = [Column("part", "WRA"), Column("late", "Late jobs", ",.3f")]
        columns += [Column("low", "95% from", ",.3f"), Column("high", "to", ",.3f")]
        columns += [Column("predicted", "Predicted", ",.3f"), Column("availability", "Availability", ",.3f")]
        wras = sorted(self.wras, key=lambda wra: -wra.late)
        rows = [(wra.part, wra.late, *wra.interval, wra.predicted, wra.availability, wra.weeks) for wra in wras]
        return Table("WRAs, most late jobs first", [*columns, Column("weeks", "Weeks", ",d")], rows)

    def _document(self) -> list[Block]:
        headline = {
            "Availability": (self.availability, self.interval),
            "Late jobs": (self.late, self.late_interval),
            "Gain": (self.gain, self.gain_interval),
        }
        return self._page(headline, "late", "late jobs")

    def _title(self) -> str:
        return "Simulation of the week"
