import pytest
from pyomo.contrib.solver.solvers.highs import Highs

import tallpole
from tallpole.models import direct_model
from tallpole.solvers.knapsack.highs import OPTIONS
from tests.stock_by_hand import frontier, random_depot


@pytest.mark.filterwarnings("ignore::tallpole.InputWarning")
@pytest.mark.parametrize("seed", range(16))
def test_its_optimum_is_that_of_brute_force(seed):
    assume = ("NU", "SU", "U", "palm")[seed % 4]
    rows = [row for row in random_depot(seed, parts=5) if "-" not in row.get("parent", "")]
    rows = [{"lead_days": 20} | {k: v for k, v in row.items() if k not in ("process_days", "scrap")} for row in rows]
    plans = frontier(rows, assume)
    cost, optimum = plans[len(plans) // 2]
    model = direct_model(tallpole.Depot.from_tables(parts=rows), float(cost), assume=assume)
    assert Highs().solve(model, rel_gap=1e-9, solver_options=OPTIONS).incumbent_objective == pytest.approx(
        optimum, abs=1e-6
    )


def test_it_refuses_sras():
    with pytest.raises(tallpole.InputError, match="is an SRA"):
        direct_model("example:radar", 100)
