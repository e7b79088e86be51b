"""The number of demands in some time: Poisson, or negative binomial where its rate is in doubt."""

import math

import numpy as np

from tallpole.formulas.compiled import Array, inner, kernel

NEGLIGIBLE = 1e-25  # of the likeliest count's chance


@inner
def fill_tails(mean: float, spread: float, negligible: float, tails: Array, size: int) -> tuple[int, float]:
    """Set `tails[k]` = P(N ≥ k), where N has this mean, and a variance of mean × (1 + `spread`).

    Returns how many were set, at most `size`, and the sum of all the tails after them. Terms are found outwards from
    the likeliest count and added up from the far end, so that nothing overflows or cancels.
    """
    # P(N = k + 1) / P(N = k) = (first + growth·k) / (k + 1)
    first, growth = mean / (1 + spread), spread / (1 + spread)
    likeliest = max(0, int(mean - spread))
    total = beyond = beyond_sum = 0.0
    count, term = likeliest, 1.0
    while term > negligible:
        total += term
        if count < size:
            tails[count] = term
        else:
            beyond += term
            beyond_sum += term * (count - size + 1)
        term *= (first + growth * count) / (count + 1)
        count += 1
    used = min(count, size)
    term = 1.0
    for count in range(likeliest - 1, -1, -1):
        term = term * (count + 1) / (first + growth * count) if term > negligible else 0.0
        total += term
        if count < size:
            tails[count] = term
        else:
            beyond += term
            beyond_sum += term * (count - size + 1)
    scale = 1 / total
    for count in range(used - 1, -1, -1):
        beyond += tails[count]
        tails[count] = beyond * scale
    return used, beyond_sum * scale


@inner
def fill_backorders(mean: float, spread: float, negligible: float, backorders: Array, size: int) -> None:
    """Set `backorders[h]` = E(N − h)⁺ for h below `size`."""
    used, later = fill_tails(mean, spread, negligible, backorders, size)
    for sets in range(used, size):
        backorders[sets] = 0.0
    for sets in range(used - 1, -1, -1):
        tail = backorders[sets]
        backorders[sets] = later
        later += tail


def backorder_table(means: Array, variation: float, size: int) -> Array:
    """A row of E(N − h)⁺ for each mean. `variation` is the square of the rate's coefficient of variation."""
    table = np.empty((len(means), size))
    _fill_backorder_table(means, variation, table)
    return table


def poisson_reach(mean: float) -> float:
    """A count that a Poisson variable passes less than once in a billion draws."""
    return mean + 7 * math.sqrt(mean) + 12


@kernel
def _fill_backorder_table(means: Array, variation: float, table: Array) -> None:
    for row in range(len(means)):
        fill_backorders(means[row], means[row] * variation, NEGLIGIBLE, table[row], table.shape[1])


@kernel
def fill_enough(means: Array, variations: Array, allowed: Array, enough: Array) -> None:
    """For each mean, a number of sets h with E(N − h)⁺ at most `allowed`, and not far above the least such."""
    for row in range(len(means)):
        mean, spread = means[row], means[row] * variations[row]
        first, growth = mean / (1 + spread), spread / (1 + spread)
        count, term = max(0, int(mean - spread)), 1.0  # the likeliest count, whose chance is at most 1
        while term > 0:
            ratio = (first + growth * count) / (count + 1)
            steepest = max(ratio, growth)  # no later ratio is greater, so a geometric series bounds the rest
            if steepest < 1 and term * steepest <= allowed[row] * (1 - steepest) ** 2:
                break
            term *= ratio
            count += 1
        enough[row] = count
