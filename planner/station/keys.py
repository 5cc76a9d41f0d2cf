"""The one reading of a model's fields: what each key holds, its default, its title, unit, help and choices.

A field may carry its own wording: `Annotated[type, label(title), label(help), {choice: label(title)}]`, of which
the last two may be left out. Its name then ends in its unit. Any other field is worded in `hints`.
A number may also carry a `Typed`.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

from planner.station.hints import CHOICES, LISTED, hint
from planner.station.model import GivenTable, Model
from planner.text.messages import Key, Message, label

T = TypeVar("T")

UNITS: dict[str, Message | str] = {
    "m": label("m"),
    "mm": label("mm"),
    "m2": label("m²"),
    "ms": label("m/s"),
    "m2s": label("m²/s"),
    "m3s": label("m³/s"),
    "ls": label("L/s"),
    "ls_m": label("L/(s·m)"),
    "l": label("L"),
    "s": label("s"),
    "t_h": label("t/h"),
    "kg_s": label("kg/s"),
    "kg_m3": label("kg/m³"),
    "c": "°C",
    "k": "K",
    "kw": label("kW"),
    "w_m": label("W/m"),
    "w_mk": label("W/(m·K)"),
    "w_m2k": label("W/(m²·K)"),
    "kcal_m2hk": label("kcal/(m²·h·K)"),
    "mk_w": label("m·K/W"),
    "pa": label("Pa"),
    "pa_m": label("Pa/m"),
    "sqrtm_s": label("√m/s"),
    "rad": label("rad"),
    "percent": "%",
}
"""By the ends of keys' names."""


@cache
def unit_code(key: str) -> str:
    """
    >>> unit_code("loss_w_m"), unit_code("loss_m"), unit_code("slope")
    ('w_m', 'm', '')
    """
    return max((code for code in UNITS if key.endswith(f"_{code}")), key=len, default="")


def unit_of(key: str) -> Message | str:
    return UNITS.get(unit_code(key), "")


def with_unit(title: Message, key: str) -> str:
    return f"{title}, {unit}" if (unit := unit_of(key)) else str(title)


@dataclass(frozen=True)
class Typed:
    """How a number is typed in a form, where its type and its default do not say."""

    blank: Message | None = None
    """What leaving it out means."""
    in_percent: bool = False
    """For a share from 0 to 1."""


@dataclass(frozen=True, eq=False)
class KeySpec:
    path: tuple[str, ...]
    """Its name, after those of the blocks that it lies in."""
    kind: Any
    """A type, without `| None` and without its constraints."""
    default: Any = None
    required: bool = False
    optional: bool = False
    """Whether it may be None."""
    annotations: tuple[Any, ...] = ()
    attribute: str = ""
    """Its name in Python, where a file's `from` cannot be one."""

    @property
    def name(self) -> str:
        return self.path[-1]

    def is_a(self, base: type) -> bool:
        return isinstance(self.kind, type) and issubclass(self.kind, base)

    def annotated(self, kind: type[T]) -> list[T]:
        return [each for each in self.annotations if isinstance(each, kind)]

    @property
    def title(self) -> Message:
        return (self.annotated(Message) or hint(self.path))[0]

    @property
    def heading(self) -> str:
        """The title with its unit, which a hint holds already."""
        return with_unit(self.title, self.name) if self.annotated(Message) else str(self.title)

    @property
    def help(self) -> str:
        return " ".join(map(str, (self.annotated(Message) or hint(self.path))[1:]))

    @property
    def choices(self) -> dict[Any, str]:
        """The values that it may take, with their titles. Empty where it may take any."""
        titles = CHOICES | next(iter(self.annotated(dict)), {})
        values = get_args(self.kind) if get_origin(self.kind) is Literal else LISTED.get(self.name, ())
        return {value: str(titles.get(value, value)) for value in values}

    @property
    def max_length(self) -> int | None:
        """Of a text or a list."""
        return next((each.max_length for each in self.annotations if hasattr(each, "max_length")), None)

    @cached_property
    def item(self) -> "KeySpec | None":
        """What a list holds."""
        return KeySpec(self.path, _bare(get_args(self.kind)[0])) if get_origin(self.kind) is tuple else None

    @property
    def is_pair(self) -> bool:
        return get_origin(self.kind) is tuple and Ellipsis not in get_args(self.kind)

    @property
    def is_value(self) -> bool:
        """One value or a list of them, and no block or table."""
        return not (self.item or self).is_a(Model)

    @cached_property
    def keys(self) -> dict[str, "KeySpec"]:
        """Those of a block, or of each block in a list, by their names in a file."""
        if self.item:
            return self.item.keys
        if not self.is_a(Model) or self.is_a(GivenTable):
            return {}
        specs = (
            KeySpec(
                (*self.path, info.alias or name),
                _bare(info.annotation),
                None if info.is_required() else info.get_default(call_default_factory=True),
                info.is_required(),
                NoneType in get_args(info.annotation),
                tuple(info.metadata),
                name,
            )
            for name, info in self.kind.model_fields.items()
        )
        return {spec.name: spec for spec in specs}


def _bare(annotation: Any) -> Any:
    while get_origin(annotation) in (Annotated, Union, UnionType):
        annotation = get_args(annotation)[0]
    return annotation


@cache
def _whole(model: type[Model]) -> KeySpec:
    return KeySpec((), model)


def key_spec(model: type[Model], key: Key = ()) -> KeySpec:
    """A KeyError where the model has no such key.

    >>> from planner.station.station import Station
    >>> count = key_spec(Station, ("pumps", 0, "count"))
    >>> count.heading, count.kind, count.default
    ('Working units', <class 'int'>, 1)
    """
    found = _whole(model)
    for part in key:
        found = (found.item or found) if isinstance(part, int) else found.keys[part]
    return found
