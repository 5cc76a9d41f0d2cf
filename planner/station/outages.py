"""Units out of service."""

from typing import Annotated, Self

from pydantic import Field, NaiveDatetime, model_validator

from planner.station.model import Count, Model, Name
from planner.text.messages import InputError, msg


class Outage(Model):
    """Out in the named periods, or between two times, or, with neither, all the time."""

    pump: Name
    units: Annotated[Count, Field(ge=1)] = 1
    unit: Annotated[Count, Field(ge=1)] | None = None
    """Which unit of the type, counted from 1, where it matters for the rota."""
    periods: tuple[Name, ...] = ()
    start: NaiveDatetime | None = Field(default=None, alias="from")
    end: NaiveDatetime | None = Field(default=None, alias="to")

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.periods and (self.start or self.end):
            raise InputError(msg("outage.both", "give either periods or times, and not both."))
        if self.start and self.end and self.end <= self.start:
            raise InputError(msg("outage.order", "must come after the start.").under("to"))
        if self.unit is not None and self.units != 1:
            raise InputError(msg("outage.unit", "give either a number of units or one unit's number."))
        return self


def names_period(given: str, name: str) -> bool:
    """A month's name also covers its ten-day periods.

    >>> names_period("july", "July II"), names_period("July I", "July II")
    (True, False)
    """
    return f"{name.casefold()} ".startswith(f"{given.strip().casefold()} ")
