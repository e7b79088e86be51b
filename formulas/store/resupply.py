"""The curve of a shelf whose orders all take the same time, and so arrive in the order that they were placed.

A demand is filled by the order of the demand h places before it. With total demand μ and lead time L, it waits past w
if at least h demands came in the last L − w days. That chance integrates to B(μ(L − w)) / μ, where B(m) = E(N − h)⁺ for
a count N with mean m. So a curve's mean over a cell is a difference of two backorders, and its area is exact.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tallpole.formulas.compiled import Array, kernel
from tallpole.formulas.store.counts import NEGLIGIBLE, backorder_table, fill_backorders
from tallpole.formulas.store.network import gamma_reach

_PANELS, _NODES = 48, 4  # of the quadrature over time, where the lead time is in doubt
_QUANTILES = 32  # lead times that stand for it, where an order is still to be placed


class Resupply(NamedTuple):
    demand: float
    lead: float
    demand_cv: float
    lead_cv: float


@kernel
def fill_plain_curves(edges: Array, resupply: Resupply, sets: Array, curves: Array, backorders: Array) -> None:
    """A curve for each number of `sets`, where the lead time is certain. `backorders` has two rows of scratch space."""
    size = backorders.shape[1]
    for edge in range(curves.shape[1] + 1):
        mean = resupply.demand * max(0.0, resupply.lead - edges[edge])
        now, before = backorders[edge % 2], backorders[1 - edge % 2]
        fill_backorders(mean, mean * resupply.demand_cv**2, NEGLIGIBLE, now, size)
        if edge == 0:
            continue
        cell, width = edge - 1, edges[edge] - edges[edge - 1]
        for row in range(len(sets)):
            if sets[row] == 0:
                chance = (resupply.lead - edges[cell]) / width
            elif sets[row] < size and resupply.demand > 0:
                chance = (before[sets[row]] - now[sets[row]]) / (resupply.demand * width)
            else:
                chance = 0.0
            curves[row, cell] = min(1.0, max(0.0, chance))


def curves_by_place(edges: Array, resupply: Resupply, first: int, last: int) -> Array:
    """A curve for each h from `first` to `last`. Below 0, the order waits for −h more demands to fill its batch."""
    placed = np.arange(max(0, first), last + 1)
    if resupply.lead_cv:
        curves = _with_lead_in_doubt(edges, resupply, placed)
    else:
        curves = np.zeros((len(placed), len(edges) - 1))
        fill_plain_curves(edges, resupply, placed, curves, np.empty((2, max(0, last) + 1)))
    if first >= 0:
        return curves
    return np.concatenate((_still_to_place(edges, resupply, -first)[::-1][: last - first + 1], curves))


def _still_to_place(edges: Array, resupply: Resupply, most: int) -> Array:
    """Curves for orders that go with the 1st, 2nd, ... `most`-th demand to come."""
    to_come = np.arange(1, most + 1)
    leads = resupply.lead * _quantile_means(resupply.lead_cv)
    areas = np.zeros((len(edges), most))  # beyond each edge
    for lead in leads.tolist():
        # The time left after t is E(j − M)⁺ / μ, where M is the demand in t days.
        means = resupply.demand * np.maximum(0.0, edges - lead)
        near = means < (2 * most + 20) * (1 + 1e3 * resupply.demand_cv**2)
        backorders = backorder_table(means[near], resupply.demand_cv**2, most + 1)[:, 1:]
        areas[near] += np.maximum(0.0, to_come - means[near, None] + backorders) / resupply.demand
        areas += np.maximum(0.0, lead - edges)[:, None]
    areas[-1] = 0.0  # the last cell takes all that is left
    curves: Array = np.clip(-np.diff(areas, axis=0).T / len(leads) / np.diff(edges), 0.0, 1.0)
    return curves


def _with_lead_in_doubt(edges: Array, resupply: Resupply, placed: Array) -> Array:
    """F(w) = ∫ P(at least h demands in t days) · (density of L at w + t) dt, by parts and by quadrature."""
    if not len(placed):
        return np.zeros((0, len(edges) - 1))
    own_order, days, weights = _lead_quadrature(edges.tobytes(), resupply.lead, resupply.lead_cv)
    # A demand is more likely to come when its rate is high, which raises the gamma factor's shape by 1.
    variation = resupply.demand_cv**2
    backorders = backorder_table(resupply.demand * (1 + variation) * days, variation / (1 + variation), placed[-1] + 1)
    at_least = np.concatenate((np.ones((len(days), 1)), -np.diff(backorders, axis=1)), axis=1)
    curves: Array = np.clip(at_least[:, placed].T @ weights, 0.0, own_order)
    curves[placed == 0] = own_order
    return curves


@lru_cache(maxsize=512)
def _lead_quadrature(grid: bytes, lead: float, cv: float) -> tuple[Array, Array, Array]:
    """The curve of L itself, some times t, and for each t and cell the weight of L's density at w + t."""
    from scipy.special import gammaincc

    edges, shape = np.frombuffer(grid), cv**-2
    scale, reach = lead / shape, lead * gamma_reach(cv)
    beyond = lead * gammaincc(shape + 1, edges / scale) - edges * gammaincc(shape, edges / scale)  # E(L − w)⁺
    own_order = np.clip(-np.diff(beyond) / np.diff(edges), 0.0, 1.0)
    bounds = reach * np.linspace(0, 1, _PANELS * _NODES + 1) ** (1.5 if cv <= 0.5 else 2.5)
    # Each stretch of t has its exact weight, at its mean t, so a curve's area is right to second order.
    edge_days = (edges + bounds[:, None]) / scale
    past = gammaincc(shape, edge_days)
    first = lead * gammaincc(shape + 1, edge_days) - scale * edge_days * past  # E(L − w − t)⁺
    survival = np.clip(-np.diff(first, axis=1) / np.diff(edges), 0.0, 1.0)  # mean of P(L > w + t) over each cell
    return own_order, (bounds[:-1] + bounds[1:]) / 2, np.maximum(0.0, -np.diff(survival, axis=0))


