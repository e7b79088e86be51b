"""A workload played against a stock. Each shelf hands out units one by one, to the oldest demand first.

Demands travel down the stages, since a repair asks for its parts when it begins. Units then travel back up, since a
repair ends only after its last part has come.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tallpole.simulation.sampling import Floats, Indices
from tallpole.simulation.stock.store import ROUNDING_DAYS
from tallpole.simulation.store.groups import PlayedGroup
from tallpole.simulation.store.workload import FIRST_JOB, DemandStage, Workload


class _Queues:
    """A stage's demands in the order of service: by shelf and run, and then by age. Each shelf and run is a queue."""

    def __init__(self, stage: DemandStage, runs: int, age_rank: Indices) -> None:
        queue = stage.shelf * runs + stage.run
        self.order = np.argsort(queue * len(age_rank) + age_rank[stage.made_by], kind="stable")
        self.queue = queue[self.order]
        self.shelf, self.made_by = stage.shelf[self.order], stage.made_by[self.order]
        self.units, self.resupply_days = stage.units[self.order], stage.resupply_days[self.order]
        lengths = np.bincount(self.queue)
        ends = np.cumsum(lengths)
        self.first, self.last = (ends - lengths)[self.queue], (ends - 1)[self.queue]  # of each demand's queue

    def send(self, days: Floats, batch: Indices, last_batch_closes: Floats) -> tuple[Floats, Indices]:
        """The day on which each demand's order or repair goes, and the demand that it goes with."""
        place = np.arange(len(days))
        if (batch == 1).all():
            return days, place
        closing = place + (self.first - place - 1) % batch[self.shelf]
        left_open = np.flatnonzero(closing > self.last)
        closing[left_open] = self.last[left_open]
        sent = days[closing]
        sent[left_open] = np.maximum(sent[left_open], last_batch_closes.ravel()[self.queue[left_open]])
        return sent, closing

    def filled(self, back: Floats, stock: Indices) -> Floats:
        """The day on which each demand's last unit arrives, given the day on which its own replacement is `back`."""
        demanded = np.cumsum(self.units)
        supplied = demanded
        overtaken = (back[1:] < back[:-1]) & (self.queue[1:] == self.queue[:-1])
        if overtaken.any():
            arrivals = np.lexsort((back, self.queue))
            back, supplied = back[arrivals], np.cumsum(self.units[arrivals])
        last_unit = demanded - stock[self.shelf]  # counted along the replacements, through all the queues
        from_the_shelf = last_unit <= (demanded - self.units)[self.first]
        if self.units.max(initial=1) == 1:
            bringing_it = np.maximum(last_unit - 1, 0)
        else:
            bringing_it = np.searchsorted(supplied, last_unit)
        return np.where(from_the_shelf, -np.inf, back[bringing_it])


class Resupplies(NamedTuple):
    """For each demand of a stage, in the order of service: its job, and when its replacement was sent and was back."""

    job: Indices
    shelf: Indices
    units: Indices
    sent: Floats
    back: Floats


class StorePlay:
    """`waits` is how long each job waited for the last of its parts."""

    def __init__(self, group: PlayedGroup, work: Workload, stock: Indices) -> None:
        self._work, self._stock = work, stock
        self._batch = np.where(stock >= group.smallest_set, group.batch, 1)
        self._jobs = slice(FIRST_JOB, FIRST_JOB + len(work.days))
        # By repair: its day, the job that it is for, the job whose induction set it off, and when its parts are in.
        self._begun = np.concatenate([np.zeros(FIRST_JOB), work.days])
        self._job = self._set_off_by = np.arange(-FIRST_JOB, len(work.days))
        sendings = [self._send(stage) for stage in work.stages]
        self._has_parts = self._begun.copy()
        self.resupplies = [
            self._fill(stage, *sent) for stage, sent in zip(work.stages[::-1], sendings[::-1], strict=True)
        ]
        self.waits = self._has_parts[self._jobs] - work.days
        self.waits[self.waits < ROUNDING_DAYS] = 0.0

    def _send(self, stage: DemandStage) -> tuple[_Queues, Floats, Indices]:
        """A stage's queues, the day on which each replacement is sent for, and its repair or else its order."""
        by_age = np.lexsort((self._set_off_by, self._begun))  # it is stable: a job precedes the repairs it sets off
        queues = _Queues(stage, self._work.runs, _inverse(by_age))
        sent, closing = queues.send(self._begun[queues.made_by], self._batch, self._work.last_batch_closes)
        if not stage.are_sras:
            return queues, sent, closing
        repairs, place = len(self._begun) + queues.order, _inverse(queues.order)
        self._begun = np.concatenate([self._begun, sent[place]])
        self._job = np.concatenate([self._job, self._job[stage.made_by]])
        self._set_off_by = np.concatenate([self._set_off_by, self._set_off_by[queues.made_by[closing[place]]]])
        return queues, sent, repairs

    def _fill(self, stage: DemandStage, queues: _Queues, sent: Floats, resupplied_by: Indices) -> Resupplies:
        if stage.are_sras:
            back = self._has_parts[resupplied_by] + queues.resupply_days
        else:
            back = sent + queues.resupply_days[resupplied_by]  # a batch is one order
        filled = queues.filled(back, self._stock)
        if len(stage.cannibalised):
            marked = np.flatnonzero(np.isin(queues.order, stage.cannibalised, kind="table"))
            self._cannibalise(queues.shelf[marked], queues.made_by[marked] - FIRST_JOB, filled[marked])
            filled[marked] = -np.inf
        np.maximum.at(self._has_parts, queues.made_by, filled)
        return Resupplies(self._job[queues.made_by], queues.shelf, queues.units, sent, back)

    def _cannibalise(self, shelf: Indices, job: Indices, filled: Floats) -> None:
        """Hand each marked part to a WRA's jobs in order of induction (Hodges 1993, Section B.1.2).

        A job brings a good set of the part unless it demands one. The kth job gets the kth set to be there, so the
        jobs that lack the super-part number the greatest of its parts' backorders.
        """
        work, has_parts = self._work, self._has_parts[self._jobs]
        late = np.flatnonzero(filled > work.days[job])
        line = work.wra[job[late]] * len(self._stock) + shelf[late]
        late = late[np.argsort(line, kind="stable")]
        bounds = [*np.unique(np.sort(line), return_index=True)[1].tolist(), len(late)]
        jobs_of: dict[int, Indices] = {}
        for start, stop in pairwise(bounds):
            short = late[start:stop]
            wra = int(work.wra[job[short[0]]])
            if wra not in jobs_of:
                jobs_of[wra] = np.flatnonzero(work.wra == wra)
            own = jobs_of[wra]
            there = work.days[own]
            np.maximum.at(there, np.searchsorted(own, job[short]), filled[short])
            by_run = np.sort(work.run[own] + 1j * there, kind="stable").imag  # complex numbers sort by real part first
            has_parts[own] = np.maximum(has_parts[own], by_run)


def _inverse(order: Indices) -> Indices:
    """The place that each item has in an order."""
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    return places
