import highspy
import pytest

from tallpole import InputError
from tallpole.models import knapsack_model
from tallpole.models.saving import save_model


@pytest.mark.parametrize("name", ["m.lp", "m.mps", "M.LP"])
@pytest.mark.parametrize(("value", "optimum"), [(7, 7), (0, 0)])
def test_highs_reads_it_back_and_nothing_is_said(name, value, optimum, tmp_path, capfd, caplog):
    save_model(knapsack_model([[(0, 0), (6, value), (11, 2 * value)]], 10), tmp_path / name)
    assert capfd.readouterr() == ("", "")
    assert caplog.records == []
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str((tmp_path / name).rename(tmp_path / name.lower())))
    solver.run()
    assert solver.getInfo().objective_function_value == optimum
    assert "pick(0_1)" in solver.getLp().col_names_


def test_another_ending_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.lp or \.mps"):
        save_model(knapsack_model([[(0, 0)]], 1), tmp_path / "m.txt")
