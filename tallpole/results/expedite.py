"""A set of supply actions with its value, and the sets of several methods."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from tallpole.instances.tables.plan_context import PlanContext
from tallpole.results.records import Record
from tallpole.results.solution import Comparison, Solution
from tallpole.solvers.stop_rules import MAX_ACTIONS, MIN_AVAILABILITY


def week_context(horizon: float, date_cv: float, lead_cv: float) -> PlanContext:
    """The options that a plan is made or read under."""
    return {"horizon": horizon, "date_cv": date_cv, "lead_cv": lead_cv}


@dataclass(frozen=True, kw_only=True, repr=False)
class ExpediteSolution(Solution):
    """`baseline` and `availability` are before and after the `actions`, which are ids in order.

    `bound` is on the availability, or under `min_availability` on the cost. `date_cv` and `lead_cv` are the options
    that filled the tables' blank cells. The rows of the other lists hold:

    - `wras`: `part`, `late` (expected jobs not done), `availability`, `jobs`, `cost`, `baseline` and `baseline_late`.
    - `work`, one for each move: `action`, `part`, `name`, `used_on`, `units`, `from_day` (None for new units),
      `to_day`, and the whole action's `cost` and `loss`, the fall in availability if it alone is left out.
    - `picks`, the greedy rule's ranked list: `rank`, `action`, `cost`, `gain`, then `spent` and `availability` so far.
    """

    horizon: float
    availability: float
    actions: list[str]
    wras: list[Record]
    work: list[Record]
    date_cv: float = 0.0
    lead_cv: float = 0.0

    _SIGN = -1

    @property
    def value(self) -> float:
        return self.availability

    @property
    def max_actions(self) -> float | None:
        return self._amount(MAX_ACTIONS.name)

    @property
    def min_availability(self) -> float | None:
        return self._amount(MIN_AVAILABILITY.name)

    @cached_property
    def picks(self) -> list[Record]:
        return [
            Record(
                rank=rank,
                action=pick.move.id,
                cost=pick.cost,
                gain=pick.gain,
                spent=pick.spent,
                availability=-pick.value,
            )
            for rank, pick in enumerate(self._picks or (), 1)
        ]

    def to_dict(self) -> dict[str, Any]:
        asked = ("method", "horizon", "budget", "max_actions", "min_availability", "date_cv", "lead_cv")
        figures = ("cost", "baseline", "availability", "bound", "gap", "status", "seconds")
        found = {key: getattr(self, key) for key in (*asked, *figures, "actions", "wras", "work")}
        found |= self._shared_keys()
        if self._picks is not None:
            found["picks"] = self.picks
        return found

    @property
    def _options(self) -> PlanContext:
        return week_context(self.horizon, self.date_cv, self.lead_cv)

    @property
    def _jobs(self) -> int:
        return sum(wra.jobs for wra in self.wras)

    @property
    def _late(self) -> float:
        return math.fsum(wra.late for wra in self.wras)

    @property
    def _late_before(self) -> float:
        return math.fsum(wra.baseline_late for wra in self.wras)

    @property
    def _full_availability(self) -> float:
        """If every job were in time."""
        return math.fsum(job.contribution for jobs in self._depot.require_week().jobs.values() for job in jobs)

    def _used(self, resource: str) -> float:
        return len(self.actions) if resource == "actions" else self.cost


S = TypeVar("S", bound=ExpediteSolution, covariant=True)


class ExpediteSolutions(Comparison[S]):
    def to_dict(self) -> dict[str, Any]:
        differences = {"wras": self._wra_differences(), "actions": self._action_differences()}
        return super().to_dict() | {"differences": differences}

    def _wra_differences(self) -> list[Record]:
        """The WRAs on which the greedy plan differs from the exact one, by availability."""
        rows = [
            Record(
                part=ours.part,
                exact=ours.availability,
                greedy=theirs.availability,
                extra_cost=round(ours.cost - theirs.cost, 9),
            )
            for ours, theirs in zip(self._exact.wras, self._greedy.wras, strict=True)
            if ours != theirs
        ]
        return sorted(rows, key=lambda row: -abs(row.exact - row.greedy))

    def _action_differences(self) -> list[Record]:
        """The actions that only one of the two plans takes, by what it would lose without them."""
        best, other = self._exact, self._greedy
        common = set(best.actions) & set(other.actions)
        rows: dict[str, Record] = {}
        for result in (best, other):
            for line in result.work:
                if line.action not in common:
                    row = Record(action=line.action, only_in=result.method, wra=line.used_on[0], parts=[])
                    rows.setdefault(line.action, Record(row, cost=line.cost, loss=line.loss)).parts.append(line.part)
        return sorted(rows.values(), key=lambda row: -row.loss)
