"""What each key of a station file holds, read off the models, so that a form can be drawn for it."""

from collections.abc import Iterator
from dataclasses import dataclass
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from planner.station.model import GivenTable, Model
from planner.station.station import Station
from planner.text.messages import Key


@dataclass(frozen=True)
class Holds:
    kind: Any
    """A type, without `| None` and without its constraints."""
    default: Any = None
    optional: bool = False
    """Whether it may be None."""

    def is_a(self, base: type) -> bool:
        return isinstance(self.kind, type) and issubclass(self.kind, base)

    @property
    def item(self) -> "Holds | None":
        """What a list holds."""
        return Holds(_bare(get_args(self.kind)[0])) if get_origin(self.kind) is tuple else None

    @property
    def is_pair(self) -> bool:
        return get_origin(self.kind) is tuple and Ellipsis not in get_args(self.kind)

    @property
    def keys(self) -> list[str]:
        """A block's keys."""
        return list(_fields(self.kind)) if self.is_a(Model) and not self.is_a(GivenTable) else []


def _bare(annotation: Any) -> Any:
    while get_origin(annotation) in (Annotated, Union, UnionType):
        annotation = get_args(annotation)[0]
    return annotation


def _fields(model: type[Model]) -> dict[str, FieldInfo]:
    return {info.alias or name: info for name, info in model.model_fields.items()}


def holds(key: Key) -> Holds:
    found = Holds(Station)
    for part in key:
        if isinstance(part, int):
            found = found.item or found
        else:
            info = _fields(found.kind)[part]
            default = None if info.is_required() else info.get_default(call_default_factory=True)
            found = Holds(_bare(info.annotation), default, NoneType in get_args(info.annotation))
    return found


def all_keys(key: Key = ()) -> Iterator[Key]:
    """Every key, with 0 for a place in a list."""
    if holds(key).item:
        key = (*key, 0)
    for name in holds(key).keys:
        yield (*key, name)
        yield from all_keys((*key, name))
