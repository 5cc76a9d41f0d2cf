import os
import uuid
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from planner.saved.home import CLASSROOM_VARIABLE, FOLDER_VARIABLE

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _away_from_the_users_folder(tmp_path_factory):
    """For the fixtures that outlast one test."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(FOLDER_VARIABLE, str(folder := tmp_path_factory.mktemp("stations")))
        patch.delenv(CLASSROOM_VARIABLE, raising=False)
        yield folder


@pytest.fixture(autouse=True)
def home(_away_from_the_users_folder, monkeypatch):
    """Where the app keeps this test's stations. It is made when it is first written to."""
    monkeypatch.setenv(FOLDER_VARIABLE, str(folder := _away_from_the_users_folder / uuid.uuid4().hex))
    return folder


@pytest.fixture(scope="session")
def reference():
    """The folder of other people's data, which the project does not ship."""
    if not (folder := os.environ.get("PUMPPLAN_REFERENCE")):
        pytest.skip("PUMPPLAN_REFERENCE does not name the folder of reference data")
    return Path(folder)
