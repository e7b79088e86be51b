"""The store at work: it issues first in, first out, and sends for a replacement of whatever it issues.

A position's supply is a line of sets: first those on the shelf, then each demand's replacement. Demand i takes the set
in place i, or else the ith to arrive where the oldest demand is served first.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tallpole.simulation.sampling import Floats, Indices
from tallpole.simulation.stock.demands import Demands, JobStream

ROUNDING_DAYS = 1e-7  # a unit due at the very moment of its demand keeps nobody waiting


@dataclass(frozen=True)
class DemandTimes:
    """For each demand: its wait, the days until its batch closed, and the days that its replacement then took."""

    waits: Floats
    batch_delays: Floats
    resupply_days: Floats


def awp_days(stream: JobStream, stock: Sequence[int]) -> Floats:
    """How long each job waits for the last of its parts."""
    waits = _longest_waits(stream, stream.children, stream.days, stock)
    waits[waits < ROUNDING_DAYS] = 0.0
    return waits


def _longest_waits(stream: JobStream, children: Sequence[Demands], days: Floats, stock: Sequence[int]) -> Floats:
    longest = np.zeros(len(days))
    for child in children:
        if len(child.on):
            longest[child.on] = np.maximum(longest[child.on], play_position(stream, child, days, stock).waits)
    return longest


def play_position(stream: JobStream, demands: Demands, parent_days: Floats, stock: Sequence[int]) -> DemandTimes:
    """Play out one position that has demands, given the days on which its parent's repairs begin."""
    position, model, count = demands.position, stream.model, len(demands.on)
    if stream.evenly_spaced_demands:
        days = np.arange(count) / (position.share * stream.rate)
    else:
        days = parent_days[demands.on]
    sets = stock[position.index] // position.quantity
    shelf = min(sets, count)

    # `sent` and `transit` have an entry for each place in the line, and `resupply` for each demand.
    if sets and demands.phases is not None:
        sent, closed_by = _send_in_batches(stream, demands, days, sets)
        resupply = _resupply_days(stream, demands, sent[shelf:], closed_by[shelf:], stock)
        transit = np.concatenate([resupply[closed_by[:shelf]], resupply])
    else:
        sent = np.concatenate([np.full(shelf, -np.inf), days])
        resupply = _resupply_days(stream, demands, days, slice(None), stock)
        transit = np.concatenate([np.zeros(shelf), resupply])

    can_overtake = model.random_lead_times or bool(position.children)
    taken: Indices | slice = slice(count)
    if model.oldest_first and can_overtake:
        taken = np.argsort(sent + transit, kind="stable")[:count]
    waits = sent[taken] - days + transit[taken]
    return DemandTimes(np.maximum(waits, 0.0, out=waits), sent[shelf:] - days, resupply)


def _send_in_batches(stream: JobStream, demands: Demands, days: Floats, sets: int) -> tuple[Floats, Indices]:
    """For each place in the line, the day on which its set is sent for, and the demand that closes its batch.

    The stream begins part of the way through a batch, so even a set counted as on the shelf may wait for one.
    """
    assert demands.run is not None and demands.phases is not None
    position, count = demands.position, len(days)
    shelf = min(sets, count)
    replaces = np.concatenate([np.arange(shelf) - sets, np.arange(count)])  # a demand before the stream is negative
    phase = demands.phases[np.pad(demands.run, (0, shelf), "edge")]
    closing = replaces + (phase - replaces) % position.batch
    closed_by = np.clip(closing, 0, count - 1)

    # A batch still short at the end of the stream closes when its last demand is to be expected.
    end = days[-1] if stream.evenly_spaced_demands else max(days[-1], stream.days[-1])
    expected = end + (closing - count + 1) / (position.share * stream.rate)
    sent = np.where(closing < count, days[closed_by], expected)
    sent[closing < 0] = -np.inf
    return sent, closed_by


def _resupply_days(
    stream: JobStream, demands: Demands, sent: Floats, sent_by: Indices | slice, stock: Sequence[int]
) -> Floats:
    """How long each demand's replacement takes once it is sent for, with a repair's wait for its own parts."""
    position, count = demands.position, len(demands.on)
    days = np.full(count, position.process_days if position.children else position.lead_days, dtype=float)
    days[demands.scrapped] = position.lead_days
    if (factors := demands.time_factors) is not None:
        # An order takes the draw of the demand that it will fill, so a demand meets the same draw under every plan.
        shelf = min(stock[position.index] // position.quantity, count)
        days *= np.concatenate([factors[shelf:], factors[:shelf]])[sent_by]
    if position.children:
        days += _longest_waits(stream, demands.children, sent, stock)
    return days
