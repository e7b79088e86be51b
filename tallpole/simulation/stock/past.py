"""A history as jobs, and where in a WRA's tree each part that a job used belongs."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from datetime import date

from tallpole.instances.records import Usage
from tallpole.instances.values.cells import fold


@dataclass(frozen=True)
class PastJob:
    inducted: date
    used: dict[str, list[Usage]] = field(default_factory=dict)  # by folded id


def jobs_by_wra(usages: Iterable[Usage]) -> dict[str, list[PastJob]]:
    """By folded id. Jobs are in order of induction, and those of one day in the order of their rows."""
    jobs: dict[str, dict[str, PastJob]] = {}
    for usage in usages:
        own = jobs.setdefault(fold(usage.wra), {})
        if usage.job not in own:
            own[usage.job] = PastJob(usage.inducted)
        if usage.part is not None and usage.units != 0:
            own[usage.job].used.setdefault(fold(usage.part), []).append(usage)
    return {wra: sorted(own.values(), key=lambda job: job.inducted) for wra, own in jobs.items()}


def latest_date(usages: Iterable[Usage]) -> date:
    """The day on which orders without a receipt were still open."""
    return max(day for usage in usages for day in (usage.inducted, usage.ordered, usage.received) if day)


class Tree:
    """The assemblies that each part goes on inside one WRA, the highest first. All ids are folded."""

    def __init__(self, wra: str, parts_of: Callable[[str], Iterable[str]]) -> None:
        self.wra = wra
        self.above: dict[str, list[str]] = {wra: []}
        queue = [wra]
        for assembly in queue:
            for part in parts_of(assembly):
                if part not in self.above:
                    queue.append(part)
                self.above.setdefault(part, []).append(assembly)

    def parents(self, used: Collection[str]) -> dict[str, str]:
        """The assembly that each of a job's parts went on. A history does not say, so this is inferred.

        A part goes on the WRA itself if it can, or if the tree lacks it. Otherwise it goes on an SRA that the job
        lists, and failing that on the highest one, which must then have been removed too.
        """
        placed: dict[str, str] = {}
        for part in used:
            while part != self.wra and part not in placed:
                places = self.above.get(part, [self.wra])
                placed[part] = next((place for place in places if place == self.wra or place in used), places[0])
                part = placed[part]
        return placed
