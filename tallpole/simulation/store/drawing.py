"""A workload drawn at random: Poisson jobs, each of which needs a part by chance."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from tallpole.instances.tables.shelves import Shelf
from tallpole.simulation.sampling import Floats, Indices, successes
from tallpole.simulation.store.groups import PlayedGroup, is_cannibalised
from tallpole.simulation.store.workload import BEFORE_THE_RUN, FIRST_JOB, DemandStage, Workload


class DrawnJobs(NamedTuple):
    """One WRA's jobs, by run and then by day."""

    run: Indices
    days: Floats


class _Repairs(NamedTuple):
    numbers: Indices
    run: Indices


class _DrawnDemands(NamedTuple):
    """Demands on one shelf, all for the same number of units."""

    shelf: int
    units: int
    cannibalised: bool
    made_by: Indices
    run: Indices


_Assemblies = dict[tuple[bool, str | None], _Repairs]  # by whether it is a WRA, and its id


def poisson_inductions(rate: float, days: float, runs: int, random: np.random.Generator) -> DrawnJobs:
    moments = np.sort(random.random(random.poisson(rate * days * runs))) * runs
    run = np.minimum(moments.astype(np.intp), runs - 1)
    return DrawnJobs(run, (moments - run) * days)


def draw_workload(
    group: PlayedGroup,
    inductions: Sequence[DrawnJobs],
    *,
    days: float,
    runs: int,
    under_way: bool,
    random: np.random.Generator,
) -> Workload:
    """The demands of each WRA's jobs. In a store that is `under_way`, a run begins part of the way through a batch."""
    assemblies: _Assemblies = {}
    first = FIRST_JOB
    for wra, jobs in zip(group.wras, inductions, strict=True):
        assemblies[True, wra.part] = _Repairs(first + np.arange(len(jobs.run)), jobs.run)
        first += len(jobs.run)
    stages = []
    for numbers in group.stages:
        drawn: list[_DrawnDemands] = []
        for number in numbers:
            drawn += _demands(number, group.shelves[number], assemblies, random)
            if under_way and group.batch[number] > 1:
                drawn += _awaiting_batch(number, group.shelves[number], runs, random)
        stages.append(_stage(group, numbers, drawn))
        if stages[-1].are_sras:
            assemblies |= _repair_or_scrap(group, numbers, stages[-1], first, random)
            first += len(stages[-1].shelf)
    return Workload(
        wra=np.repeat(np.arange(len(inductions)), [len(jobs.run) for jobs in inductions]),
        run=np.concatenate([jobs.run for jobs in inductions]),
        days=np.concatenate([jobs.days for jobs in inductions]),
        stages=stages,
        last_batch_closes=days + _days_to_close(group, stages, runs, random),
    )


def _demands(
    number: int, shelf: Shelf, assemblies: Mapping[tuple[bool, str | None], _Repairs], random: np.random.Generator
) -> Iterable[_DrawnDemands]:
    for use in shelf.uses:
        repairs = assemblies[use.by_wra, use.line.parent]
        needing = successes(len(repairs.run), use.line.rf, random)
        yield _DrawnDemands(number, use.quantity, is_cannibalised(use), repairs.numbers[needing], repairs.run[needing])


def _awaiting_batch(number: int, shelf: Shelf, runs: int, random: np.random.Generator) -> Iterable[_DrawnDemands]:
    """In the long run, every count of demands short of a batch is as likely."""
    shares = [use.demand / shelf.demand for use in shelf.uses]
    counts = random.multinomial(random.integers(shelf.batch, size=runs), shares)
    for use, by_run in zip(shelf.uses, counts.T, strict=True):
        run = np.repeat(np.arange(runs), by_run)
        yield _DrawnDemands(number, use.quantity, False, np.full(len(run), BEFORE_THE_RUN), run)


def _stage(group: PlayedGroup, numbers: Sequence[int], drawn: Sequence[_DrawnDemands]) -> DemandStage:
    counts = [len(each.run) for each in drawn]
    are_sras = group.shelves[numbers[0]].is_sra
    shelves = [group.shelves[each.shelf] for each in drawn]
    times = [shelf.process_days if are_sras else shelf.lead_days for shelf in shelves]
    return DemandStage(
        are_sras=are_sras,
        shelf=np.repeat([each.shelf for each in drawn], counts),
        run=np.concatenate([each.run for each in drawn]),
        made_by=np.concatenate([each.made_by for each in drawn]),
        units=np.repeat([each.units for each in drawn], counts),
        resupply_days=np.repeat(np.array(times, dtype=float), counts),
        cannibalised=np.flatnonzero(np.repeat([each.cannibalised for each in drawn], counts)),
    )


def _repair_or_scrap(
    group: PlayedGroup, numbers: Sequence[int], stage: DemandStage, first_repair: int, random: np.random.Generator
) -> _Assemblies:
    """Give each scrapped SRA its lead time, and return the repairs of the others."""
    repairs: _Assemblies = {}
    for number in numbers:
        shelf = group.shelves[number]
        removed = np.arange(*np.searchsorted(stage.shelf, [number, number + 1]))
        scrapped = successes(len(removed), shelf.scrap, random)
        stage.resupply_days[removed[scrapped]] = shelf.lead_days
        repaired = np.delete(removed, scrapped)
        repairs[False, shelf.part] = _Repairs(first_repair + repaired, stage.run[repaired])
    return repairs


def _days_to_close(group: PlayedGroup, stages: Sequence[DemandStage], runs: int, random: np.random.Generator) -> Floats:
    """By shelf and run, the time from the run's end to the demand that would close its last batch."""
    days = np.zeros((len(group.shelves), runs))
    batched = np.flatnonzero(group.batch > 1)
    if len(batched):
        counts = np.zeros(days.shape, dtype=np.intp)
        for stage in stages:
            np.add.at(counts, (stage.shelf, stage.run), 1)
        lacking = -counts[batched] % group.batch[batched, None]
        days[batched] = random.standard_gamma(lacking) / group.demand[batched, None]
    return days
