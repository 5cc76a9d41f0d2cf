"""The hourly schedule: the cheapest way to run the units, and a proof of how near the best it is."""

from planner.planning.hourly.result import LevelControl, Schedule

__all__ = ["LevelControl", "Schedule"]
