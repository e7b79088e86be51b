"""What a history counts: jobs, the parts that they used, and orders."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from itertools import pairwise

from tallpole.fitting.doubt import drift
from tallpole.fitting.given import Given
from tallpole.instances.errors import warn
from tallpole.instances.records import Usage
from tallpole.instances.values.cells import fold, shown, some_shown
from tallpole.simulation.stock.past import PastJob, Tree, jobs_by_wra, latest_date


class Counts:
    """Ids are folded. The given parts table says which parts go on an SRA; all others go on the job's WRA."""

    def __init__(
        self, usages: Sequence[Usage], given: Given, first_day: date | None = None, last_day: date | None = None
    ) -> None:
        days = sorted({usage.inducted for usage in usages})
        self.first_day, self.last_day = first_day or days[0], last_day or days[-1]
        self.days = (self.last_day - self.first_day).days + 1
        self.spelling = {fold(id): id for usage in usages for id in (usage.wra, usage.part) if id}
        self.jobs: dict[str, int] = {}  # by WRA
        self.repairs: dict[str, float] = defaultdict(float)  # of each assembly, where its parts were recorded
        self.units: dict[tuple[str, str], Counter[int | None]] = defaultdict(Counter)  # jobs, by use and then units
        self.halves: dict[str, list[int]] = {}  # each part's demands in the two halves of the history
        for wra, jobs in jobs_by_wra(usages).items():
            self._count(wra, jobs, given)
        self.drift = drift(self.halves.values()) if self.days > 1 else 0.0

        self.closed: dict[str, list[int]] = defaultdict(list)  # days that each order took
        self.open: dict[str, list[int]] = defaultdict(list)  # and the age of each that has not come
        end = latest_date(usages)
        for usage in usages:
            if usage.part and usage.ordered and usage.units != 0:
                orders = self.closed if usage.received else self.open
                orders[fold(usage.part)].append(((usage.received or end) - usage.ordered).days)

        before, after = max(pairwise(days), key=lambda pair: pair[1] - pair[0], default=(end, end))
        if len(days) >= 20 and (after - before).days > self.days / 3:
            warn(f"The history has no job between {before} and {after}, which lowers every rate. Is a date mistyped?")
        self._note_spellings()

    def demands(self, part: str) -> int:
        """The jobs that used a part, on any WRA."""
        return sum(self.halves.get(part, ()))

    def _count(self, wra: str, jobs: Sequence[PastJob], given: Given) -> None:
        tree, uses = Tree(wra, given.parts_of), Counter[tuple[str, str]]()
        for job in jobs:
            half = 0 if (job.inducted - self.first_day).days < self.days // 2 else 1
            for part, parent in tree.parents(job.used).items():
                rows = job.used.get(part, [])
                told = len(rows) > 1 or any(usage.units for usage in rows)
                self.units[parent, part][sum(usage.units or 1 for usage in rows) if told else None] += 1
                uses[parent, part] += 1
                self.halves.setdefault(part, [0, 0])[half] += 1
        self.jobs[wra] = len(jobs)
        self.repairs[wra] += len(jobs)
        opened = {parent for parent, _ in uses}
        for use, removed in uses.items():
            if use[1] in opened:
                self.repairs[use[1]] += removed * (1 - given.rows.get(use, {}).get("scrap", 0.0))
        if any(wra in job.used for job in jobs):
            warn(f"Jobs on {shown(self.spelling[wra])} list it as one of its own parts. Those rows are left out.")

    def _note_spellings(self) -> None:
        alike = defaultdict(list)
        for key, id in self.spelling.items():
            alike[re.sub(r"(?<!\d)[\W_]+|[\W_]+(?!\d)", "", key)].append(id)
        if groups := [" / ".join(ids) for ids in alike.values() if len(ids) > 1]:
            warn(f"These ids differ only in spaces or punctuation, and are counted apart: {some_shown(groups)}.")
