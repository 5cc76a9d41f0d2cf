"""Errors, warnings and labels as data. `str()` words them in the language in force."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from difflib import get_close_matches
from enum import IntEnum
from functools import reduce
from numbers import Number
from string import Formatter
from typing import Any, cast

from planner.text.language import has_decimal_comma, translate

Key = tuple[str | int, ...]

_COMMA_MARKS = str.maketrans(",.", "\N{NO-BREAK SPACE},")
_DECIMAL_POINT, _DECIMAL_COMMA = re.compile(r"(?<=\d)\.(?=\d)"), re.compile(r"\d,\d")
_BEFORE_TYPED = re.compile(r"(?:\b[a-z]{2,}_[a-z0-9_]+ = |--[a-z-]+[ =](?:\w*=)?)$")
"""A value after a station file's key or a flag is there to be typed, so it keeps its point."""
_TYPED = "typed:"


class Rank(IntEnum):
    """How much a warning asks of its reader. The lower comes first."""

    ACT = 0
    """The station will fail or suffer: a shortfall, cavitation."""
    CHECK = 1
    """An input or a result is doubtful."""
    ASSUMED = 2
    """A value was taken in place of one that was not given."""


@dataclass(frozen=True)
class Message:
    code: str
    template: str
    """The English wording, which is also the gettext key."""
    values: tuple[tuple[str, Any], ...] = ()
    place: "Message | str | None" = None
    """The file, row or period, printed before the text."""
    key: Key = ()
    """The station-file key at fault, such as ("pumps", 0, "count")."""
    rank: Rank = Rank.CHECK

    def at(self, place: "Message | str") -> "Message":
        """The same message, inside a wider place."""
        if self.place is not None:
            place = Message("", "{places}", (("places", (place, self.place)),))
        return replace(self, place=place)

    def under(self, *key: str | int) -> "Message":
        """The same message, under a wider key."""
        return replace(self, key=(*key, *self.key))

    @property
    def text(self) -> str:
        """The wording without its place."""
        return _WORDING.vformat(translate(self.template), (), dict(self.values))

    def __str__(self) -> str:
        where = ", ".join(str(part) for part in (self.place, key_text(self.key)) if part)
        return f"{where}: {self.text}" if where else self.text


Text = Message | str


def printable(text: object) -> str:
    """A name from a file must not steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", str(text))


def key_text(key: Key) -> str:
    """
    >>> key_text(("pumps", 0, "count"))
    'pumps[1].count'
    """
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in key).removeprefix(".")


def msg(code: str, template: str, /, **values: Any) -> Message:
    """An error, or a warning to check. A value may be another message; a tuple is listed with commas.

    >>> str(msg("short", "{periods} fall {volume:,.0f} m³ short.", periods=("May", "June"), volume=1500))
    'May, June fall 1,500 m³ short.'
    """
    return Message(code, template, tuple(values.items()))


def urgent(code: str, template: str, /, **values: Any) -> Message:
    """A warning to act on."""
    return Message(code, template, tuple(values.items()), rank=Rank.ACT)


def assumed(code: str, template: str, /, **values: Any) -> Message:
    """A warning that only says what was taken for granted."""
    return Message(code, template, tuple(values.items()), rank=Rank.ASSUMED)


def label(template: str, /, **values: Any) -> Message:
    """A heading or a name that is worded later, for use in constants and results."""
    return Message("", template, tuple(values.items()))


def sentences(parts: Iterable[Message]) -> Message:
    """One after another, as a value of another message."""
    return reduce(
        lambda first, second: Message("", "{first} {second}", (("first", first), ("second", second))), parts
    )


def _(template: str, /, **values: Any) -> str:
    """Text in the language in force, now."""
    return Message("", template, tuple(values.items())).text


def number(value: float, spec: str = ",.0f") -> str:
    """A number for reading. Where a comma marks decimals, thousands are parted by a space.

    >>> from planner.text.language import speaking
    >>> with speaking("ru"):
    ...     number(0.831, ".2f"), number(1500.5, ",.1f").split()
    ('0,83', ['1', '500,5'])
    """
    text = format(value, spec)
    return text.translate(_COMMA_MARKS) if has_decimal_comma() else text


def with_decimal_mark(figures: str) -> str:
    """A formula or a run of figures, written with points, for reading. It must hold no name that a user gave.

    >>> from planner.text.language import speaking
    >>> with speaking("uz"):
    ...     with_decimal_mark("min(0.5, 2)·9.81")
    'min(0,5; 2)·9,81'
    """
    return _DECIMAL_POINT.sub(",", figures.replace(", ", "; ")) if has_decimal_comma() else figures


class Digits(str):
    """A number that is text already, written with a point. A message shows it with its language's mark."""


def listing(items: Iterable[str]) -> str:
    """With commas, or with semicolons where the items have decimal commas.

    >>> from planner.text.language import speaking
    >>> with speaking("ru"):
    ...     listing(["1,5", "2"]), listing(["май", "июнь"])
    ('1,5; 2', 'май, июнь')
    """
    texts = list(items)
    return ("; " if has_decimal_comma() and any(map(_DECIMAL_COMMA.search, texts)) else ", ").join(texts)


def first_few(items: Sequence[str], most: int = 12) -> tuple[str, ...]:
    """As a value of a message.

    >>> first_few("abc", 2)
    ('a', 'b', '…')
    """
    return (*items[:most], *["…"] * (len(items) > most))


class _Wording(Formatter):
    def parse(self, format_string: str) -> Iterator[tuple[str, str | None, str | None, str | None]]:
        for before, name, spec, conversion in super().parse(format_string):
            typed = name is not None and has_decimal_comma() and _BEFORE_TYPED.search(before)
            yield before, name, f"{_TYPED}{spec}" if typed else spec, conversion

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, tuple | list):
            return listing(self.format_field(item, format_spec) for item in value)
        if isinstance(value, Message):
            return str(value)
        if isinstance(value, Digits) and not format_spec.startswith(_TYPED):
            return with_decimal_mark(value)
        if isinstance(value, Number) and not format_spec.startswith(_TYPED):
            return number(cast(float, value), format_spec)
        return format(value, format_spec.removeprefix(_TYPED))


_WORDING = _Wording()


class PumpplanError(Exception):
    """A refusal that the user can act on. It carries every fault found."""

    def __init__(self, *messages: Message) -> None:
        super().__init__(*messages)
        self.messages = messages

    def __str__(self) -> str:
        return "\n".join(map(str, self.messages))


class InputError(PumpplanError, ValueError):
    """The input is wrong or incomplete: exit status 2."""


class NoAnswerError(PumpplanError):
    """The input is sound, but has no feasible answer: exit status 1."""


def refuse(faults: Iterable[Message]) -> None:
    """Raise all the faults at once, if there are any."""
    if found := tuple(faults):
        raise InputError(*found)


@contextmanager
def faults_at(place: Text) -> Iterator[None]:
    """An `InputError` raised inside names this place too."""
    try:
        yield
    except InputError as error:
        raise InputError(*(fault.at(place) for fault in error.messages)) from None


def unknown_name(name: str, known: list[str]) -> Message:
    """A fault for a key or name that does not exist, offering the nearest one that does."""
    folded = {option.casefold(): option for option in known}
    if nearest := get_close_matches(name.casefold(), folded, n=1, cutoff=0.5):
        return msg(
            "unknown",
            '"{name}" is not known. Did you mean "{nearest}"?',
            name=name,
            nearest=folded[nearest[0]],
        )
    return msg("unknown", '"{name}" is not known. Choose from: {known}.', name=name, known=tuple(known[:40]))
