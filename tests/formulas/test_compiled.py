from tallpole.formulas import compiled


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
