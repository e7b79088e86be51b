"""Past jobs played against a stock: the non-parametric simulation of Hodges (1993), Appendix B."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from tallpole.instances.depot import Depot
from tallpole.instances.errors import InputError, warn
from tallpole.instances.records import Position, Usage
from tallpole.instances.values.cells import fold
from tallpole.simulation.sampling import Floats, Indices
from tallpole.simulation.stock.past import PastJob, Tree, jobs_by_wra, latest_date, some_of
from tallpole.simulation.stock.runs import Plans, first_alike, varying, with_differences


class OrderTimes:
    """What a history says of each part's order times, on whichever WRA."""

    def __init__(self, usages: Sequence[Usage]) -> None:
        self._end: date = latest_date(usages)
        self._orders = defaultdict(list)
        for usage in usages:
            if usage.part and usage.ordered and usage.units != 0:
                self._orders[fold(usage.part)].append(self.of(usage))
        self._pools: dict[str, tuple[Floats, Floats]] = {}

    def of(self, usage: Usage) -> tuple[float, bool]:
        """The days that an order took, or NaN if there was none; and whether it is still open after them."""
        if usage.ordered is None:
            return np.nan, False
        return ((usage.received or self._end) - usage.ordered).days, usage.received is None

    def pool(self, part: str) -> tuple[Floats, Floats]:
        """The days that the part's closed orders took, in order, and the ages of its open ones."""
        if part not in self._pools:
            days, still_open = np.array(self._orders[part], dtype=float).reshape(-1, 2).T
            self._pools[part] = np.sort(days[still_open == 0]), days[still_open == 1]
        return self._pools[part]


@dataclass(frozen=True)
class _Record:
    """One position's past demands, in order."""

    position: Position
    on: Indices  # which of the parent's jobs or demands made each
    units: Indices
    days: Floats  # order times; NaN where there is none
    still_open: Indices
    repaired: Indices  # the demands whose time is that of a repair here, waiting for parts included
    pool: tuple[Floats, Floats]
    children: tuple["_Record", ...]

    def draw(self, random: np.random.Generator) -> Floats:
        """Every demand's resupply time, leaving out a repair's wait for parts."""
        position, days, (closed, ages) = self.position, self.days.copy(), self.pool
        days[self.still_open] = self._outlasting(days[self.still_open], random)
        days[self.repaired] = position.process_days
        blank = np.flatnonzero(np.isnan(days))
        if len(closed):
            # The open orders are the slow ones, so they are drawn from too.
            picks = random.integers(len(closed) + len(ages), size=len(blank))
            drawn, slow = closed[np.minimum(picks, len(closed) - 1)], picks >= len(closed)
            drawn[slow] = self._outlasting(ages[picks[slow] - len(closed)], random)
            days[blank] = drawn
        elif position.children:
            scrapped = random.random(len(blank)) < position.scrap
            days[blank] = np.where(scrapped, position.lead_days, position.process_days)
        else:
            days[blank] = position.lead_days
        return days

    def leeway(self) -> float:
        """How far two draws of one demand's time can differ."""
        position, (closed, ages) = self.position, self.pool
        unknown = np.isnan(self.days)
        unknown[self.still_open] = True
        unknown[self.repaired] = False
        if not unknown.any():
            return 0.0
        if len(closed):
            return float(np.ptp([*closed[[0, -1]], *np.maximum(ages[ages >= closed[-1]], position.lead_days)]))
        return abs(position.lead_days - position.process_days) if position.scrap else 0.0

    def _outlasting(self, ages: Floats, random: np.random.Generator) -> Floats:
        """For each open order, the time of a closed one that took longer. Failing that, its age or `lead_days`."""
        closed, days = self.pool[0], np.maximum(ages, self.position.lead_days)
        first = np.searchsorted(closed, ages, side="right")
        known = first < len(closed)
        days[known] = closed[random.integers(first[known], len(closed))]
        return days


