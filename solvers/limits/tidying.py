"""Undoing whatever a plan changes to no purpose: stock that buys nothing, and stock given up that need not be."""

import math

import numpy as np

from tallpole.solvers.knapsack.frontiers import Array
from tallpole.solvers.limits.program import OBJECTIVE, USES, Program

_NO_LOSS = 1e-12  # of the objective: a smaller loss is lost in rounding when a user values the plan


def tidied(program: Program, plans: list[Array], gap: float) -> list[Array]:
    """Each level moved as near to no change as it goes, within the limits and at no loss."""
    figures = [program.table(c, plan[None]).figures[0] for c, plan in enumerate(plans)]
    totals = np.sum(figures, axis=0)
    scale = abs(totals[OBJECTIVE])
    changes = max(1, int(np.count_nonzero(program.added(plans))))
    loss = 0.0 if program.aim.is_whole else scale * min(_NO_LOSS, max(gap / 100, 1e-14) / changes)
    tidy = list(plans)
    for sign in (1, -1):  # what is not bought may make room for what is kept
        for c, group in enumerate(program.classes):
            unchanged = group.levels(np.zeros(len(group.positions)))
            for position in np.flatnonzero(np.sign(tidy[c] - unchanged) == sign).tolist():
                levels = np.arange(unchanged[position], tidy[c][position], sign)
                trials = np.tile(tidy[c], (len(levels), 1))
                trials[:, position] = levels
                table = program.table(c, trials)
                change = table.figures - figures[c]
                fits = ((totals + change)[:, USES] <= program.limits - program.rounding) | (change[:, USES] <= 0)
                if len(usable := np.flatnonzero(fits.all(axis=1) & (change[:, OBJECTIVE] <= loss))):
                    nearest = usable[0]
                    tidy[c], figures[c], totals = table.plans[nearest], table.figures[nearest], totals + change[nearest]
    return tidy if program.objective(tidy) < math.inf else plans
