"""The models of waiting that `--assume` names. This file loads no heavy library, since `--help` reads it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from tallpole.instances import limits
from tallpole.instances.arguments import number, one_of
from tallpole.instances.errors import InputError, warn

WaitFormula = Callable[[Any, Any, Any, Any], Any]  # of p, rate, lead_days and stock


@dataclass(frozen=True, kw_only=True)
class WaitModel:
    """What is left to chance in a depot, and so how long a job waits for a part that it needs.

    The flags say how the simulator plays such a depot. To add a model, define it here and list it in `WAIT_MODELS`.

    Its `formula(p, rate, lead_days, stock)` takes arrays of equal length, and returns the days that a job waits for
    the part if it needs one. In Hodges (1993) the arguments are p, D, OST and n. It is asked only where p × rate
    is above 0. With a batch, it is averaged over the batch's orders. The exact method's proof needs:

    - a wait of 0 or more, that depends on the arguments alone and never rises with `stock`;
    - if the depot has SRAs, that it is convex in `lead_days`, is at most that, and equals it with no stock.

    A breach is refused wherever it is met, but only the values that a search asks for are checked.
    """

    name: str
    summary: str  # a few words, for the help
    description: str  # a few sentences, for a report
    random_arrivals: bool  # jobs come as a Poisson stream, not evenly
    random_needs: bool  # a job needs a part by chance, not at even intervals
    random_lead_times: bool  # lead and repair times are exponential, not fixed
    oldest_first: bool  # the first unit in goes to the oldest demand, not to the one that its order is tied to
    formula: WaitFormula | None = None  # None for those that are compiled, in `waits.py`
    can_simulate: bool = True  # whether the flags describe it
    # With shared shelves, a part has one shelf for all its places, and the formulas are those of `formulas/store/`.
    shared_shelves: bool = False
    default_gap: float = 1e-6  # a finer one is not worth the time
    demand_cv: float = 0.0  # the doubt about a shelf's demand rate, where its column is blank
    lead_cv: float = 0.0  # and about its lead time

    @property
    def reaches_zero(self) -> bool:
        """Whether enough stock brings a wait to exactly 0."""
        return not (self.random_arrivals or self.random_lead_times)


U = WaitModel(
    name="U",
    summary="the report's model, with jobs, needs and lead times all random",
    description="Jobs arrive at random, each needs a part by chance, and lead and repair times vary widely about their "
    "means. Each order is tied to the job that it will fill. A real store differs: it hands the first unit in "
    "to the oldest job.",
    random_arrivals=True,
    random_needs=True,
    random_lead_times=True,
    oldest_first=False,
)
SU = WaitModel(
    name="SU",
    summary="the same, with only the needs random",
    description="Jobs arrive evenly, and lead and repair times are fixed. Only which parts a job needs is left to "
    "chance. A depot with uneven work or unreliable suppliers will wait longer.",
    random_arrivals=False,
    random_needs=True,
    random_lead_times=False,
    oldest_first=False,
)
NU = WaitModel(
    name="NU",
    summary="the same, with nothing random",
    description="Nothing is left to chance: demands for each part arrive evenly, and lead and repair times are fixed. "
    "This is a best case, and a real depot will wait longer.",
    random_arrivals=False,
    random_needs=False,
    random_lead_times=False,
    oldest_first=False,
)
PALM = WaitModel(
    name="palm",
    summary="jobs come at random, and the oldest is served first",
    description="Jobs arrive at random, and each needs a part by chance. The store hands the first unit in to the "
    "oldest job that waits for one (Palm's theorem).",
    random_arrivals=True,
    random_needs=True,
    random_lead_times=False,
    oldest_first=True,
)
STORE = WaitModel(
    name="store",
    summary="a real store, which suits most depots",
    description="Jobs arrive at random, and each needs a part by chance. A part has one shelf, whatever it goes on, "
    "and the first unit in goes to the oldest job. A job waits for the last of its parts to arrive.",
    random_arrivals=True,
    random_needs=True,
    random_lead_times=False,
    oldest_first=True,
    shared_shelves=True,
    default_gap=1e-4,
    demand_cv=0.25,
)

WAIT_MODELS = {model.name: model for model in (U, SU, NU, PALM, STORE)}


def wait_model(assume: object, demand_cv: object = None, lead_cv: object = None) -> WaitModel:
    """The model that a user named or gave as a formula, with any doubt about the inputs that they gave."""
    if isinstance(assume, WaitModel):
        model = assume
    elif callable(assume):
        name = str(getattr(assume, "__name__", type(assume).__name__))
        about = f"A job waits for a part as long as the function {name} says."
        model = replace(U, name=name, summary=about, description=about, formula=assume, can_simulate=False)
    else:
        model = WAIT_MODELS[one_of("assume", assume, tuple(WAIT_MODELS))]
    doubt: dict[str, Any] = {}
    for name, given in (("demand_cv", demand_cv), ("lead_cv", lead_cv)):
        if given is None:
            continue
        if number(name, given) > limits.VARIATION:
            raise InputError(f"{name}: found {given!r}, but it must be at most {limits.VARIATION}. For 25%, give 0.25.")
        if model.shared_shelves:
            doubt[name] = number(name, given)
        elif given:
            warn(f"{name}: is ignored, because {model.name} takes its inputs as certain. It is for --assume store.")
    return replace(model, **doubt) if doubt else model
