"""`fit`: a parts table estimated from a depot's own jobs, as Hodges (1993) did in Appendix B."""

from typing import Unpack

from tallpole.docstrings import COMMON, shared_args
from tallpole.fitting.counts import Counts
from tallpole.fitting.given import Given
from tallpole.fitting.rows import fitted_rows
from tallpole.instances.errors import InputError
from tallpole.instances.reading.options import ReadOptions
from tallpole.instances.tables.history import read_history_with_parts
from tallpole.reports.fit import Fit

__all__ = ["Fit", "fit"]


@shared_args(COMMON)
def fit(history: object, *, parts: object = None, **reading: Unpack[ReadOptions]) -> Fit:
    """Estimate rates, replacement factors, quantities and lead times from past jobs, and how well they are known.

    Args:
        parts: A price list or a parts table, or a list of such files. It supplies what the history cannot. What neither
            has is left blank.

    >>> jobs = [("J1", "2026-01-01", "SEAL"), ("J2", "2026-01-04", None)]
    >>> found = fit([{"job": job, "wra": "PUMP", "inducted": day, "part": part} for job, day, part in jobs])
    >>> [(row.part, row.rate, row.rf) for row in found.parts]
    [('PUMP', 0.5, None), ('SEAL', None, 0.5)]
    """
    usages, rows, files = read_history_with_parts(history, parts, **reading)
    if not usages:
        raise InputError("history: has no jobs. It needs a row for each part that a past job used.")
    given = Given(rows)
    counts = Counts(usages, given)
    return Fit(
        parts=fitted_rows(counts, given),
        jobs=sum(counts.jobs.values()),
        first_day=counts.first_day,
        last_day=counts.last_day,
        drift=counts.drift,
        _sources=files,
        _currency=given.currency,
    )
