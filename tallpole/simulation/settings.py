"""The options that both simulations take."""

from tallpole.instances.arguments import number, whole
from tallpole.instances.errors import InputError
from tallpole.solvers.clock import Clock


def checked(precision: object, seed: object, time_limit: object) -> tuple[float, int, Clock]:
    """The precision, the seed, and a clock that has just started."""
    try:
        share = number("precision", precision)
    except InputError:
        share = 0.0
    if not 0 < share < 1:
        raise InputError(f"precision: found {precision!r}, but it is a share above 0 and below 1. For 1%, write 0.01.")
    return share, whole("seed", seed), Clock(number("time_limit", time_limit, infinite=True))
