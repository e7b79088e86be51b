"""Where the tests find their files."""

from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
LAYERS = ("tallpole", "instances", "formulas", "models", "solvers")  # the folders of the source
CASES = ROOT / "tests" / "cases"
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="reads data that is not ours to ship")
