"""A cascade hour by hour: the one hourly search, run lift by lift under a linear relaxation of them all."""

from planner.operation.cascade.hourly.result import CascadeSchedule
from planner.operation.cascade.hourly.scheduling import schedule_cascade

__all__ = ["CascadeSchedule", "schedule_cascade"]
