"""What a study found."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from tallpole.reports.blocks import Block, Chart, Column, Facts, Table
from tallpole.reports.report import Report
from tallpole.results.records import Record
from tallpole.study.design import Design
from tallpole.study.folder import columns, rows_of
from tallpole.study.measuring import FAILED, TIMEOUT, Entry
from tallpole.study.plots import plot_distribution, plot_factor, plot_time
from tallpole.study.summary import ALL, in_words, summarise

WORST_CASES = 5


@dataclass(frozen=True, repr=False)
class Study(Report):
    """`rows` is results.csv, `summary` is summary.csv, and `worst` holds the rows whose depots are saved."""

    folder: Path
    interrupted: bool
    _design: Design
    _records: list[Entry]

    @cached_property
    def rows(self) -> list[Record]:
        return list(map(Record, rows_of(self._records, columns(self._design))))

    @cached_property
    def summary(self) -> list[Record]:
        return list(map(Record, summarise(self.rows, self._design.varied)))

    @cached_property
    def worst(self) -> list[Record]:
        """The greedy rule's largest losses, each on another depot. `saved` is where the depot is."""
        rows = [row for row in self.rows if row["method"] == self._subject and row["loss"]]
        runs = {run.number: run for run in self._design.runs()}
        found: dict[object, Record] = {}
        for row in sorted(rows, key=lambda row: -row["loss"]):
            run = runs[row["run"]]
            saved = self.folder / "worst" / f"run-{run.number}"
            if run.depot is not None and len(run.depot.sources) == 1:
                saved /= run.depot.sources[0].name
            found.setdefault(row.get("depot") or (run.seed, run.recipe), Record(row, saved=str(saved)))
            if len(found) == WORST_CASES:
                break
        return list(found.values())

    def to_dict(self) -> dict[str, Any]:
        return {
            "problem": self._design.problem,
            "folder": str(self.folder),
            "runs": len(self._design),
            "finished": len(self._records),
            **{status: self._statuses[status] for status in ("optimal", "bounded", FAILED, TIMEOUT)},
            "summary": self.summary,
            "worst": self.worst,
        }

    @property
    def _subject(self) -> str:
        """The method that the headline and the worst cases are about."""
        return next(method for method in ("greedy", "greedy-fill", "hull", "exact") if method in self._design.methods)

    @property
    def _measures(self) -> tuple[str, ...]:
        return ("loss", "excess") if self._design.problem == "stock" else ("loss",)

    @cached_property
    def _statuses(self) -> Counter[str]:
        return Counter(record["rows"][0]["status"] for record in self._records)

    def _summary(self) -> list[Block]:
        tables = [self._methods(), self._factors(self._subject).head(40), self._worst()]
        return [*self._opening(), *(table for table in tables if table.rows)]

    def _document(self) -> list[Block]:
        tables = [self._methods(), *map(self._factors, self._design.methods[1:]), self._worst()]
        return [*self._opening(), *self._charts().values(), *(table for table in tables if table.rows)]

    def _data(self) -> Table:
        return Table("Results", [Column(n, n) for n in columns(self._design)], [list(r.values()) for r in self.rows])

    def _title(self) -> str:
        return f"Study: {self._design.file.stem}"

    def _inputs(self) -> tuple[Path, ...]:
        return (*self._design.sources, self.folder / "study.json")

    def _opening(self) -> list[Block]:
        done, total, statuses = len(self._records), len(self._design), self._statuses
        facts = [("Runs", f"{done:,} of {total:,}" + ("; the same command resumes the study" if done < total else ""))]
        facts.append(("Optimum proved", f"{statuses['optimal']:,}"))
        if unproved := done - statuses["optimal"] - statuses[FAILED] - statuses[TIMEOUT]:
            facts.append(("Only bounded", f"{unproved:,}; their losses are ranges, which a longer time_limit narrows"))
        for status, label in ((FAILED, "Failed"), (TIMEOUT, "Timed out")):
            if first := next((row for row in self.rows if row["status"] == status), None):
                note = f"left out below; --retry repeats them. Run {first['run']}: {first['message']}"
                facts.append((label, f"{statuses[status]:,}, {note}"))
        if len(releases := sorted({record["versions"]["tallpole"] for record in self._records})) > 1:
            facts.append(("Mixed releases", f"tallpole {', '.join(releases)}"))
        facts.append(("Depots", "your own" if self._design.depots else "synthetic"))
        facts.append(("Results", str(self.folder / "results.csv")))
        line = next((line for line in self.summary if line["method"] == self._subject), None)
        if line is None:
            return ["No run has given a result.", Facts(facts)]
        gain = "saving" if self._design.problem == "stock" else "gain in availability"
        headline = (
            f"On average, {self._subject} misses {in_words(line['loss'], line['loss_high'])} of the possible {gain} "
            f"(its loss). It falls short in {line['runs_with_loss']:,} of {line['runs']:,} runs."
        )
        return [headline, Facts(facts)]

    def _lines(self, title: str, keys: list[str], lines: list[Record]) -> Table:
        heads = [Column(key, key.capitalize()) for key in keys]
        heads += [Column("loss", "Mean loss"), Column("interval", "95% interval")]
        heads += [Column("unspent", "Unspent", ".2%"), Column("picks", "Wrong picks", ".2%")]
        heads += [Column("worst", "Worst", ".1%"), Column("excess", "Mean excess")][: len(self._measures)]
        rows = [
            (
                *(f"{line[key]:,.12g}" if isinstance(line[key], int | float) else line[key] for key in keys),
                in_words(line["loss"], line["loss_high"]),
                in_words(line["loss_interval_low"], line["loss_interval_high"]),
                *(line["loss_unspent"], line["loss_picks"], line["loss_max"]),
                in_words(line["excess"], line["excess_high"]),
            )[: len(heads)]
            for line in lines
        ]
        return Table(title, heads, rows)

    def _methods(self) -> Table:
        lines = [line for line in self.summary if line["factor"] == ALL and line["method"] != "exact"]
        return self._lines("The methods", ["method"], lines)

    def _factors(self, method: str) -> Table:
        lines = [line for line in self.summary if line["factor"] != ALL and line["method"] == method]
        return self._lines(f"Loss of {method} by factor", ["factor", "level"], lines)

    def _worst(self) -> Table:
        settings = [name for name in ("assume", "ties", "horizon") if name in self._design.levels]
        rows = [
            (
                in_words(row["loss"], row["loss_high"]),
                row["saved"],
                " ".join(f"--{name} {row[name]}" for name in ("budget", *settings)),
            )
            for row in ([] if self.interrupted else self.worst)
        ]
        heads = [Column("loss", "Loss"), Column("saved", "Depot"), Column("options", "Options")]
        return Table(f"Worst cases for {self._subject}, to open with {self._design.problem} compare", heads, rows)

    def _charts(self) -> dict[str, Chart]:
        """By the name of its file."""
        rows = [row for row in self.rows if row["loss"] is not None]
        if not rows:
            return {}
        charts = {"distribution": Chart("Distribution of the loss", partial(plot_distribution, rows=rows))}
        for measure in self._measures:
            for factor in self._design.varied:
                draw = partial(plot_factor, rows=rows, factor=factor, measure=measure)
                charts[f"{measure}-by-{factor}"] = Chart(f"Mean {measure} by {factor}, with 95% intervals", draw)
        unit = "Places to stock" if self._design.problem == "stock" else "Actions"
        return charts | {"time": Chart("Time against size", partial(plot_time, rows=rows, unit=unit))}
