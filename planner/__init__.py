"""Plan a pumping station.

The names below are the public interface. The subpackages are internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from planner.text.messages import InputError, NoAnswerError

if TYPE_CHECKING:
    from planner.operation.hourly import schedule
    from planner.operation.season.plan import plan_season
    from planner.station.file import load_station

__all__ = ["InputError", "NoAnswerError", "load_station", "plan_season", "schedule"]

_HOMES = {
    "load_station": "planner.station.file",
    "plan_season": "planner.operation.season.plan",
    "schedule": "planner.operation.hourly",
}


def __getattr__(name: str) -> Any:
    # On first use, so that the command line starts without pandas and SciPy.
    if name not in _HOMES:
        raise AttributeError(f"module 'planner' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
