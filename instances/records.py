"""The frozen records that describe a depot."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple


@dataclass(frozen=True, slots=True)
class Position:
    """One place in one WRA's tree, the WRA itself included. Blanks are already filled with their defaults.

    `index`, `parent`, `wra` and `children` point into `Depot.positions`.
    """

    index: int
    part: str
    name: str
    used_on: tuple[str, ...]  # ids from the WRA down to the parent; empty for a WRA
    parent: int | None
    wra: int
    children: tuple[int, ...]
    price: float
    rate: float | None  # the WRA's inductions per day, at every position under it; only stocking needs it
    rf: float  # 1 for a WRA
    share: float  # chance that one WRA job demands this position
    lead_days: float = 0.0
    process_days: float = 0.0
    stock: int = 0
    quantity: int = 1
    step: int = 1
    batch: int = 1
    max_stock: int | None = None
    scrap: float = 0.0
    ship_days: float = 0.0
    install_days: float = 0.0
    demand_cv: float | None = None  # None where the option of that name decides
    lead_cv: float | None = None
    cannibalise: bool = False  # only ever true for a part that goes directly on a WRA
    min_stock: int = 0
    max_awp_days: float | None = None  # of a WRA
    unordered: int = 0  # demands that already wait for their batch to fill


class BillLine(NamedTuple):
    """One row of the parts table, checked. A blank is None. It stands for one position in each place of its parent."""

    row: int  # the number by which the user knows it
    part: str
    parent: str | None
    name: str | None
    price: float
    rate: float | None
    rf: float
    lead_days: float | None
    process_days: float | None
    stock: int | None
    quantity: int | None
    step: int | None
    batch: int | None
    max_stock: int | None
    scrap: float | None
    ship_days: float | None
    install_days: float | None
    demand_cv: float | None
    lead_cv: float | None
    cannibalise: bool | None = None  # a WRA's own cell has been handed down to its parts' blanks
    min_stock: int | None = None
    max_awp_days: float | None = None
    unordered: int | None = None


@dataclass(frozen=True, slots=True)
class Job:
    """A scheduled induction. Days count from today, day 0."""

    day: float
    contribution: float


@dataclass(frozen=True, slots=True)
class Delivery:
    """Units on the shelf (day 0) or due in."""

    day: float
    units: int
    sd_days: float | None = None  # of the day; None for a blank, and on the shelf


@dataclass(frozen=True, slots=True)
class Move:
    """Units of one position brought to `to_day`: from a due-in, or new where `from_day` is None."""

    position: int
    from_day: float | None
    to_day: float
    units: int
    sd_days: float | None = None  # of `to_day`; None for a blank


@dataclass(frozen=True, slots=True)
class Action:
    """A priced supply action on one WRA. Several moves make a bundle."""

    id: str
    cost: float
    wra: int
    moves: tuple[Move, ...]


@dataclass(frozen=True, slots=True)
class Week:
    """The short-run tables, tied to positions."""

    jobs: Mapping[int, tuple[Job, ...]]  # by WRA, in order of induction; a WRA without jobs is absent
    supply: Mapping[int, tuple[Delivery, ...]]  # by position, one per day, in order; absent where there is none
    actions: tuple[Action, ...]  # in order of id
    today: date | None = None
    # The same units as `supply`, with one entry for each row of the table: by day, and then in the table's order.
    shipments: Mapping[int, tuple[Delivery, ...]] = field(default_factory=dict, compare=False)
    counts_jobs: bool = False  # no job has a contribution, so each counts 1


@dataclass(frozen=True, slots=True)
class Usage:
    """One row of a job history. A job that used nothing has one row with no part."""

    job: str
    wra: str
    inducted: date
    part: str | None
    units: int | None = None
    ordered: date | None = None
    received: date | None = None
