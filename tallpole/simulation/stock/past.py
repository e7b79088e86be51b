"""A history as jobs, and where in a WRA's tree each part that a job used belongs."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date

from tallpole.instances.errors import InputError, warn
from tallpole.instances.records import Position, Usage
from tallpole.instances.values.cells import fold, some_shown


@dataclass(frozen=True)
class PastJob:
    id: str
    inducted: date
    used: dict[str, list[Usage]] = field(default_factory=dict)  # by folded id


def jobs_by_wra(usages: Iterable[Usage]) -> dict[str, list[PastJob]]:
    """By folded id. Jobs are in order of induction, and those of one day in the order of their rows."""
    jobs: dict[str, dict[str, PastJob]] = {}
    for usage in usages:
        own = jobs.setdefault(fold(usage.wra), {})
        if usage.job not in own:
            own[usage.job] = PastJob(usage.job, usage.inducted)
        if usage.part is not None and usage.units != 0:
            own[usage.job].used.setdefault(fold(usage.part), []).append(usage)
    return {wra: sorted(own.values(), key=lambda job: job.inducted) for wra, own in jobs.items()}


def latest_date(usages: Iterable[Usage]) -> date:
    """The day on which orders without a receipt were still open."""
    return max(day for usage in usages for day in (usage.inducted, usage.ordered, usage.received) if day)


def replayed_wras(wras: Sequence[Position], usages: Iterable[Usage]) -> list[Position]:
    """The WRAs that have past jobs. Those that only the depot or only the history has are named in a warning."""
    past = {fold(wra): wra for wra in {usage.wra for usage in usages}}
    known = {fold(wra.part) for wra in wras}
    others = sorted(wra for key, wra in past.items() if key not in known)
    if not known & past.keys():
        found = f"its jobs are on {some_shown(others)}" if others else "it has no jobs"
        raise InputError(f"history: {found}, but the depot's WRAs are {some_shown([wra.part for wra in wras])}.")
    idle = [wra.part for wra in wras if fold(wra.part) not in past]
    _warn_of(others, "The depot lacks these WRAs of the history, so their jobs are left out")
    _warn_of(idle, "The history has no job on these WRAs, so the result and the prediction leave them out")
    return [wra for wra in wras if fold(wra.part) in past]


def warn_of_parts(unknown: Iterable[str], unlisted_sras: Iterable[str]) -> None:
    """Name the parts that a replay leaves out, and the SRAs whose own parts the history never lists."""
    _warn_of(sorted(unknown), "The depot lacks these parts on the WRAs that used them, so no job waits for them")
    _warn_of(
        sorted(unlisted_sras), "The history lists no parts of these SRAs, so the stock of their parts does not count"
    )


def _warn_of(ids: list[str], message: str) -> None:
    if ids:
        warn(f"{message}: {some_shown(ids)}.")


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
