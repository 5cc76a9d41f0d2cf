"""The season: periods, each with its flow and its lift."""

import calendar
from datetime import date, timedelta
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from planner.limits import MAX_PERIODS
from planner.station.model import GivenTable, Model, Name, NonNegative, Number, Positive, Priority
from planner.tables.stamps import DEFAULT_YEAR
from planner.text.messages import InputError, msg

Year = Annotated[int, Field(ge=1900, le=2200)]


RATIONING = ("water_limit_m3", "energy_limit_kwh", "priority")
"""A period's keys that only a plan within limits reads."""


class SeasonLimits(Model):
    water_m3: Positive | None = None
    energy_kwh: Positive | None = None


class Period(Model):
    name: Name
    days: Annotated[Positive, Field(le=3660)]
    flow_m3s: NonNegative
    upper_level_m: Number | None = None
    lower_level_m: Number | None = None
    geometric_head_m: Number | None = None
    """Stands in for the two levels. Use `lift_m`, which holds in both cases."""
    month: Annotated[int, Field(ge=1, le=12)] | None = None
    """With `day` and `year`, where the period starts, as far as the table tells."""
    day: Annotated[int, Field(ge=1, le=31)] = 1
    year: Year | None = None
    water_limit_m3: NonNegative | None = None
    energy_limit_kwh: NonNegative | None = None
    priority: Priority | None = None
    """As `formulas.sharing.shares_kept` takes it. Left out, it is 1."""

    @property
    def lift_m(self) -> float:
        """The geometric head. Not a number for an idle period that gives no levels."""
        if self.upper_level_m is not None and self.lower_level_m is not None:
            return round(self.upper_level_m - self.lower_level_m, 9)
        return np.nan if self.geometric_head_m is None else self.geometric_head_m

    @model_validator(mode="after")
    def _has_a_lift(self) -> Self:
        if self.flow_m3s > 0 and np.isnan(self.lift_m):
            raise InputError(msg("period.no_head", "give both water levels, or the geometric head."))
        if self.flow_m3s > 0 and self.lift_m < 0:
            raise InputError(msg("period.reversed", "the upper level lies below the lower level."))
        return self


class Season(GivenTable):
    periods: Annotated[tuple[Period, ...], Field(min_length=1, max_length=MAX_PERIODS)]

    @property
    def names(self) -> list[str]:
        return [period.name for period in self.periods]

    def column(self, name: str) -> NDArray[np.float64]:
        """One field of every period, such as "flow_m3s" or "lift_m". A blank is NaN."""
        values: list[Any] = [getattr(period, name) for period in self.periods]
        return np.array(values, dtype=float)

    def needs_flow(self) -> None:
        if not any(period.flow_m3s > 0 for period in self.periods):
            raise InputError(msg("season.dry", "No period has a flow, so there is no head to weigh."))

    @property
    def dated(self) -> bool:
        return all(period.month is not None for period in self.periods)

    def starts(self, year: int | None = None) -> list[date]:
        """Each period's first day. One with no month follows the period before it, or starts the year."""
        year, starts = year or DEFAULT_YEAR, list[date]()
        following = date(year, 1, 1)
        for period in self.periods:
            start = following
            if period.month is not None:
                if starts and (period.month, period.day) < (starts[-1].month, starts[-1].day):
                    year += 1
                year = period.year or year
                start = date(year, period.month, min(period.day, calendar.monthrange(year, period.month)[1]))
            starts.append(start)
            following = start + timedelta(days=round(period.days))
            year = start.year
            if year > 9000:
                raise InputError(
                    msg("season.long", "The season runs for thousands of years. Check its days.")
                )
        return starts
