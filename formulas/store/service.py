"""A plan's service in the depot's words: how often a job starts at once, how long it waits, how often a shelf fills."""

from typing import NamedTuple

import numpy as np

from tallpole.formulas.compiled import Array
from tallpole.formulas.store.network import NONE, Network
from tallpole.formulas.store.propagation import StoreState

_LATE_SHARE = 0.1  # one job in ten


class Service(NamedTuple):
    no_wait: Array  # by WRA: the chance that a job has all its parts at once
    wait_90_days: Array  # by WRA: the wait that nine jobs in ten do not pass
    wait_days: Array  # by shelf: the mean wait of a demand
    fill_rate: Array  # by shelf: the share of demands that are met at once


def service(state: StoreState) -> Service:
    network = state.network
    held = state.held[network.assemblies["shelf"] == NONE]
    owners, count, shares = network.channels["shelf"], len(network.shelves), channel_shares(network)
    return Service(
        no_wait=np.clip(1 - held[:, 0], 0.0, 1.0),
        wait_90_days=np.array([_days_until(curve, network.edges, _LATE_SHARE) for curve in held]),
        wait_days=np.bincount(owners, shares * (state.curves @ network.widths), count),
        fill_rate=np.clip(1 - np.bincount(owners, shares * state.curves[:, 0], count), 0.0, 1.0),
    )


def channel_shares(network: Network) -> Array:
    """Each channel's share of its shelf's demands."""
    owners = network.channels["shelf"]
    demand, evenly = network.shelves["demand"][owners], 1 / np.bincount(owners)[owners]
    shares: Array = np.divide(network.channels["demand"], demand, out=evenly, where=demand > 0)
    return shares


def _days_until(curve: Array, edges: Array, chance: float) -> float:
    """Where a curve falls to this chance: between the middles of two cells, or at their edge if it jumps there."""
    above = np.flatnonzero(curve > chance * (1 + 1e-9))
    if not len(above):
        return 0.0
    cell = int(above[-1])
    before, here, after, beyond = np.concatenate((curve[:1], curve, [0.0, 0.0]))[cell : cell + 4].tolist()
    if cell + 2 == len(edges) or here - after > 5 * max(before - here, after - beyond):
        return float(edges[cell + 1])
    start, end = (edges[cell : cell + 2] + edges[cell + 1 : cell + 3]) / 2
    return float(start + (end - start) * (here - chance) / (here - after))
