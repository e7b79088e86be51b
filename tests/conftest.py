import math
import os

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

os.environ["COLUMNS"] = "110"  # tables wrap to the terminal, and the tests look for whole lines


@pytest.fixture(autouse=True)
def no_lines_of_progress(monkeypatch):
    """Or standard error would depend on which test happens to compile the kernels."""
    monkeypatch.setattr("tallpole.cli.progress._SECONDS_BETWEEN_LINES", math.inf)
