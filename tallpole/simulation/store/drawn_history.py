"""Jobs drawn in a store, for a history."""

from collections.abc import Mapping

import numpy as np

from tallpole.simulation.stock.drawn_history import DrawnJob, whole_days
from tallpole.simulation.store.drawing import draw_workload, poisson_inductions
from tallpole.simulation.store.groups import PlayedGroup
from tallpole.simulation.store.playing import StorePlay


def drawn_store_jobs(store: PlayedGroup, stock: Mapping[str, int], days: int, seed: int) -> list[DrawnJob]:
    """The shelves start full, as they do in a replay."""
    random = np.random.default_rng([seed, 1])
    inductions = [poisson_inductions(wra.rate or 0.0, days, 1, random) for wra in store.wras]
    work = draw_workload(store, inductions, days=days, runs=1, under_way=False, random=random)
    play = StorePlay(store, work, np.array([stock[shelf.part] for shelf in store.shelves], dtype=np.intp))
    jobs = [DrawnJob(day, store.wras[wra].part, []) for day, wra in zip(work.days.tolist(), work.wra, strict=True)]
    for stage in reversed(play.resupplies):
        orders = whole_days(stage.sent, stage.back - stage.sent, days, random)
        rows = np.column_stack([stage.job, stage.shelf, stage.units, orders])
        for job, shelf, units, ordered, received in rows.tolist():
            jobs[job].used.append((store.shelves[shelf].part, units, ordered, received))
    return jobs
