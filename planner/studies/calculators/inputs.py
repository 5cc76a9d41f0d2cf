"""What a calculator asks for.

A field is `Annotated[type, label(title)]`, and its name ends in its unit. A tuple of models is a table.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import Field

from planner.station.hints.pumps import CHOICES
from planner.station.model import Model, Number, Positive, model_under
from planner.text.messages import Message, label, msg

_CHOICES = {
    "pavlovsky": label("Pavlovsky"),
    "heated": label("Heated water"),
    "heating": label("Heating water"),
}

MAX_ROWS = 300
ROWS = Field(min_length=1, max_length=MAX_ROWS)

DiameterMm = Annotated[Number, Field(ge=1, le=20_000)]
"""A diameter, mm. One typed in metres falls below the limit."""
Level = Annotated[Number, Field(ge=-1e4, le=1e4)]
Length = Annotated[Positive, Field(le=1e6)]
WaterTemperature = Annotated[Number, Field(ge=0, le=200)]


@dataclass(frozen=True)
class Headers:
    """Further headers of a column, beside its key and its title."""

    words: tuple[str, ...] = ()
    pressure: bool = False
    """Whether a head may also be given as a pressure."""


NODE = Headers(("name", "point", "узел", "точка", "tugun", "nuqta"))
DIAMETER = Headers(("d", "diameter", "диаметр*", "diametr*"))
LENGTH = Headers(("l", "length", "длина", "uzunli*"))
GROUND = Headers(("z", "ground", "elevation", "отметка", "земля", "yer sathi", "yer belgisi"))


@dataclass(frozen=True)
class Question:
    """One field of an input model, as a form, a file or a table needs it."""

    key: str
    title: Message
    required: bool
    default: Any
    holds: Literal["number", "whole", "text", "choice", "numbers", "table"]
    choices: tuple[str | int, ...] = ()
    row: type[Model] | None = None
    headers: Headers = Headers()

    @property
    def columns(self) -> list["Question"]:
        return questions(self.row) if self.row else []

    def worded(self, choice: str | int) -> str:
        return str((CHOICES | _CHOICES).get(str(choice), choice))


def questions(model: type[Model]) -> list[Question]:
    found = []
    for name, info in model.model_fields.items():
        parts = list(_parts(info.annotation))
        row = model_under(model, name)
        choices = get_args(info.annotation) if parts[0] is Literal else ()
        found.append(
            Question(
                info.alias or name,
                next(item for item in info.metadata if isinstance(item, Message)),
                info.is_required(),
                None if info.is_required() else info.default,
                "table" if row else "choice" if choices else _held(parts),
                choices,
                row,
                next((item for item in info.metadata if isinstance(item, Headers)), Headers()),
            )
        )
    return found


def _parts(annotation: Any) -> Iterator[Any]:
    yield get_origin(annotation) or annotation
    for inner in get_args(annotation):
        yield from _parts(inner)


def _held(parts: list[Any]) -> Literal["number", "whole", "text", "numbers"]:
    return "numbers" if tuple in parts else "text" if str in parts else "whole" if int in parts else "number"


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
