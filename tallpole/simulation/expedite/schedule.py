"""One WRA's schedule played out many times: which jobs need what, and whether it comes in time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from tallpole.instances.depot import Depot
from tallpole.instances.records import Action, Position, Week
from tallpole.simulation.expedite.needs import Chosen, ScheduledNeed, WeeklyLine, draw_needs
from tallpole.simulation.expedite.shipments import Arrival, OwnedUnits, days_of_units, supply_after
from tallpole.simulation.job_waits import PlayedJobs
from tallpole.simulation.sampling import Floats, Indices

CREDIT, LATE, BASELINE, GAIN = range(4)  # the measures of one week

_ROUNDING_DAYS = 5e-10  # a unit due exactly at the cut-off is late, however the days were added up


class ScheduleSampler:
    """Samples one WRA's week under a plan and with no action, on common random numbers."""

    fewest = 8192
    weight = 1.0

    def __init__(
        self, depot: Depot, week: Week, wra: Position, horizon: float, plan: OwnedUnits, baseline: OwnedUnits
    ) -> None:
        self.wra, self._positions = wra, depot.positions
        jobs, inside = week.jobs[wra.index], [depot.positions[index] for index in depot.subtree(wra.index)]
        self.jobs = len(jobs)
        self._days = np.array([job.day for job in jobs], dtype=float)
        self._credits = np.cumsum([0.0] + [job.contribution for job in jobs])  # by the number of jobs done
        self._cutoff = horizon - wra.process_days - wra.ship_days - wra.install_days - _ROUNDING_DAYS
        acted = any(plan[at.index] != baseline[at.index] for at in inside)
        self._supplies = [plan, baseline] if acted else [plan]
        self._unsure = {
            at.index: [arrival for arrival in plan[at.index] + baseline[at.index] if arrival.sd_days] for at in inside
        }
        shipments = sum(map(len, self._unsure.values()))
        waiting = sum(at.unordered * len(depot.subtree(at.index)) for at in inside if at.children)
        self.positions = len(inside)
        self.work = len(jobs) * sum(at.share for at in inside) + shipments + waiting
        certain = self._days[0] >= self._cutoff or (not shipments and all(map(_is_certain, inside[1:])))
        largest = max(job.contribution for job in jobs)
        self.rare_event_size = np.zeros(4)
        if not certain:
            self.rare_event_size[[CREDIT, LATE, BASELINE, GAIN]] = largest, 1.0, largest, largest if acted else 0.0

    def credit(self, done: float) -> float:
        """What so many jobs earn. A fraction of a job earns that share of its contribution."""
        return float(np.interp(done, np.arange(self.jobs + 1), self._credits))

    def sample(self, runs: int, random: np.random.Generator) -> Floats:
        done = [(ready < self._cutoff).sum(axis=1) for ready in self._ready_days(runs, random)]
        credit, baseline = self._credits[done[0]], self._credits[done[-1]]
        return np.column_stack([credit, self.jobs - done[0], baseline, credit - baseline])

    def played_jobs(self, runs: int, random: np.random.Generator) -> PlayedJobs:
        played, waits, scores = self._ready_days(runs, random), [], []
        for ready in (played[0], played[-1]):
            in_time = ready < self._cutoff
            credit_of_each = self._credits[in_time.sum(axis=1)] / self.jobs
            waits.append((ready - self._days).ravel())
            scores.append((np.where(in_time.ravel(), 0.0, 1.0), np.repeat(credit_of_each, self.jobs)))
        return PlayedJobs(np.repeat(np.arange(runs), self.jobs), 1.0, waits, scores)

    def _ready_days(self, runs: int, random: np.random.Generator) -> list[Floats]:
        """Under the plan, and with no action if that differs: the day on which each job of each week has its parts."""
        needs = draw_needs(self._positions, self.wra, np.repeat(np.arange(runs), self.jobs), runs, random)
        drawn = {
            index: {arrival: random.normal(arrival.day, arrival.sd_days, runs) for arrival in arrivals}
            for index, arrivals in self._unsure.items()
        }
        days = np.tile(self._days, runs)
        return [_PlayedWeeks(supply, drawn).ready(needs, days).reshape(runs, self.jobs) for supply in self._supplies]


