"""The days that a job waits for a part if it needs one: Hodges (1993), Sections 4.2 to 4.4, and Palm's theorem.

| Here    | Report | Meaning                                          |
| ------- | ------ | ------------------------------------------------ |
| `share` | p      | the chance that a WRA job demands the part       |
| `rate`  | D      | the WRA's inductions per day                     |
| `lead`  | OST    | the days to replace a unit                       |
| `sets`  | n      | the stock, counted in demands                    |
| `batch` | s      | the demands that one order covers, in (S - s, S) |

The unit that fills a demand was ordered h demands ago, for h from n - s + 1 to n with equal chance.
"""

import math

from tallpole.formulas.compiled import Array, inlined, kernel

# Kernels know a wait model by a code. These have compiled formulas, and a negative code is a `PythonFormula`.
NU, SU, U, PALM = range(4)
CODES = {"NU": NU, "SU": SU, "U": U, "palm": PALM}

_POISSON = -1  # in place of a binomial's number of trials
_NEGLIGIBLE = 1e-19  # of the largest term of a sum


@kernel
def wait_and_slope(code: int, share: float, rate: float, lead: float, sets: int, batch: int) -> tuple[float, float]:
    """The wait under a compiled model, and its derivative in `lead`. The wait is convex in `lead`, and never falls."""
    if sets == 0:
        return lead, 1.0
    demand = share * rate
    if demand == 0:
        return 0.0, 0.0

    # Both are summed over h. Orders that only later demands will trigger (h <= 0) wait the same under all models.
    unplaced = max(0, batch - sets)
    total, slope = 0.0, float(unplaced)
    if unplaced:
        total = unplaced * (lead + (unplaced - 1) / (2 * demand))
    first, count = sets - batch + 1 + unplaced, batch - unplaced  # the h of the orders already placed

    mean = (rate if code == SU else demand) * lead  # jobs in one lead time under SU; otherwise demands
    if code == NU or code == SU:  # noqa: SIM109
        whole = float(math.floor(mean + 0.5))
        if abs(mean - whole) <= 1e-14 * mean:
            mean = whole  # so that a zero-wait quantity waits exactly 0
    if mean == 0:
        return total / batch, slope / batch

    if code == U:  # eqs. 4.4.3 to 4.4.5: the sum of lead × q^h, where q = mean / (1 + mean)
        log_q = -math.log1p(1 / mean)
        power = math.exp(first * log_q)
        rest = 1 / (1 + mean) if count == 1 else -math.expm1(count * log_q)  # 1 - q^count
        total += lead * (1 + mean) * rest * power
        slope += power * ((1 + 2 * mean + first + count) * rest - count)
    elif code == NU or (code == SU and share == 1):  # eqs. 4.2.3 and 4.2.4: the sum of max(0, lead - h / demand)
        late = max(0, min(sets, math.floor(mean)) - first + 1)
        total += late * (mean - first - (late - 1) / 2) / demand
        slope += late
    else:  # E[max(0, X - h)] / demand, for X demands in a lead time. Under SU that equals eq. 4.3.3.
        if code == SU:
            jobs, parameter = math.floor(mean), share
        else:
            jobs, parameter = _POISSON, mean
        excess, reached = _tail_sums(jobs, parameter, first, sets)
        after_last_job = (mean - jobs) * reached / rate if code == SU else 0.0
        total += excess / demand + after_last_job
        slope += reached
    return total / batch, slope / batch


@inlined
def _tail_sums(trials: int, p: float, first: int, last: int) -> tuple[float, float]:
    """The sums over h = first…last of E[max(0, X - h)] and of P(X >= h).

    X is binomial, or else Poisson with mean `p`. Terms are added outwards from the largest, which is found in log
    space, so nothing overflows or cancels.
    """
    poisson = trials == _POISSON
    if not poisson and first > trials:
        return 0.0, 0.0
    mean = p if poisson else trials * p
    if last < mean - 10 * math.sqrt(mean):  # X is all but sure to pass every h
        return (last - first + 1) * (mean - (first + last) / 2), float(last - first + 1)
    peak = max(first, math.floor(mean))
    log_peak = peak * math.log(p) - math.lgamma(peak + 1.0)
    if poisson:
        log_peak -= p
    else:
        log_peak += math.lgamma(trials + 1.0) - math.lgamma(trials - peak + 1.0) + (trials - peak) * math.log1p(-p)

    # `term` is P(X = k) / P(X = peak), and `count` is the number of h that k reaches.
    excess = reached = 0.0
    k, term = peak, 1.0
    while term > _NEGLIGIBLE:
        count = min(k, last) - first + 1
        excess += term * count * (k - first - (count - 1) / 2)
        reached += term * count
        term *= (p if poisson else (trials - k) * p / (1 - p)) / (k + 1)
        k += 1
    term = 1.0
    for k in range(peak - 1, first - 1, -1):
        term *= (k + 1) / (p if poisson else (trials - k) * p / (1 - p))
        if not term > _NEGLIGIBLE:
            break
        count = min(k, last) - first + 1
        excess += term * count * (k - first - (count - 1) / 2)
        reached += term * count
    return excess * math.exp(log_peak), reached * math.exp(log_peak)


@kernel
def fill_waits(code: int, cases: Array, waits: Array) -> None:
    """The wait under a compiled model, for each of some `CASE` records."""
    for i in range(len(waits)):
        case = cases[i]
        waits[i] = wait_and_slope(code, case.share, case.rate, case.lead, case.sets, case.batch)[0]
