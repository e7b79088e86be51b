"""A program written against an earlier main keeps working. Keys, flags and keywords may be added, and none may go."""

import pytest

from tests.released import surface

OUTPUTS = surface.recorded("outputs")


def assert_kept(old, new, where=""):
    if isinstance(old, dict):
        assert not old.keys() - new.keys(), where
        for key in old:
            assert_kept(old[key], new[key], f"{where} / {key}")
    elif isinstance(old, list):
        new = surface.counterparts(old, new)
        assert len(new) == len(old), where
        for place, pair in enumerate(zip(old, new, strict=True)):
            assert_kept(*pair, f"{where} / {place}")
    elif isinstance(old, float):
        # A bound may move within the default gap of 1e-6, and so may the gap itself.
        loose = where.endswith(("bound", "gap", "_high"))
        assert new == pytest.approx(old, rel=1e-6 if loose else 1e-9, abs=1e-6 if loose else 1e-12), where
    else:
        assert new == old, where


@pytest.fixture(scope="module")
def outputs():
    return surface.outputs(OUTPUTS)


@pytest.mark.parametrize("command", OUTPUTS)
def test_commands_print_the_same_keys_and_figures(command, outputs):
    assert_kept(OUTPUTS[command], outputs[command])


def test_flags_stay_and_no_new_one_is_required():
    old, new = surface.recorded("flags"), surface.flags()
    assert_kept(old, new)
    assert not [(name, flag) for name in old for flag in new[name].keys() - old[name].keys() if new[name][flag]]


def test_functions_take_the_same_arguments_and_need_no_more():
    old = surface.recorded("signatures")
    new = surface.signatures(old)
    assert_kept(old, new)
    added = [new[name][key] for name in old for key in new[name].keys() - old[name].keys()]
    assert all(parameter["default"] != "required" for parameter in added)


def test_results_keep_their_attributes():
    assert_kept(surface.recorded("attributes"), surface.attributes())
