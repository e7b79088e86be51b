"""The fudge factor Ψ of Hodges (1993), Appendix B: each WRA's simulated AWP over its predicted AWP."""

import math
from collections.abc import Sequence

from tallpole.formulas.stock.wait_models import WaitModel
from tallpole.instances.arguments import whole
from tallpole.instances.depot import Depot
from tallpole.simulation.sampling import Sampler, Tally, sample_until
from tallpole.simulation.stocked_depot import StockedDepot, measured_wras, simulated_model, wras_of
from tallpole.solvers.clock import Clock, listener, progress
from tallpole.solvers.planner import Answer
from tallpole.stock.problem import StockProblem

_PRECISION = 0.02
_MOST_WORK = 2_000_000  # for each WRA: a limit on work, not on time, so that a seed always gives the same factors
_LEAST, _MOST = 0.1, 10.0


def weights(depot: Depot, stock: Sequence[int], *, assume: WaitModel | str, seed: int) -> dict[str, float]:
    """Ψ for each WRA, at the stock given for each position.

    Both sides of the ratio gain the simulation's margin of error. That changes little where AWP is well measured,
    and brings Ψ to 1 where waits are too rare to measure.
    """
    model, seed = simulated_model(assume), whole("seed", seed)
    clock = Clock()
    problem = StockProblem(depot, model, warns=False)
    wras = problem.valued(Answer(problem.planner.gathered(stock))).wras
    # The simulator plays the stated figures, so a store's prediction is the one without doubt.
    predicted = {wra.part: wra.nominal_awp_days if model.shared_shelves else wra.awp_days for wra in wras}
    factors, done = dict.fromkeys(predicted, 1.0), 0
    with clock.catching_interrupts():
        for number, sampler in enumerate(StockedDepot(depot, [stock], model).samplers()):
            progress(f"Calibrating: {done:,} of {len(depot.wras):,} WRAs")
            measured = wras_of(sampler)
            done += len(measured)
            if not any(wra.price and wra.rate for wra in measured):
                continue
            for wra, awp, *_ in measured_wras(_simulated(sampler, len(measured), [seed, number], clock)):
                ratio = (awp.mean + awp.margin) / (predicted[wra.part] + awp.margin) if awp.margin else 1.0
                factors[wra.part] = min(_MOST, max(_LEAST, ratio))
            if clock.interrupted:
                raise KeyboardInterrupt  # factors for only some WRAs would tilt the plan towards them
    return factors


def _simulated(sampler: Sampler, wras: int, seed: Sequence[int], clock: Clock) -> Tally:
    """WRAs that share shelves are played together, and their total needs more precision than each of them."""
    token = listener.set(None)  # its progress would hide the count of WRAs
    try:
        precision = _PRECISION / math.sqrt(wras)
        return sample_until([sampler], precision=precision, seed=seed, clock=clock, work=_MOST_WORK * wras)[0]
    finally:
        listener.reset(token)
