import gc

import pytest
from numba.core.registry import CPUDispatcher

import tallpole
from tallpole.formulas import compiled
from tallpole.solvers.stock.exact import load_kernels


def test_kernels_are_kept_elsewhere_when_the_package_cannot_be_written(tmp_path, monkeypatch):
    (tmp_path / "__pycache__").write_text("a file in the way stops even root, which a read-only folder does not")
    monkeypatch.setattr(compiled, "_HERE", tmp_path)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    assert compiled._cache_folder.__wrapped__().startswith(str(tmp_path / "home" / "tallpole"))

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "__pycache__"))
    assert compiled._cache_folder.__wrapped__() is None
    monkeypatch.setattr(compiled, "_cache_folder", lambda: None)
    assert compiled.kernel(lambda x: x + 1)(1) == 2


@pytest.mark.parametrize("example", ["table-1", "radar"])
def test_no_kernel_is_compiled_twice_or_while_a_clock_runs(example):
    def variants():
        return {kernel: len(kernel.signatures) for kernel in gc.get_objects() if is_ours(kernel)}

    def is_ours(thing):
        return issubclass(type(thing), CPUDispatcher) and thing.py_func.__module__.startswith("tallpole.")

    load_kernels()
    before = variants()
    for assume in ("NU", "SU", "U", "palm"):
        tallpole.stock.compare(f"example:{example}", budget=500, assume=assume)
        tallpole.stock.solve(f"example:{example}", target_awp=15, assume=assume, gap=1e-3)

    assert variants() == before
    assert max(count for kernel, count in before.items() if kernel.targetoptions.get("nogil")) == 1
