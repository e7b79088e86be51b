"""Past jobs played against a stock: the non-parametric simulation of Hodges (1993), Appendix B."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from tallpole.formulas.stock.wait_models import WaitModel
from tallpole.instances.depot import Depot
from tallpole.instances.records import Position, Usage
from tallpole.instances.values.cells import fold
from tallpole.simulation.sampling import Floats, Indices
from tallpole.simulation.stock.order_times import OrderTimes, PastOrders
from tallpole.simulation.stock.past import PastJob, Tree, jobs_by_wra, replayed_wras, warn_of_parts
from tallpole.simulation.stock.plans import Plans, first_alike, where_random, with_differences


@dataclass(frozen=True, kw_only=True)
class PastDemands:
    """One position's past demands, in order."""

    position: Position
    on: Indices  # which of the parent's jobs or demands made each
    units: Indices
    orders: PastOrders
    children: tuple["PastDemands", ...]


class ReplaySampler:
    """Samples one WRA's mean AWP over its past jobs. Runs differ only in the order times that had to be drawn."""

    fewest = 32

    def __init__(
        self, depot: Depot, wra: Position, jobs: Sequence[PastJob], times: OrderTimes, plans: Plans, model: WaitModel
    ) -> None:
        self.wra, self.jobs, self.weight = wra, len(jobs), wra.price * (wra.rate or 0.0)
        self._positions, self._times, self._plans = depot.positions, times, plans
        self._tied = not model.oldest_first
        self._alike = first_alike(depot, wra, plans)
        self._days = np.array([(job.inducted - jobs[0].inducted).days for job in jobs], dtype=float)

        parts_of = {
            fold(position.part): [fold(depot.positions[child].part) for child in position.children]
            for position in map(depot.positions.__getitem__, depot.subtree(wra.index))
        }
        tree = Tree(fold(wra.part), parts_of.__getitem__)
        self.unknown_parts: set[str] = set()  # parts that the history lists, but the WRA's tree does not
        self.unlisted_sras: set[str] = set()  # SRAs whose own parts the history never lists
        # By parent and part, then by job.
        self._uses: dict[tuple[str, str], dict[int, Sequence[Usage | None]]] = defaultdict(dict)
        for number, job in enumerate(jobs):
            self.unknown_parts.update(rows[0].part or "" for part, rows in job.used.items() if part not in tree.above)
            for part, parent in tree.parents(job.used).items():
                self._uses[parent, part][number] = job.used.get(part) or [None]  # an SRA may only be implied
        self._records: list[PastDemands] = []
        self._top = self._below(wra, {number: number for number in range(len(jobs))})
        self.positions = len(self._records)
        self.work = float(len(jobs) + sum(len(record.on) + 1000 for record in self._records))
        self._time_range = max((record.orders.time_range() for record in self._records), default=0.0)
        self.rare_event_size = where_random(self._alike, self._time_range / len(jobs))

    def _below(self, parent: Position, events: Mapping[int, int]) -> tuple[PastDemands, ...]:
        """`events` gives, for each job on which the parent was opened, which of its demands that was."""
        records = []
        for position in map(self._positions.__getitem__, parent.children):
            uses = self._uses.get((fold(parent.part), fold(position.part)), {})
            demands = [(job, usage) for job, rows in uses.items() if job in events for usage in rows]
            if not demands:
                continue
            children = self._below(position, {job: number for number, (job, _) in enumerate(demands)})
            opened = [place for child in children for place in child.on.tolist()]
            if position.children and not children:
                self.unlisted_sras.add(position.part)
            records.append(
                PastDemands(
                    position=position,
                    on=np.array([events[job] for job, _ in demands]),
                    units=np.array(
                        [usage.units if usage and usage.units else position.quantity for _, usage in demands]
                    ),
                    orders=self._times.orders(position, bool(position.children), [row for _, row in demands], opened),
                    children=children,
                )
            )
        self._records += records
        return tuple(records)

    def sample(self, runs: int, random: np.random.Generator) -> Floats:
        if not self._time_range:  # nothing is drawn, so one run stands for all
            return with_differences(np.tile(self._run(random), (runs, 1)))
        return with_differences(np.array([self._run(random) for _ in range(runs)]))

    def _run(self, random: np.random.Generator) -> list[float]:
        """The mean AWP under each plan, on one draw of the order times."""
        took = {record.position.index: record.orders.draw(random) for record in self._records}
        waits = {plan: self._longest(self._top, self._days, took, self._plans[plan]) for plan in set(self._alike)}
        return [float(waits[plan].mean()) for plan in self._alike]

    def _longest(
        self, records: Sequence[PastDemands], parent_days: Floats, took: Mapping[int, Floats], stock: Sequence[int]
    ) -> Floats:
        longest = np.zeros(len(parent_days))
        for record in records:
            position, days = record.position, parent_days[record.on]
            held, count = stock[position.index], len(days)
            batch = position.batch if held >= position.quantity else 1
            closing = np.minimum((np.arange(count) // batch + 1) * batch, count) - 1  # the end closes the last batch
            sent, own = days[closing], took[position.index]
            if record.children:
                back = sent + (own + self._longest(record.children, sent, took, stock))
            else:
                back = sent + own[closing]  # a batch is one order
            np.maximum.at(longest, record.on, _filled(back, record.units, held, self._tied) - days)
        return longest


def _filled(back: Floats, units: Indices, held: int, tied: bool) -> Floats:
    """The day on which each demand has all its units, given the day on which its own replacements are `back`."""
    ends = np.cumsum(units)
    last = ends - held  # each demand's last unit, counted along the replacements
    if tied:
        # A demand's units may come from several orders, and it waits for the latest of them.
        spans = np.column_stack([np.searchsorted(ends, last - units + 1), np.searchsorted(ends, last) + 1])
        filled = np.maximum.reduceat(np.append(back, 0.0), spans.ravel())[::2]
    else:
        order = np.argsort(back)
        filled = back[order][np.searchsorted(np.cumsum(units[order]), last)]
    return np.where(last > 0, filled, -np.inf)


def replays(depot: Depot, usages: Sequence[Usage], plans: Plans, model: WaitModel) -> list[ReplaySampler]:
    """One for each WRA that has past jobs. Whatever cannot be replayed is named in a warning."""
    jobs, times = jobs_by_wra(usages), OrderTimes(usages)
    wras = replayed_wras(depot.wras, usages)
    played = [ReplaySampler(depot, wra, jobs[fold(wra.part)], times, plans, model) for wra in wras]
    unknown = {part for replay in played for part in replay.unknown_parts}
    warn_of_parts(unknown, {part for replay in played for part in replay.unlisted_sras})
    return played