def _quantile_means(cv: float) -> Array:
    """The means of equally likely slices of a gamma variable with mean 1."""
    if not cv:
        return np.ones(1)
    from scipy.special import gammainc, gammaincinv

    shape = cv**-2
    bounds = gammaincinv(shape, np.linspace(0, 1, _QUANTILES + 1))
    means: Array = np.diff(gammainc(shape + 1, bounds)) * _QUANTILES
    return means


def places_back(units: Array, quantity: int, sizes: Sequence[int], shares: Sequence[float], most: int) -> Array:
    """With sets of several sizes: for each stock level, the chance of each h from 0 to `most`.

    A demand for `quantity` takes its last unit from the order of the demand h places back, where h is the first count
    of earlier demands that, with its own, pass the stock. The chances leave out any h beyond `most`.
    """
    totals: Array = np.zeros(1, dtype=np.int64)  # of the units in h demands
    chances: Array = np.ones(1)
    passed = np.ones((len(units), most + 1))  # P(the units in h demands pass the stock)
    for back in range(most + 1):
        within = np.concatenate(([0.0], np.cumsum(chances)))[np.searchsorted(totals, units - quantity, side="right")]
        passed[:, back] -= within
        totals, same = np.unique(totals[:, None] + np.array(sizes), return_inverse=True)
        chances = np.bincount(same.ravel(), (chances[:, None] * np.array(shares)).ravel())
        kept = (totals <= units.max()) & (chances > 1e-18)
        totals, chances = totals[kept], chances[kept]
        if not len(totals):
            break
    passed[passed < 1e-14] = 0.0
    return np.maximum(0.0, np.diff(passed, axis=1, prepend=0.0))
