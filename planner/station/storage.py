"""What the hourly schedule needs: the storage, the series and the running limits."""

from datetime import datetime
from typing import Annotated

from pydantic import Field

from planner.station.limits import MAX_ROWS
from planner.station.model import Count, Model, NonNegative, Number, Positive, Table


class Levels(Table):
    """The storage's level against its volume."""

    level_m: tuple[Number, ...]
    volume_m3: tuple[NonNegative, ...]


class Series(Table):
    """Demand, and perhaps prices and levels, by the time at which each row starts."""

    time: Annotated[tuple[datetime, ...], Field(min_length=1, max_length=MAX_ROWS)]
    demand_m3s: tuple[float, ...]
    price: tuple[float, ...] | None = None
    lower_level_m: tuple[float, ...] | None = None
    upper_level_m: tuple[float, ...] | None = None
    dated: bool = True
    """False where the table gave only times of day or hours, which then count from 1 January 2027."""


class Storage(Model):
    min_m3: NonNegative = 0
    max_m3: Positive
    initial_m3: NonNegative
    bottom_m: Number | None = None
    area_m2: Positive | None = None
    levels: Levels | None = None


class ScheduleRules(Model):
    series: Series | None = None
    step_minutes: Annotated[Count, Field(ge=15, le=120)] | None = None
    min_run_h: NonNegative = 0
    min_rest_h: NonNegative = 0
    max_starts_per_day: Count | None = None
    start_cost: NonNegative = 0
