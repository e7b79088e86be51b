"""The days that a job waits for a part if it needs one: Hodges (1993), Sections 4.2 to 4.4, and Palm's theorem."""

import math

from tallpole.formulas.compiled import Array, inner, kernel

ASSUMPTIONS = ("NU", "SU", "U", "palm")  # kernels take a place in this list
NU, SU, U, PALM = range(4)


@kernel
def wait_and_slope(assume: int, share: float, rate: float, lead: float, sets: int, batch: int) -> tuple[float, float]:
    """The wait with `sets` in stock, and its derivative in `lead`. The wait is convex in `lead`, and never falls.

    In the report's symbols, `share` is p, `rate` D, `lead` OST, `sets` n and `batch` s. A unit was ordered h demands
    ago, for h from n - s + 1 to n with equal chance.
    """
    if sets == 0:
        return lead, 1.0
    demand = share * rate
    if demand == 0:
        return 0.0, 0.0
    # Orders that only later demands will trigger (h <= 0) wait the same under all assumptions.
    unplaced = max(0, batch - sets)
    total, slope = unplaced * (lead + (unplaced - 1) / (2 * demand)) if unplaced else 0.0, float(unplaced)
    first, count = sets - batch + 1 + unplaced, batch - unplaced
    mean = (rate if assume == SU else demand) * lead  # jobs in one lead time under SU; otherwise demands
    if assume <= SU and abs(mean - math.floor(mean + 0.5)) <= 1e-14 * mean:
        mean = float(math.floor(mean + 0.5))  # so that a zero-wait quantity waits exactly 0
    if mean == 0:
        return total / batch, slope / batch
    if assume == U:  # eqs. 4.4.3 to 4.4.5
        log_q = -math.log1p(1 / mean)
        power, rest = math.exp(first * log_q), 1 / (1 + mean) if count == 1 else -math.expm1(count * log_q)
        total += lead * (1 + mean) * rest * power
        slope += power * ((1 + 2 * mean + first + count) * rest - count)
    elif assume == NU or (assume == SU and share == 1):  # eqs. 4.2.3 and 4.2.4
        short = max(0, min(sets, math.floor(mean)) - first + 1)
        total += short * (mean - first - (short - 1) / 2) / demand
        slope += short
    else:
        # Both are E[max(0, X - h)] / demand, for X demands in a lead time. Under SU that equals eq. 4.3.3.
        jobs = math.floor(mean) if assume == SU else -1
        excess, reached = _tail(jobs, share if assume == SU else mean, first, sets)
        total += excess / demand + ((mean - jobs) * reached / rate if assume == SU else 0.0)
        slope += reached
    return total / batch, slope / batch


@inner
def _tail(trials: int, p: float, first: int, last: int) -> tuple[float, float]:
    """The sums over h = first…last of E[max(0, X - h)] and of P(X >= h).

    X is binomial, or Poisson with mean `p` where `trials` is -1. Terms are added outwards from the largest, which
    is found in log space, so nothing overflows or cancels.
    """
    poisson = trials < 0
    if not poisson and first > trials:
        return 0.0, 0.0
    mean = p if poisson else trials * p
    if last < mean - 10 * math.sqrt(mean):
        return (last - first + 1) * (mean - (first + last) / 2), float(last - first + 1)
    peak = max(first, math.floor(mean))
    log_peak = peak * math.log(p) - math.lgamma(peak + 1.0)
    if poisson:
        log_peak -= p
    else:
        log_peak += math.lgamma(trials + 1.0) - math.lgamma(trials - peak + 1.0) + (trials - peak) * math.log1p(-p)
    excess = reached = 0.0
    for side in range(2):
        k, term = peak, 1.0
        while k >= first and term > 1e-19:
            if side == 0 or k < peak:
                count = min(k, last) - first + 1
                excess += term * count * (k - first - (count - 1) / 2)
                reached += term * count
            if side == 0:
                term *= (p if poisson else (trials - k) * p / (1 - p)) / (k + 1)
                k += 1
            else:
                term *= k / (p if poisson else (trials - k + 1) * p / (1 - p))
                k -= 1
    return excess * math.exp(log_peak), reached * math.exp(log_peak)


@kernel
def fill_waits(assume: int, cases: Array, waits: Array) -> None:
    """The wait for each row of share, rate, lead, sets and batch."""
    for i in range(len(waits)):
        waits[i] = wait_and_slope(assume, cases[i, 0], cases[i, 1], cases[i, 2], int(cases[i, 3]), int(cases[i, 4]))[0]
