"""The store at work: it issues first in, first out, and sends for a replacement of whatever it issues."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tallpole.simulation.sampling import Floats
from tallpole.simulation.stock.demands import Demands, Stretch

ROUNDING_DAYS = 1e-7  # a unit due at the very moment of its demand keeps nobody waiting


@dataclass(frozen=True)
class Flow:
    """For each demand: its wait, the days until its batch closed, and the days that its replacement then took."""

    waits: Floats
    held_back: Floats
    took: Floats


def awp_days(stretch: Stretch, stock: Sequence[int]) -> Floats:
    """How long each job waits for the last of its parts."""
    waits = _longest(stretch, stretch.children, stretch.days, stock)
    waits[waits < ROUNDING_DAYS] = 0.0
    return waits


def _longest(stretch: Stretch, children: Sequence[Demands], days: Floats, stock: Sequence[int]) -> Floats:
    longest = np.zeros(len(days))
    for child in children:
        if len(child.on):
            longest[child.on] = np.maximum(longest[child.on], flow(stretch, child, days, stock).waits)
    return longest


def flow(stretch: Stretch, demands: Demands, parent_days: Floats, stock: Sequence[int]) -> Flow:
    """Play out one position that has demands, given the days on which its parent's repairs begin."""
    position, count = demands.position, len(demands.on)
    per_day = position.share * stretch.rate
    days = np.arange(count) / per_day if stretch.assume == "NU" else parent_days[demands.on]
    sets = stock[position.index] // position.quantity
    shelf = min(sets, count)

    # Demand i takes the unit in place i of a queue: first what was on the shelf, then each demand's replacement.
    sent, closer = np.concatenate([np.full(shelf, -np.inf), days]), None
    # An order has the luck of the demand that it will fill, so a demand is as lucky under every plan.
    luck = None if demands.luck is None else np.concatenate([demands.luck[shelf:], demands.luck[:shelf]])
    if sets and demands.run is not None and demands.phases is not None:
        # A replacement is sent for by the demand that closes its batch, even one for a unit that was on the shelf.
        unit = np.concatenate([np.arange(shelf) - sets, np.arange(count)])
        phase = demands.phases[np.pad(demands.run, (0, shelf), "edge")]
        closing = unit + (phase - unit) % position.batch
        closer = np.clip(closing, 0, count - 1)
        # A batch still short at the end of the stretch closes when its last demand is to be expected.
        end = days[-1] if stretch.assume == "NU" else max(days[-1], stretch.days[-1])
        sent = np.where(closing < count, days[closer], end + (closing - count + 1) / per_day)
        sent[closing < 0] = -np.inf
        luck = None if luck is None else luck[closer[shelf:]]

    took = np.full(count, position.process_days if position.children else position.lead_days, dtype=float)
    took[demands.scrapped] = position.lead_days
    if luck is not None:
        took *= luck
    if position.children:
        took += _longest(stretch, demands.children, sent[shelf:], stock)

    queue = np.concatenate([np.zeros(shelf) if closer is None else took[closer[:shelf]], took])
    overtaking = stretch.assume == "palm" and position.children  # the first repair done serves the oldest demand
    taken = np.argsort(sent + queue, kind="stable")[:count] if overtaking else slice(count)
    waits = sent[taken] - days + queue[taken]
    return Flow(np.maximum(waits, 0.0, out=waits), sent[shelf:] - days, took)
