"""The fudge factor Ψ of Hodges (1993), Appendix B: each WRA's simulated AWP over its predicted AWP."""

from collections.abc import Sequence

from tallpole.formulas.trees import Forest, Standing
from tallpole.instances.arguments import whole
from tallpole.instances.depot import Depot
from tallpole.simulation.runs import Runs
from tallpole.simulation.sampling import sample_until
from tallpole.solvers.clock import Clock, listener, progress

_PRECISION = 0.02
_MOST_WORK = 2_000_000  # for each WRA: a limit on work, not on time, so that a seed always gives the same factors
_LEAST, _MOST = 0.1, 10.0


def weights(depot: Depot, stock: Sequence[int], *, assume: str, seed: int) -> dict[str, float]:
    """Ψ for each WRA, at the stock given for each position.

    Both sides of the ratio gain the simulation's margin of error. That changes little where AWP is well measured,
    and brings Ψ to 1 where waits are too rare to measure.
    """
    seed, factors = whole("seed", seed), {}
    predictions = Standing(Forest(depot, assume), stock).awp_days.tolist()
    for done, (wra, predicted) in enumerate(zip(depot.wras, predictions, strict=True)):
        progress(f"Calibrating: {done:,} of {len(depot.wras):,} WRAs")
        runs, factors[wra.part] = Runs(depot, wra, [stock], assume), 1.0
        if runs.weight:
            token = listener.set(None)
            try:
                (tally,) = sample_until([runs], precision=_PRECISION, seed=[seed, done], clock=Clock(), work=_MOST_WORK)
            finally:
                listener.reset(token)
            awp = tally.estimate()
            if awp.margin:
                factors[wra.part] = min(_MOST, max(_LEAST, (awp.mean + awp.margin) / (predicted + awp.margin)))
    return factors
