"""The fudge factor Ψ of Hodges (1993), Appendix B: each WRA's simulated AWP over its predicted AWP."""

from collections.abc import Sequence

from tallpole.formulas.stock.propagation import Forest, WaitState
from tallpole.formulas.stock.wait_models import WaitModel, wait_model
from tallpole.instances.arguments import whole
from tallpole.instances.depot import Depot
from tallpole.simulation.sampling import Estimate, sample_until
from tallpole.simulation.stock.steady_state import SteadyStateSampler
from tallpole.solvers.clock import Clock, listener, progress

_PRECISION = 0.02
_MOST_WORK = 2_000_000  # for each WRA: a limit on work, not on time, so that a seed always gives the same factors
_LEAST, _MOST = 0.1, 10.0


def weights(depot: Depot, stock: Sequence[int], *, assume: WaitModel | str, seed: int) -> dict[str, float]:
    """Ψ for each WRA, at the stock given for each position.

    Both sides of the ratio gain the simulation's margin of error. That changes little where AWP is well measured,
    and brings Ψ to 1 where waits are too rare to measure.
    """
    model, seed = wait_model(assume), whole("seed", seed)
    factors, clock = {}, Clock()
    predictions = WaitState(Forest(depot, model), stock).awp_days.tolist()
    with clock.catching_interrupts():
        for done, (wra, predicted) in enumerate(zip(depot.wras, predictions, strict=True)):
            progress(f"Calibrating: {done:,} of {len(depot.wras):,} WRAs")
            awp = _simulated(SteadyStateSampler(depot, wra, [stock], model), [seed, done], clock)
            if clock.interrupted:
                raise KeyboardInterrupt  # factors for only some WRAs would tilt the plan towards them
            ratio = (awp.mean + awp.margin) / (predicted + awp.margin) if awp.margin else 1.0
            factors[wra.part] = min(_MOST, max(_LEAST, ratio))
    return factors


def _simulated(sampler: SteadyStateSampler, seed: Sequence[int], clock: Clock) -> Estimate:
    if not sampler.weight:
        return Estimate(0.0, 0.0)
    token = listener.set(None)  # its progress would hide the count of WRAs
    try:
        return sample_until([sampler], precision=_PRECISION, seed=seed, clock=clock, work=_MOST_WORK)[0].estimate()
    finally:
        listener.reset(token)
