"""What a quick simulation finds for the page of a plan. Reports import this, so it loads no heavy library."""

from typing import NamedTuple


class Outcome(NamedTuple):
    """The jobs under one plan."""

    figure: float  # for stocking, the mean days awaiting parts; for expediting, the late jobs
    margin: float  # half the width of that figure's 95% interval
    value: float  # the pipeline, or the availability
    shares: dict[float, float]  # of the jobs in each band of waits, by the days at which it ends


class Simulated(NamedTuple):
    after: Outcome
    before: Outcome
