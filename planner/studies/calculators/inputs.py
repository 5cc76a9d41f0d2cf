"""What several calculators ask for, and the checks that they share."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from planner.station.model import Model, Number, Positive
from planner.station.tables.rows import Headers
from planner.text.messages import Message, msg

MAX_INPUT_ROWS = 300
ROWS = Field(min_length=1, max_length=MAX_INPUT_ROWS)

DiameterMm = Annotated[Number, Field(ge=1, le=20_000)]
"""A diameter, mm. One typed in metres falls below the limit."""
Level = Annotated[Number, Field(ge=-1e4, le=1e4)]
Length = Annotated[Positive, Field(le=1e6)]
WaterTemperature = Annotated[Number, Field(ge=0, le=200)]

NODE = Headers(("name", "point", "узел", "точка", "tugun", "nuqta"))
DIAMETER = Headers(("d", "diameter", "диаметр*", "diametr*"))
LENGTH = Headers(("l", "length", "длина", "uzunli*"))
GROUND = Headers(("z", "ground", "elevation", "отметка", "земля", "yer sathi", "yer belgisi"))


def one_way(inputs: Model, *ways: tuple[str, ...]) -> Iterator[Message]:
    """A fault, unless the keys that are given make up exactly one of the ways."""
    given = {key for way in ways for key in way if getattr(inputs, key) is not None}
    if given not in map(set, ways):
        yield msg(
            "calc.one_way",
            "give exactly one of these: {ways}.",
            ways="; ".join(" + ".join(way) for way in ways),
        )


def must_exceed(inputs: Model, larger: str, smaller: str, cause: Message) -> Iterator[Message]:
    high, low = getattr(inputs, larger), getattr(inputs, smaller)
    if high <= low:
        yield msg(
            "calc.crossed",
            "{high:g} must be above {other} = {low:g}. {cause}",
            high=high,
            other=smaller,
            low=low,
            cause=cause,
        ).under(larger)
