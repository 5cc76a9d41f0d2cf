"""What design choices are priced with. A key that is left out takes its illustrative value, and results say so."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from planner.station.model import Count, Model, NonNegative, Number, Positive
from planner.text.messages import Message, assumed, msg, refuse

ILLUSTRATIVE = {
    "payback_years": 8.0,
    "upkeep_share": 0.05,
    "economic_factor": 1.0,
    "pipe_price_exponent": 1.5,
    "life_years": 20,
    "discount_rate": 0.08,
    "motor_reserve": 0.1,
}
"""Round figures of a plausible size. They come from no norm. Prices have none."""

Share = Annotated[Number, Field(ge=0, le=1)]


class PipePrice(Model):
    diameter_m: Annotated[Number, Field(ge=0.001, le=20)]
    price_per_m: Positive


class Economics(Model):
    pipe_price_per_m: Positive | None = None
    """Of a laid pipe 1 m in diameter. Other diameters cost this × d^`pipe_price_exponent`."""
    pipe_price_exponent: Annotated[Number, Field(ge=0.5, le=3)] | None = None
    pipe_prices: Annotated[tuple[PipePrice, ...], Field(max_length=60)] = ()
    """The diameters on offer, in place of the standard ones and the two keys above."""
    payback_years: Annotated[Number, Field(ge=0.1, le=100)] | None = None
    upkeep_share: Share | None = None
    economic_factor: Annotated[Positive, Field(le=100)] | None = None
    life_years: Annotated[Count, Field(ge=1, le=100)] | None = None
    discount_rate: Share | None = None
    maintenance_share: Share = 0
    drive_price_per_kw: NonNegative | None = None
    motor_reserve: Share | None = None
    building_cost_per_unit: NonNegative | None = None
    """Of each installed unit's bay in the building, its valves and its switchgear."""

    def value(self, key: str) -> float:
        """The user's figure, or else the illustrative one."""
        given = getattr(self, key)
        return float(ILLUSTRATIVE[key] if given is None else given)

    def assumed(self, *keys: str) -> tuple[Message, ...]:
        """A warning for each of these keys that is left out."""
        return tuple(
            assumed(
                "assumed.economics",
                "is left out, so an illustrative {value:g} is taken.",
                value=self.value(key),
            ).under("economics", key)
            for key in keys
            if getattr(self, key) is None
        )

    @model_validator(mode="after")
    def _prices_each_diameter_once(self) -> Self:
        diameters = [offer.diameter_m for offer in self.pipe_prices]
        refuse(
            msg("economics.repeat", "this diameter has a price already.").under(
                "pipe_prices", index, "diameter_m"
            )
            for index, diameter in enumerate(diameters)
            if diameter in diameters[:index]
        )
        return self
