"""Tables by time: a market's prices, and the demand hour by hour."""

from collections.abc import Iterator
from datetime import datetime
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from planner.formulas.arrays import Array
from planner.limits import LARGEST, MAX_ROWS
from planner.station.model import GivenTable
from planner.text.messages import Key, Message, msg, refuse

SERIES_KEY: Key = ("schedule", "series")
PRICES_KEY: Key = ("tariff", "prices")


class Timed(GivenTable):
    time: Annotated[tuple[datetime, ...], Field(min_length=1, max_length=MAX_ROWS)]
    """At which each row starts, by the table's own clock."""
    price: tuple[float, ...] | None = None
    """Of a kWh."""
    currency: Annotated[str, Field(max_length=200)] = ""
    """Where the table names one. The prices are then in its whole units."""
    utc_offset_h: tuple[float, ...] | None = None
    """Where the table tells its zone."""
    clock_shift_h: tuple[float, ...] | None = None
    """By how much the clock stands forward for summer time, where the table shows that and not its zone."""
    dated: bool = True
    """False where the table gave only times of day or hours, which then count from 1 January 2027."""

    @property
    def local_seconds(self) -> Array:
        """From 1970."""
        epoch = datetime(1970, 1, 1)
        return np.array([(time - epoch).total_seconds() for time in self.time])

    @property
    def offset_seconds(self) -> Array:
        """What to take from those times, for times that never jump."""
        return np.multiply(3600.0, self.utc_offset_h or self.clock_shift_h or np.zeros(len(self.time)))

    @model_validator(mode="after")
    def _is_a_series(self) -> Self:
        refuse(self._column_faults())
        refuse(self._faults())
        return self

    def _column_faults(self) -> Iterator[Message]:
        for name, column in self:
            most = 24 if name.endswith("_h") else LARGEST
            numbers = name != "time" and isinstance(column, tuple)
            if numbers and (len(column) != len(self.time) or max(map(abs, column)) > most):
                yield msg("series.column", "needs a number of a real size for each time.").under(name)

    def _faults(self) -> Iterator[Message]:
        if any(time.tzinfo for time in self.time):
            yield msg("series.zone", "give local times, without a time zone.").under("time")
        elif len(late := np.flatnonzero(np.diff(self.local_seconds - self.offset_seconds) <= 0)):
            time = str(self.time[late[0] + 1])
            yield msg("series.order", "{time} does not come after the row before it.", time=time).under(
                "time"
            )


class Prices(Timed):
    price: tuple[float, ...]


class Series(Timed):
    """The demand, and perhaps prices and levels. What it lacks is the season's."""

    demand_m3s: tuple[float, ...] | None = None
    inflow_m3s: tuple[float, ...] | None = None
    """Into a sump."""
    lower_level_m: tuple[float, ...] | None = None
    upper_level_m: tuple[float, ...] | None = None

    def _faults(self) -> Iterator[Message]:
        yield from super()._faults()
        if min(self.demand_m3s or (), default=0) < 0:
            yield msg("series.negative", "a demand cannot be negative.").under("demand_m3s")
