"""The hourly schedule: the cheapest way to run the units, and a proof of how near the best it is."""

from planner.operation.hourly.result import LevelControl, Schedule
from planner.operation.hourly.scheduling import TIME_LIMIT_S, schedule

__all__ = ["TIME_LIMIT_S", "LevelControl", "Schedule", "schedule"]
