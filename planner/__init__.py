"""Plan a pumping station.

The names below are the public interface. The subpackages are internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from planner.messages import InputError, NoAnswerError

if TYPE_CHECKING:
    from planner.files.station_file import load_station
    from planner.planning.hourly import schedule
    from planner.planning.season import plan_season

__all__ = ["InputError", "NoAnswerError", "load_station", "plan_season", "schedule"]

_HOMES = {
    "load_station": "planner.files.station_file",
    "plan_season": "planner.planning.season",
    "schedule": "planner.planning.hourly",
}


def __getattr__(name: str) -> Any:
    # On first use, so that the command line starts without pandas and SciPy.
    if name not in _HOMES:
        raise AttributeError(f"module 'planner' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
