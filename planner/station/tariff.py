"""The price of energy by time of day."""

import re
from datetime import time
from difflib import get_close_matches
from typing import Annotated, Any, Self
from zoneinfo import available_timezones

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from planner.station.model import Model, NonNegative
from planner.station.series import Prices
from planner.tables.clock import zone_named
from planner.text.messages import InputError, msg

MINUTES_A_DAY = 1440


def clock(minute: float) -> str:
    """
    >>> clock(390)
    '06:30'
    """
    return "{:02d}:{:02d}".format(*divmod(round(minute), 60))


def minute_of(text: str) -> int:
    """
    >>> minute_of("06:30")
    390
    """
    return 60 * int(text[:2]) + int(text[3:])


def _clock_time(value: Any) -> str:
    text = value.isoformat() if isinstance(value, time) else str(value).strip()
    if found := re.fullmatch(
        r"([0-9]{1,2})[:.]([0-5][0-9])(:00)?", text if not isinstance(value, float) else ""
    ):
        minute = 60 * int(found[1]) + int(found[2])
        if minute <= MINUTES_A_DAY:
            return clock(minute)
    raise InputError(msg("key.clock", 'must be a time of day such as "22:00", not {given}.', given=text[:60]))


ClockTime = Annotated[str, BeforeValidator(_clock_time)]


class Hours(Model):
    """A part of each day. It may cross midnight."""

    start: ClockTime = Field(alias="from")
    end: ClockTime = Field(alias="to")

    @property
    def minutes(self) -> NDArray[np.int64]:
        """The minutes of the day that it covers."""
        first, last = minute_of(self.start), minute_of(self.end)
        return np.arange(first, last if last > first else last + MINUTES_A_DAY) % MINUTES_A_DAY

    @model_validator(mode="after")
    def _has_a_length(self) -> Self:
        if self.start == self.end or not len(self.minutes):
            raise InputError(msg("hours.empty", 'starts when it ends. A whole day is "00:00" to "24:00".'))
        return self


class Zone(Hours):
    factor: NonNegative


def _known_zone(name: str) -> str:
    if not name.strip() or zone_named(name):
        return name.strip()
    city = name.strip().replace(" ", "_").casefold()
    zones = sorted(available_timezones())
    likely = [zone for zone in zones if zone.casefold().endswith(f"/{city}")] or get_close_matches(
        name, zones, 1
    )
    raise InputError(
        msg(
            "tariff.timezone",
            '"{name}" is not a known time zone. Write it as "{likely}", or as "UTC+5".',
            name=name,
            likely=(*likely, "Asia/Tashkent")[0],
        )
    )


class Tariff(Model):
    currency: Annotated[str, Field(max_length=20)] = ""
    price: NonNegative | None = None
    zones: Annotated[tuple[Zone, ...], Field(max_length=96)] = ()
    demand_charge: NonNegative = 0
    timezone: Annotated[str, Field(max_length=60), AfterValidator(_known_zone)] = ""
    """Of the station's clock, by which the zones, the power caps and the schedule go."""
    prices: Prices | None = None
    """For the hourly schedule, in place of the price and the zones."""

    @property
    def factors(self) -> NDArray[np.float64]:
        """The price factor of each minute of the day."""
        factors = np.ones(MINUTES_A_DAY)
        for zone in self.zones:
            factors[zone.minutes] = zone.factor
        return factors

    @model_validator(mode="after")
    def _zones_are_apart(self) -> Self:
        owner = np.full(MINUTES_A_DAY, -1)
        for index, zone in enumerate(self.zones):
            if (taken := int(owner[zone.minutes].max())) >= 0:
                fault = msg(
                    "tariff.overlap",
                    "the zone {zone} overlaps the zone {other}. An hour can have only one price.",
                    zone=f"{zone.start}–{zone.end}",
                    other=f"{self.zones[taken].start}–{self.zones[taken].end}",
                )
                raise InputError(fault.under("zones", index))
            owner[zone.minutes] = index
        return self


def uzbek_zones() -> tuple[Zone, ...]:
    """The three zones that press reports give for large consumers in Uzbekistan."""
    spans = (("06:00", "09:00", 1.5), ("17:00", "22:00", 1.5), ("22:00", "06:00", 1 / 1.5))
    return tuple(Zone.checked({"from": start, "to": end, "factor": factor}) for start, end, factor in spans)
