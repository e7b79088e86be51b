"""A study as a summary, a page and its charts."""

from functools import partial
from pathlib import Path

from tallpole.formulas.stock.wait_models import STORE
from tallpole.reports.blocks import Block, Chart, Column, Facts, Table
from tallpole.reports.report import Report
from tallpole.reports.study.plots import plot_distribution, plot_factor, plot_time
from tallpole.results.records import Record
from tallpole.results.study import ALL, CAUSES, FAILED, TIMEOUT, StudyData


class Study(StudyData, Report):
    """What `tallpole.study` returns."""

    @property
    def _measures(self) -> tuple[str, ...]:
        return ("loss", "excess") if self._outline.problem == "stock" else ("loss",)

    def _summary(self) -> list[Block]:
        tables = [self._methods(), self._causes(), self._factors(self._outline.subject).head(40), self._worst()]
        return [self._headline(), self._facts(), *(table for table in tables if table.rows)]

    def _document(self) -> list[Block]:
        tables = [self._methods(), self._causes(), *map(self._factors, self._outline.methods[1:]), self._worst()]
        return [self._headline(), self._facts(), *self._charts().values(), *(table for table in tables if table.rows)]

    def _data(self) -> Table:
        columns = [Column(name, name) for name in self._outline.columns]
        return Table("Results", columns, [list(row.values()) for row in self.rows])

    def _title(self) -> str:
        return f"Study: {self._outline.name}"

    def _inputs(self) -> tuple[Path, ...]:
        return self._outline.sources

    def _headline(self) -> str:
        subject = self._outline.subject
        line = next((line for line in self.summary if line["method"] == subject), None)
        if line is None:
            return "No run has given a result."
        gain = "saving" if self._outline.problem == "stock" else "gain in availability"
        return (
            f"On average, {subject} misses {in_words(line['loss'], line['loss_high'])} of the possible {gain} "
            f"(its loss). It falls short in {line['runs_with_loss']:,} of {line['runs']:,} runs."
        )

    def _facts(self) -> Facts:
        outline, statuses = self._outline, self._outline.statuses
        done = statuses.total()
        resume = "; the same command resumes the study" if done < outline.runs else ""
        facts = [("Runs", f"{done:,} of {outline.runs:,}{resume}"), ("Optimum proved", f"{statuses['optimal']:,}")]
        if unproved := done - statuses["optimal"] - statuses[FAILED] - statuses[TIMEOUT]:
            facts.append(("Only bounded", f"{unproved:,}; their losses are ranges, which a longer time_limit narrows"))
        for status, label in ((FAILED, "Failed"), (TIMEOUT, "Timed out")):
            if first := next((row for row in self.rows if row["status"] == status), None):
                note = f"left out below; --retry repeats them. Run {first['run']}: {first['message']}"
                facts.append((label, f"{statuses[status]:,}, {note}"))
        if len(outline.releases) > 1:
            facts.append(("Mixed releases", f"tallpole {', '.join(outline.releases)}"))
        facts.append(("Depots", "synthetic" if outline.synthetic else "your own"))
        facts.append(("Results", str(self.folder / "results.csv")))
        return Facts(facts)

    def _lines(self, title: str, keys: list[str], lines: list[Record]) -> Table:
        columns = [
            *(Column(key, key.capitalize()) for key in keys),
            Column("loss", "Mean loss"),
            Column("interval", "95% interval"),
            Column("unspent", "Unspent", ".2%"),
            Column("picks", "Wrong picks", ".2%"),
            Column("worst", "Worst", ".1%"),
            Column("excess", "Mean excess"),
        ]
        rows = [
            (
                *(_level(line[key]) for key in keys),
                in_words(line["loss"], line["loss_high"]),
                in_words(line["loss_interval_low"], line["loss_interval_high"]),
                line["loss_unspent"],
                line["loss_picks"],
                line["loss_max"],
                in_words(line["excess"], line["excess_high"]),
            )
            for line in lines
        ]
        table = Table(title, columns, rows)
        return table if "excess" in self._measures else table.without("excess")

    def _methods(self) -> Table:
        lines = [line for line in self.summary if line["factor"] == ALL and line["method"] != "exact"]
        return self._lines("The methods", ["method"], lines)

    def _causes(self) -> Table:
        titles = ("Greedy rule", "Model", "Dummy items")
        columns = [Column("factor", "Factor"), Column("level", "Level"), Column("store_loss", "Mean loss", ".2%")]
        columns += [Column("interval", "95% interval")]
        columns += [Column(cause, title, ".2%") for cause, title in zip(CAUSES, titles, strict=True)]
        rows = [
            (
                line["factor"],
                _level(line["level"]),
                line["store_loss"],
                in_words(line["store_loss_interval_low"], line["store_loss_interval_high"]),
                *(line[cause] for cause in CAUSES),
            )
            for line in self.causes
        ]
        return Table("In a real store, the loss of the report's plan and its causes", columns, rows, sheet="Causes")

    def _factors(self, method: str) -> Table:
        lines = [line for line in self.summary if line["factor"] != ALL and line["method"] == method]
        return self._lines(f"Loss of {method} by factor", ["factor", "level"], lines)

    def _worst(self) -> Table:
        rows = [
            (
                in_words(row["loss"], row["loss_high"]),
                row["saved"],
                _options(row),
            )
            for row in ([] if self.interrupted else self.worst)
        ]
        heads = [Column("loss", "Loss"), Column("saved", "Depot"), Column("options", "Options")]
        return Table(
            f"Worst cases for {self._outline.subject}, to open with {self._outline.problem} compare", heads, rows
        )

    def _charts(self) -> dict[str, Chart]:
        """By the name of its file."""
        rows = [row for row in self.rows if row["loss"] is not None]
        if not rows:
            return {}
        charts = {"distribution": Chart("Distribution of the loss", partial(plot_distribution, rows=rows))}
        for measure in self._measures:
            for factor in self._outline.varied:
                draw = partial(plot_factor, rows=rows, factor=factor, measure=measure)
                charts[f"{measure}-by-{factor}"] = Chart(f"Mean {measure} by {factor}, with 95% intervals", draw)
        unit = "Places to stock" if self._outline.problem == "stock" else "Actions"
        return charts | {"time": Chart("Time against size", partial(plot_time, rows=rows, unit=unit))}


def _level(level: object) -> object:
    return f"{level:,.12g}" if isinstance(level, int | float) else level


def _options(row: Record) -> str:
    """The options of `compare` that repeat a run."""
    doubt = ("demand_cv", "lead_cv") if row.get("assume") == STORE.name else ()
    names = [name for name in ("budget", "assume", *doubt, "ties", "horizon") if name in row]
    return " ".join(f"--{name.replace('_', '-')} {row[name]}" for name in names)


def in_words(low: float | None, high: float | None) -> str:
    """A share that is known only to lie in a range.

    >>> in_words(0.0123, 0.012301), in_words(0.01, 0.02), in_words(0.01, None)
    ('1.23%', '1.00% to 2.00%', '1.00% or more')
    """
    if low is None:
        return ""
    if high is None:
        return f"{low:.2%} or more"
    return f"{low:.2%}" if high - low < 5e-5 else f"{low:.2%} to {high:.2%}"
