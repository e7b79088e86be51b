"""The random draws for a stream of jobs: when they come, what they need, and how long each order takes.

None of it depends on stock, so every plan can be played against the same draws.
"""

from dataclasses import dataclass

import numpy as np

from tallpole.formulas.stock.wait_models import WaitModel
from tallpole.instances.depot import Depot
from tallpole.instances.records import Position
from tallpole.simulation.sampling import Floats, Indices, successes


@dataclass(frozen=True, kw_only=True)
class Demands:
    """One position's demands, in order. Each sends off one unit: an order, or a broken SRA."""

    position: Position
    on: Indices  # which of the parent's jobs, or removed units, made each demand
    run: Indices | None  # the run that each demand falls in, where a batch needs it
    phases: Indices | None  # for each run, where the count towards a batch stands
    time_factors: Floats | None  # the time of the resupply that fills each, over its mean; None if times are constant
    scrapped: Indices  # the demands whose broken SRA is bought again, not repaired
    children: tuple["Demands", ...]


@dataclass(frozen=True)
class JobStream:
    """A WRA's jobs, by day of induction."""

    model: WaitModel
    rate: float
    days: Floats
    children: tuple[Demands, ...]

    @property
    def evenly_spaced_demands(self) -> bool:
        """With even jobs and regular needs, a part's demands are spaced evenly in time, not at whole jobs."""
        return not (self.model.random_arrivals or self.model.random_needs)


def draw(
    depot: Depot, wra: Position, model: WaitModel, rate: float, run: Indices, random: np.random.Generator
) -> JobStream:
    """Draw one job for each entry of `run`, which numbers the runs from 0.

    Cycles that chance never shifts (batches, and regular patterns of needs) get a new phase in each run. Otherwise all
    runs would share one alignment of them, and agree with each other more than with the long-run mean.
    """
    runs = int(run[-1]) + 1 if len(run) else 1

    def among(parent_run: Indices, chance: float) -> Indices:
        """Which of the parent's events something happens on."""
        if model.random_needs:
            return successes(len(parent_run), chance, random)
        expected_so_far = np.arange(len(parent_run)) * chance + random.random(runs)[parent_run]
        return np.flatnonzero(expected_so_far - np.floor(expected_so_far) < chance)

    def demands(position: Position, parent_run: Indices, parent_repaired: Indices | None) -> Demands:
        """`parent_repaired` lists the parent's units that were not scrapped, unless that is all of them."""
        on = among(parent_run, position.rf)
        scrapped, children = on[:0], []
        if position.children:
            repair_run, repaired = parent_run[on], None
            if position.scrap:
                scrapped = among(repair_run, position.scrap)
                repaired = np.delete(np.arange(len(on)), scrapped)
                repair_run = repair_run[repaired]
            children = [demands(depot.positions[child], repair_run, repaired) for child in position.children]
        batched = position.batch > 1 and bool(wra.rate)
        return Demands(
            position=position,
            on=on if parent_repaired is None else parent_repaired[on],
            run=parent_run[on] if batched else None,
            phases=random.integers(position.batch, size=runs, dtype=np.intp) if batched else None,
            time_factors=random.standard_exponential(len(on)) if model.random_lead_times else None,
            scrapped=scrapped,
            children=tuple(children),
        )

    if model.random_arrivals and wra.rate:
        days = np.cumsum(random.standard_exponential(len(run))) / rate
    else:
        days = (np.arange(len(run)) + random.random()) / rate
    return JobStream(model, rate, days, tuple(demands(depot.positions[child], run, None) for child in wra.children))
