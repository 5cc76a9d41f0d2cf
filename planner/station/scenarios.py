"""A what-if: changes to the station, kept apart from the station itself."""

from typing import Annotated

from pydantic import Field

from planner.station.model import Model, Name, NonNegative, Number

Factor = Annotated[Number, Field(ge=0, le=100)]
Shift = Annotated[Number, Field(ge=-1000, le=1000)]
PUMP_KEYS = ("unit_out", "extra_unit", "speed_drive")
"""The keys of a scenario that name a pump type."""


class Scenario(Model):
    name: Name
    demand_factor: Factor = 1
    lower_level_change_m: Shift = 0
    upper_level_change_m: Shift = 0
    price_factor: Factor = 1
    wear: Annotated[Number, Field(ge=0, le=0.5)] = 0
    """The share of head, and of efficiency, that every pump loses."""
    fouling: Annotated[Number, Field(gt=-1, le=10)] = 0
    unit_out: Name | None = None
    extra_unit: Name | None = None
    speed_drive: Name | None = None
    """These three name the pump type that loses a unit, gains one, or gets drives."""
    investment: NonNegative | None = None