def schedule_samplers(depot: Depot, horizon: float, actions: Sequence[Action]) -> list[ScheduleSampler]:
    """One for each WRA that has jobs."""
    week = depot.require_week()
    planned, baseline = supply_after(week, actions), supply_after(week, ())
    return [
        ScheduleSampler(depot, week, wra, horizon, planned, baseline) for wra in depot.wras if wra.index in week.jobs
    ]


def _is_certain(position: Position) -> bool:
    return position.rf in (0, 1) and position.scrap in (0, 1) and not position.lead_cv


@dataclass(frozen=True)
class _PlayedWeeks:
    """Many weeks under one plan. A day is infinite for what never happens, and NaN for a repair that is not there."""

    supply: OwnedUnits
    drawn: Mapping[int, Mapping[Arrival, Floats]]

    def ready(self, needs: Sequence[ScheduledNeed], begun: Floats) -> Floats:
        """The day on which each of an assembly's repairs has all its parts."""
        ready = begun.copy()
        is_there = ~np.isnan(begun)
        all_there = is_there.all()
        for need in needs:
            made = slice(None) if all_there else is_there[need.on]
            on = need.on[made]
            ready[on] = np.maximum(ready[on], self._filled(need, made, begun[on]))
        return ready

    def _filled(self, need: ScheduledNeed, made: Chosen, days: Floats) -> Floats:
        """The day on which each demand has its whole set: first from those on hand or due in, then from reorders."""
        position, demands = need.position, need.line.only(made)
        sets = self.supply[position.index].total() // position.quantity
        filled = self._from_those_owned(position, demands, sets)
        reordered = np.flatnonzero(demands.ahead >= sets)
        week, place = demands.week[reordered], demands.ahead[reordered] - sets
        # A part with no units does not batch.
        batching = _Batching(demands, days, position.batch, position.unordered) if sets else _Batching(demands, days)
        if need.broken is None:
            filled[reordered] = batching.sent(week, place) + need.lead_days[week]
        else:
            units, back = self._back(need, made, batching)
            filled[reordered] = back[units.first[week] + place]
        return filled

    def _from_those_owned(self, position: Position, demands: WeeklyLine, sets: int) -> Floats:
        """The day of each demand's set. For a demand beyond those owned, the entry means nothing."""
        used = min(sets, int(demands.events.max()))
        if not used:
            return np.empty(len(demands.week))
        last_units = position.quantity * np.arange(1, used + 1)
        days = days_of_units(self.supply[position.index], self.drawn[position.index], last_units)
        return days.take(demands.ahead if len(days) == 1 else demands.week * used + demands.ahead, mode="clip")

    def _back(self, need: ScheduledNeed, made: Chosen, batching: "_Batching") -> tuple[WeeklyLine, Floats]:
        """An SRA's broken units, and the day on which each is repaired or bought again."""
        broken = need.broken
        assert broken is not None
        is_there = broken.line.ahead < batching.unordered
        is_there[broken.of_demand[made]] = True
        there = slice(None) if is_there.all() else is_there
        units = broken.line.only(there)
        sent = np.full(len(is_there), np.nan)
        sent[there] = batching.sent(units.week, units.ahead)
        back = sent + need.lead_days[broken.line.week]
        back[broken.repaired] = self.ready(broken.needs, sent[broken.repaired]) + need.position.process_days
        return units, back[there]


@dataclass(frozen=True)
class _Batching:
    """Replacements go `size` at a time, in a line that starts with those that were `unordered`."""

    demands: WeeklyLine
    days: Floats
    size: int = 1
    unordered: int = 0

    def sent(self, week: Indices, place: Indices) -> Floats:
        """The day on which a place in the line is ordered or sent to repair: that of its batch's last demand."""
        if self.size == 1:
            return self.days.take(self.demands.first[week] + place)
        last = (place // self.size + 1) * self.size - 1 - self.unordered
        full = last < self.demands.events[week]
        sent = np.full(len(place), np.inf)
        sent[full] = self.days[self.demands.first[week[full]] + last[full]]
        return sent
