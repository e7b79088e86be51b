"""The jobs that will be late, and the parts to chase, in words and tables."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from tallpole.instances.tables.places import place_text
from tallpole.reports.blocks import Block, Chart, Column, Table
from tallpole.reports.expedite.measure import measure_of
from tallpole.reports.expedite.tables import day_text
from tallpole.reports.expedite.wording import BARS_SHOWN, assumptions
from tallpole.reports.plots import part_label, plot_bars
from tallpole.reports.report import Report
from tallpole.results.explanation import ExpediteCauses
from tallpole.results.records import Record

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROWS_SHOWN = 8


class ExpediteExplanation(ExpediteCauses, Report):
    """What `expedite.explain` returns."""

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The parts that are most worth chasing.

        Args:
            ax: The matplotlib axes to draw on. Without them, it draws on a new figure.
        """
        top = self.parts[:BARS_SHOWN]
        labels = [part_label(part) for part in top]
        return plot_bars(labels, [part.gain for part in top], f"{measure_of(self._depot).title} to gain", ax=ax)

    def _finding(self) -> str:
        late, horizon = math.fsum(job.late for job in self.jobs), day_text(self._depot, self.horizon)
        finding = (
            f"{'Under the plan' if self.actions else 'As things stand'}, {late:,.2f} of {len(self.jobs):,} jobs are "
            f"expected to miss the horizon, {horizon}. {measure_of(self._depot).phrase.capitalize()} is "
            f"{self.availability:,.3f}, and would be {self.ceiling:,.3f} if no part were late."
        )
        first = self.parts[0] if self.parts else None
        if first and first.gain:
            finding += f" Chase {first.part} on {place_text(first.used_on)} first: it can add up to {first.gain:,.3f}."
        elif first and first.jobs_held and self.ceiling > self.availability:
            finding += " No one part adds to it alone: chase together those that hold the same jobs."
        return finding

    def _summary(self) -> list[Block]:
        tables = [self._parts_to_chase(), self._jobs([job for job in self.jobs if job.late])]
        return [self._finding(), *(table.head(_ROWS_SHOWN) for table in tables if table.rows)]

    def _title(self) -> str:
        return f"Parts to chase for {self._depot.name}"

    def _document(self) -> list[Block]:
        chart = Chart("The most that each part could add", self.plot)
        return [self._finding(), chart, self._parts_to_chase(), self._jobs(self.jobs), assumptions(self._depot)]

    def _data(self) -> Table:
        columns = [Column("part", "Part"), Column("name", "Name"), Column("used_on", "Used on")]
        columns += [Column("gain", "Most gain", ",.3f"), Column("jobs_held", "Jobs held", ",.2f")]
        columns += [Column("demand", "Demand", ",.1f"), Column("units_in_time", "In time", ",d")]
        columns += [Column("units_late", "Too late", ",d"), Column("next_due", "Next due", "g")]
        rows = [[*(part | {"used_on": place_text(part.used_on)}).values()] for part in self.parts]
        return Table("Parts", [*columns, Column("cutoff", "Cut-off", "g")], rows)

    def _parts_to_chase(self) -> Table:
        columns = [*self._data().columns[:7], Column("cutoff", "Needed before"), Column("late", "Due too late")]
        rows = []
        for part in self.parts:
            if part.jobs_held:
                who = part.part, part.name, place_text(part.used_on)
                figures = part.gain, part.jobs_held, part.demand, part.units_in_time
                late = None
                if part.next_due is not None:
                    late = f"{part.units_late:,} from {day_text(self._depot, part.next_due)}"
                rows.append((*who, *figures, day_text(self._depot, part.cutoff), late))
        note = (
            f"Most gain is the rise in {measure_of(self._depot).label} if that part alone were never late. "
            "Jobs held are the expected jobs that it makes late, alone or with others. "
            "Demand and In time are in units, and units count as in time or too late by their stated days."
        )
        return Table("Parts to chase", columns, rows, note=note).without_blanks()

    def _jobs(self, jobs: Sequence[Record]) -> Table:
        columns = [Column("wra", "WRA"), Column("job", "Job", ",d"), Column("day", "Inducted")]
        columns += [Column("contribution", "Contribution", ",.3f"), Column("late", "Chance late", ".0%")]
        rows = [
            (job.wra, job.job, day_text(self._depot, job.day), job.contribution, job.late, _to_blame(job))
            for job in sorted(jobs, key=lambda job: (not job.blame, -job.late))
        ]
        return Table("Jobs, those most at risk from parts first", [*columns, Column("blame", "To blame")], rows)

    def _inputs(self) -> tuple[Path, ...]:
        return self._sources


def _to_blame(job: Record) -> str | None:
    if job.blame:
        return ", ".join(f"{cause.part} {cause.chance:.0%}" for cause in job.blame)
    return "inducted after the cut-off" if job.late else None
