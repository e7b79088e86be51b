"""What `explain` finds, for each problem."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tallpole.instances.depot import Depot
from tallpole.instances.values.cells import fold
from tallpole.results.records import Record
from tallpole.results.stock import StockSolution


@dataclass(frozen=True, kw_only=True, repr=False)
class StockCauses:
    """`parts` has every position, or under `store` every shelf, worst first. Each row holds:

    - `part`, `name`, `used_on`, `stock`, and `wait_days`, the wait of a job that needs it.
    - `delay_value`: the fall in the pipeline if it never kept a job waiting. The rows are ranked by this.
    - `next_units` and `next_cost`: its next step of stock, or 0 where that would pass `max_stock`.
    - `next_value` and `next_return`: the fall in the pipeline from that step, and that over its cost, if it has one.
    - `orders_per_year` and `units_per_year`, in 365 days. An SRA's orders are repair orders.
    - `on_order` and `on_shelf`: the mean units in each state. An SRA that is in repair counts as on order.

    `common` sums these for each part that is used in several places. `workload` sums them over all the rows, and adds
    `repair_orders_per_year`, `stock_value` and `shelf_value`.
    """

    assume: str
    pipeline: float
    wra: str | None
    parts: list[Record]
    common: list[Record]
    workload: Record
    _plan: StockSolution = field(compare=False)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {key: getattr(self, key) for key in ("assume", "pipeline", "wra", "parts", "common", "workload")}


@dataclass(frozen=True, kw_only=True, repr=False)
class ExpediteCauses:
    """`ceiling` is the availability if no part were late.

    `parts` go by `gain`, the rise in availability if that part alone were never late. Each also has `part`, `name`,
    `used_on`, `jobs_held` (the expected jobs that it makes late, alone or with others), `demand` (in units),
    `units_in_time`, `units_late`, `next_due` (the day of the first late one) and `cutoff`, the day they must precede.

    `jobs` have `wra`, `job` (from 1), `day`, `contribution`, `late` (a chance) and `blame`: up to three of `part`,
    `used_on` and the `chance` that it makes the job late. A late job with no blame is inducted after the cut-off.
    """

    horizon: float
    availability: float
    ceiling: float
    actions: list[str]
    parts: list[Record]
    jobs: list[Record]
    _depot: Depot = field(compare=False)
    _sources: tuple[Path, ...] = field(compare=False)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {key: getattr(self, key) for key in ("horizon", "availability", "ceiling", "actions", "parts", "jobs")}


def common_items(depot: Depot) -> list[Sequence[int]]:
    """The positions of each part that is stocked in several places."""
    places, layout = defaultdict(list), depot._layout
    for at, (part, parent) in enumerate(zip(layout.parts, layout.parents.tolist(), strict=True)):
        if parent >= 0:
            places[fold(part)].append(at)
    return [found for found in places.values() if len(found) > 1]