class Replay:
    """Samples one WRA's mean AWP over its past jobs. Runs differ only in the order times that had to be drawn."""

    fewest = 32

    def __init__(
        self, depot: Depot, wra: Position, jobs: Sequence[PastJob], times: OrderTimes, plans: Plans, tied: bool
    ) -> None:
        self.wra, self.jobs, self.weight = wra, len(jobs), wra.price * (wra.rate or 0.0)
        self._positions, self._times, self._plans, self._tied = depot.positions, times, plans, tied
        self._alike = first_alike(depot, wra, plans)
        self._days = np.array([(job.inducted - jobs[0].inducted).days for job in jobs], dtype=float)

        parts_of = {
            fold(position.part): [fold(depot.positions[child].part) for child in position.children]
            for position in map(depot.positions.__getitem__, depot.subtree(wra.index))
        }
        tree = Tree(fold(wra.part), parts_of.__getitem__)
        self.strangers: set[str] = set()  # parts that the history lists, but the WRA's tree does not
        self.closed_boxes: set[str] = set()  # SRAs whose own parts the history never lists
        # By parent and part, then by job.
        self._uses: dict[tuple[str, str], dict[int, Sequence[Usage | None]]] = defaultdict(dict)
        for number, job in enumerate(jobs):
            self.strangers.update(rows[0].part or "" for part, rows in job.used.items() if part not in tree.above)
            for part, parent in tree.parents(job.used).items():
                self._uses[parent, part][number] = job.used.get(part) or [None]  # an SRA may only be implied
        self._records: list[_Record] = []
        self._top = self._below(wra, {number: number for number in range(len(jobs))})
        self.positions = len(self._records)
        self.work = float(len(jobs) + sum(len(record.on) + 1000 for record in self._records))
        self._leeway = max((record.leeway() for record in self._records), default=0.0)
        self.grain = np.array(varying(self._alike)) * self._leeway / len(jobs)

    def _below(self, parent: Position, events: Mapping[int, int]) -> tuple[_Record, ...]:
        """`events` gives, for each job on which the parent was opened, which of its demands that was."""
        records = []
        for position in map(self._positions.__getitem__, parent.children):
            uses = self._uses.get((fold(parent.part), fold(position.part)), {})
            demands = [(job, usage) for job, rows in uses.items() if job in events for usage in rows]
            if not demands:
                continue
            children = self._below(position, {job: number for number, (job, _) in enumerate(demands)})
            times = [self._times.of(usage) if usage else (np.nan, False) for _, usage in demands]
            days, still_open = np.array(times, dtype=float).T
            repaired = np.isnan(days) & bool(children)
            for child in children:
                repaired[child.on] = True
            if position.children and not children:
                self.closed_boxes.add(position.part)
            on = np.array([events[job] for job, _ in demands])
            units = np.array([(usage and usage.units) or position.quantity for _, usage in demands])
            pool = self._times.pool(fold(position.part))
            records.append(
                _Record(position, on, units, days, np.flatnonzero(still_open), np.flatnonzero(repaired), pool, children)
            )
        self._records += records
        return tuple(records)

    def sample(self, runs: int, random: np.random.Generator) -> Floats:
        means = np.empty((runs, len(self._plans)))
        for run in range(runs if self._leeway else 1):
            took = {record.position.index: record.draw(random) for record in self._records}
            awp = {p: self._longest(self._top, self._days, took, self._plans[p]).mean() for p in set(self._alike)}
            means[run if self._leeway else slice(None)] = [awp[plan] for plan in self._alike]
        return with_differences(means)

    def _longest(
        self, records: Sequence[_Record], parent_days: Floats, took: Mapping[int, Floats], stock: Sequence[int]
    ) -> Floats:
        longest = np.zeros(len(parent_days))
        for record in records:
            position, days = record.position, parent_days[record.on]
            held, count = stock[position.index], len(days)
            batch = position.batch if held >= position.quantity else 1
            closing = np.minimum((np.arange(count) // batch + 1) * batch, count) - 1  # the end closes the last batch
            sent, own = days[closing], took[position.index]
            back = sent + (own + self._longest(record.children, sent, took, stock) if record.children else own[closing])
            np.maximum.at(longest, record.on, _filled(back, record.units, held, self._tied) - days)
        return longest


def _filled(back: Floats, units: Indices, held: int, tied: bool) -> Floats:
    """The day on which each demand has all its units, given the day on which its own replacements are `back`."""
    last = np.cumsum(units) - held  # each demand's last unit, counted along the replacements
    if tied:
        ends = np.cumsum(units)
        spans = np.column_stack([np.searchsorted(ends, last - units + 1), np.searchsorted(ends, last) + 1])
        filled = np.maximum.reduceat(np.append(back, 0.0), spans.ravel())[::2]
    else:
        order = np.argsort(back)
        filled = back[order][np.searchsorted(np.cumsum(units[order]), last)]
    return np.where(last > 0, filled, -np.inf)


def replays(depot: Depot, usages: Sequence[Usage], plans: Plans, assume: str) -> list[Replay]:
    """One for each WRA that has past jobs. Whatever cannot be replayed is named in a warning."""
    jobs = jobs_by_wra(usages)
    known = {fold(wra.part): wra for wra in depot.wras}
    others = sorted({usage.wra for usage in usages if fold(usage.wra) not in known})
    if not known.keys() & jobs.keys():
        found = f"its jobs are on {some_of(others)}" if others else "it has no jobs"
        raise InputError(f"history: {found}, but the depot's WRAs are {some_of([wra.part for wra in depot.wras])}.")
    times = OrderTimes(usages)
    played = [
        Replay(depot, wra, jobs[key], times, plans, assume != "palm") for key, wra in known.items() if key in jobs
    ]
    idle = [wra.part for key, wra in known.items() if key not in jobs]
    strangers = sorted({part for replay in played for part in replay.strangers})
    boxes = sorted({part for replay in played for part in replay.closed_boxes})
    for ids, message in (
        (others, "The depot lacks these WRAs of the history, so their jobs are left out"),
        (idle, "The history has no job on these WRAs, so the result and the prediction leave them out"),
        (strangers, "The depot lacks these parts on the WRAs that used them, so no job waits for them"),
        (boxes, "The history lists no parts of these SRAs, so the stock of their parts does not count"),
    ):
        if ids:
            warn(f"{message}: {some_of(ids)}.")
    return played
