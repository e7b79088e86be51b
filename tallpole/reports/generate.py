"""What `generate` wrote, in words."""

from tallpole.instances.generator.expedite import HORIZON
from tallpole.reports.blocks import Block, Column, Facts, Table
from tallpole.reports.report import Report
from tallpole.results.generate import GeneratedData


class Generated(GeneratedData, Report):
    """What the command prints. The function returns the depot itself."""

    def _summary(self) -> list[Block]:
        made = self.to_dict()
        facts = [("WRAs", f"{made['wras']:,}"), ("Places to stock", f"{made['positions']:,}")]
        if self.depot.week:
            facts.append(("Week", f"{made['jobs']:,} jobs and {made['actions']:,} actions, for --horizon {HORIZON}"))
        files = ", ".join(made["files"])
        return [f"Wrote a synthetic depot from seed {self.seed} to {self.folder}: {files}.", Facts(facts)]

    def _data(self) -> Table:
        return Table("Files", [Column("file", "File")], [[str(path)] for path in self.depot.sources])
