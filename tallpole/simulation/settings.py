"""How long a simulation runs, and from which seed. Both problems take the same options."""

from collections.abc import Sequence

from tallpole.instances.arguments import number, whole
from tallpole.instances.errors import InputError
from tallpole.simulation.sampling import Sampler, Tally, sample_until
from tallpole.solvers.clock import Clock


class SimulationSettings:
    """A user's options, checked. The clock starts at once, so that reading the depot counts against the time limit."""

    def __init__(self, precision: object, seed: object, time_limit: object) -> None:
        self.precision = _checked_precision(precision)
        self.seed = whole("seed", seed)
        self.clock = Clock(number("time_limit", time_limit, infinite=True))

    def run(self, samplers: Sequence[Sampler]) -> list[Tally]:
        """After the time limit or Ctrl-C, the tallies hold the runs so far."""
        with self.clock.catching_interrupts():
            return sample_until(samplers, precision=self.precision, seed=self.seed, clock=self.clock)


def _checked_precision(given: object) -> float:
    try:
        share = number("precision", given)
    except InputError:
        share = 0.0
    if not 0 < share < 1:
        raise InputError(f"precision: found {given!r}, but it must be a share above 0 and below 1. For 1%, write 0.01.")
    return share
