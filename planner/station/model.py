"""What all the station's models share: frozen fields, and faults that name their key."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Self, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from planner.limits import LARGEST
from planner.station.likely_values import likely_value
from planner.station.typed import TYPED, is_unread, typed_fault
from planner.text.messages import InputError, Key, Message, msg, sentences, unknown_name


def _not_a_switch(value: Any) -> Any:
    if isinstance(value, bool):
        raise InputError(msg("key.number", "must be a number, not {given}.", given=str(value).lower()))
    return value


Number = Annotated[float, Field(ge=-LARGEST, le=LARGEST), BeforeValidator(_not_a_switch)]
Positive = Annotated[float, Field(gt=0, le=LARGEST), BeforeValidator(_not_a_switch)]
NonNegative = Annotated[float, Field(ge=0, le=LARGEST), BeforeValidator(_not_a_switch)]
Count = Annotated[int, Field(ge=0), BeforeValidator(_not_a_switch)]
Priority = Annotated[Number, Field(ge=0, le=100)]
Name = Annotated[str, Field(min_length=1, max_length=200)]


def _fraction(value: Any) -> Any:
    """An efficiency above 1 is a percentage."""
    return value / 100 if isinstance(value, int | float) and 10 <= value <= 100 else _not_a_switch(value)


Efficiency = Annotated[float, Field(ge=0.01, le=1), BeforeValidator(_fraction)]


class Model(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        validate_by_name=True,
        serialize_by_alias=True,
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    @classmethod
    def checked(cls, data: Mapping[str, Any]) -> Self:
        """Build the model, or raise an InputError that lists each fault under its key."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            faults = [fault for details in error.errors() for fault in _faults(cls, details)]
            raise InputError(*faults) from None

    def changed(self, **changes: Any) -> Self:
        """A checked copy with some fields replaced."""
        return self.checked({name: getattr(self, name) for name in self.model_fields_set} | changes)


@dataclass(frozen=True)
class Remarks:
    """What the reader noticed. It is no part of a table's value, so all remarks compare equal."""

    messages: tuple[Message, ...] = field(default=(), compare=False)


class GivenTable(Model):
    """A part of the station that the user gives as a table."""

    remarks: Annotated[Any, Field(exclude=True, repr=False)] = Remarks()


def model_under(model: type[Model], key: str) -> type[Model] | None:
    """The model that a key holds, alone or in a list."""
    pending = [info.annotation for name, info in model.model_fields.items() if key in (name, info.alias)]
    while pending:
        annotation = pending.pop()
        if isinstance(annotation, type) and issubclass(annotation, Model):
            return annotation
        pending.extend(get_args(annotation))
    return None


def _keys_beside(model: type[Model], key: Key) -> list[str]:
    for part in key[:-1]:
        if isinstance(part, str):
            model = model_under(model, part) or model
    return [info.alias or name for name, info in model.model_fields.items() if not info.exclude]


def _faults(model: type[Model], details: ErrorDetails) -> Iterator[Message]:
    key, cause = details["loc"], details.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        yield from (fault.under(*key) for fault in cause.messages)
    elif details["type"] == "extra_forbidden":
        yield unknown_name(str(key[-1]), _keys_beside(model, key)).under(*key)
    else:
        yield _worded(details).under(*key)


def _worded(details: ErrorDetails) -> Message:
    """pydantic's complaint in our own words, so that it can be translated."""
    limits, given = details.get("ctx", {}), repr(details["input"])[:60]
    if is_unread(details["input"]) and isinstance(text := details["input"][TYPED], str):
        return typed_fault(text)
    limit = next(iter(limits.values()), None)
    wordings = {
        "missing": msg("key.missing", "is missing."),
        "greater_than_equal": msg("key.range", "must be at least {limit:g}, not {given}."),
        "greater_than": msg("key.range", "must be above {limit:g}, not {given}."),
        "less_than_equal": msg("key.range", "must be at most {limit:g}, not {given}."),
        "less_than": msg("key.range", "must be below {limit:g}, not {given}."),
        "float": msg("key.number", "must be a number, not {given}."),
        "finite": msg("key.number", "must be a number, not {given}."),
        "int": msg("key.whole", "must be a whole number, not {given}."),
        "bool": msg("key.switch", "must be true or false, not {given}."),
        "literal": msg("key.choice", "must be one of {limit}, not {given}."),
        "string_too_short": msg("key.empty", "must not be empty."),
        "too_short": msg("key.few", "has too few entries."),
        "string_too_long": msg("key.long", "may have {limit} characters at most."),
        "too_long": msg("key.many", "may have {limit} entries at most."),
        "string": msg("key.text", "must be text in quotes, not {given}."),
        "tuple": msg("key.list", "must be a list, in [ ] or as [[blocks]], not {given}."),
        "date": msg("key.date", "must be a date such as 2027-07-15 or 2027-07-15 06:00, not {given}."),
        "model": msg("key.block", "must be a block of keys, not {given}."),
        "dict": msg("key.block", "must be a block of keys, not {given}."),
        "": msg("key.invalid", "cannot be {given}."),
    }
    wording = next(found for kind, found in wordings.items() if details["type"].startswith(kind))
    values = (
        ("limit", limits.get("max_length", limit)),
        ("given", details["input"] if type(details["input"]) is float else given),
    )
    fault = Message(wording.code, wording.template, values)
    if fault.code == "key.range" and (likely := likely_value(details, limit or 0)):
        return replace(sentences([fault, likely]), code=fault.code)
    return fault


def repeated_names(
    names: Sequence[str], table: str, column: str, taken: Sequence[str] = ()
) -> Iterator[Message]:
    """A fault for each row whose name stands in an earlier row, or is taken outside the table."""
    for index, name in enumerate(names):
        if name in taken or name in names[:index]:
            yield msg("name.repeat", 'the name "{name}" is taken.', name=name).under(table, index, column)
