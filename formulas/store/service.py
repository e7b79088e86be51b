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
    no_wait, wait_90_days = 1 - held[:, 0], np.array([_days_until(each, network.edges, _LATE_SHARE) for each in held])
    for wra in np.unique(network.channels["wra"][network.channels["source"] != NONE]).tolist():
        no_wait[wra], wait_90_days[wra] = _cannibalised(state, wra)
    owners, count, shares = network.channels["shelf"], len(network.shelves), channel_shares(network)
    return Service(
        no_wait=np.clip(no_wait, 0.0, 1.0),
        wait_90_days=wait_90_days,
        wait_days=np.bincount(owners, shares * (state.curves @ network.widths), count),
        fill_rate=np.clip(1 - np.bincount(owners, shares * state.curves[:, 0], count), 0.0, 1.0),
    )


def _cannibalised(state: StoreState, wra: int) -> tuple[float, float]:
    """The chance of no wait, and the wait that nine jobs in ten beat, on a WRA whose curves count jobs and not days.

    A new job waits if it finds a shelf empty, or if any marked part is already short. Its wait is taken to have the
    shape that it would have with no cannibalisation, shortened to the right mean.
    """
    network = state.network
    uses = network.uses[network.uses["assembly"] == wra]
    channels = network.channels[uses["channel"]]
    is_marked = channels["source"] != NONE
    rfs = np.where(is_marked, channels["rf"], uses["rf"])
    curves = state.curves[np.where(is_marked, channels["source"], uses["channel"])]
    slices = state.tables.knots.shape[2] - 1
    shares = network.widths[:slices] / network.widths[:slices].sum()
    short = state.curves[uses["channel"], :slices] * is_marked[:, None]  # by use and slice
    empty_otherwise = np.maximum(0.0, curves[:, 0] - short @ shares) / np.maximum(1 - short @ shares, 1e-300)
    no_wait = float((1 - short).prod(axis=0) @ shares * (1 - rfs * empty_otherwise).prod())
    plain = 1 - (1 - rfs[:, None] * curves).prod(axis=0)
    if no_wait >= 1 - _LATE_SHARE or not plain[0]:
        return no_wait, 0.0
    plain *= (1 - no_wait) / plain[0]
    return no_wait, _days_until(plain, network.edges, _LATE_SHARE) * state.awp[wra] / (plain @ network.widths)


def channel_shares(network: Network) -> Array:
    """Each channel's share of its shelf's demands."""
    owners, is_own = network.channels["shelf"], network.channels["source"] == NONE
    demand, evenly = network.shelves["demand"][owners], is_own / np.bincount(owners, is_own)[owners]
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
