"""What `stock.simulate` and `expedite.simulate` share."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from tallpole.instances.errors import InputWarning
from tallpole.simulation.sampling import Estimate
from tallpole.simulation.settings import SimulationSettings


@contextmanager
def without_input_warnings() -> Iterator[None]:
    """For evaluating a plan whose warnings were given when it was read."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        yield


def precision_fields(main_figure: Estimate, settings: SimulationSettings) -> dict[str, Any]:
    """The fields of `SimulationData` that say how well the main figure is known."""
    return {
        "interval": main_figure.interval(0.0),
        "seed": settings.seed,
        "precision": settings.precision,
        "precise": main_figure.within(settings.precision),
        "interrupted": settings.clock.interrupted,
    }
