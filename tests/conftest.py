import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """The folder of other people's data, which the project does not ship."""
    if not (folder := os.environ.get("PUMPPLAN_REFERENCE")):
        pytest.skip("PUMPPLAN_REFERENCE does not name the folder of reference data")
    return Path(folder)
