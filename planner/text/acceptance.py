"""Which warnings the reader has accepted. Like the language, that is a context variable, read as a result is drawn.

A warning is known by its English wording and its figures, so neither the language nor a small change brings it back.
"""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import pairwise
from numbers import Integral, Real
from string import Formatter
from typing import Any, NamedTuple, Protocol

from planner.text.messages import Message, Rank, key_text

_SAME_WITHIN = 0.05
_MOST_DRIFT = {"m": 0.1, "%": 2.0}
"""By unit. A twentieth of a level of 390 m, or of 125 % of a flow, would be no small change."""
_SHORTFALL = re.compile(r"(^|[._])short(fall)?($|[._])")


class Acceptance(Protocol):
    @property
    def text(self) -> str: ...
    @property
    def figures(self) -> Sequence[float]: ...


class Gist(NamedTuple):
    text: str
    """In English, with # for each figure."""
    figures: tuple[float, ...]
    units: tuple[str, ...]

    def is_near(self, figures: Sequence[float]) -> bool:
        return len(figures) == len(self.figures) and all(
            abs(now - then) <= min(_SAME_WITHIN * abs(then), _MOST_DRIFT.get(unit, math.inf)) + 1e-12
            for now, then, unit in zip(self.figures, figures, self.units, strict=True)
        )


_accepted: ContextVar[Sequence[Acceptance]] = ContextVar("accepted", default=())


def set_accepted(accepted: Sequence[Acceptance]) -> None:
    """Until the `accepting` around it ends."""
    _accepted.set(accepted)


@contextmanager
def accepting(accepted: Sequence[Acceptance] = ()) -> Iterator[None]:
    token = _accepted.set(accepted)
    try:
        yield
    finally:
        _accepted.reset(token)


def is_shortfall(warning: Message) -> bool:
    """By its code, such as "plan.shortfall" or "pipes.short"."""
    return bool(_SHORTFALL.search(warning.code))


def urgency(warning: Message) -> tuple[Rank, bool]:
    """To sort by: the rank, and within it a shortfall first."""
    return warning.rank, not is_shortfall(warning)


def can_be_accepted(warning: Message) -> bool:
    """What must be acted on cannot, nor a shortfall of any rank. An assumption is quiet already."""
    return warning.rank is Rank.CHECK and not is_shortfall(warning)


def is_accepted(warning: Message) -> bool:
    return any(covers(each, warning) for each in _accepted.get())


def covers(accepted: Acceptance, warning: Message) -> bool:
    """Also where a report has put the warning in a wider place, such as its chapter."""
    gists = (gist(warning, wider) for wider in range(len(_places(warning.place)) + 1))
    # The schedule's warning of the same thing names no periods.
    unplaced = warning.place is None
    return can_be_accepted(warning) and any(
        (each.text == accepted.text or (unplaced and accepted.text.endswith(f": {each.text}")))
        and each.is_near(accepted.figures)
        for each in gists
    )


def gist(warning: Message, without_places: int = 0) -> Gist:
    """
    >>> from planner.text.messages import msg
    >>> gist(msg("", "Unit {unit} lacks {head:.2f} m.", unit=2, head=0.5).at("May"))
    Gist(text='May: Unit 2 lacks # m.', figures=(0.5,), units=('m',))
    """
    pieces = list(_worded(warning, without_places))
    figures = [(piece, after) for piece, after in pairwise([*pieces, ""]) if isinstance(piece, float)]
    return Gist(
        "".join(piece if isinstance(piece, str) else "#" for piece in pieces),
        tuple(figure for figure, _after in figures),
        tuple(re.split(r"[\s.,:;)]", str(after).strip())[0] for _figure, after in figures),
    )


def _places(place: Message | str | None) -> list[Message | str]:
    """From the widest."""
    if isinstance(place, Message) and place.template == "{places}":
        return [each for part in dict(place.values)["places"] for each in _places(part)]
    return [place] if place else []


def _worded(message: Message, without_places: int = 0) -> Iterator[str | float]:
    places = _places(message.place)[without_places:]
    if message.code.startswith("table."):
        # Its row and its column, but not its file, which may be opened under any name.
        places = [place for place in places if isinstance(place, Message)]
    if where := [*places, *filter(None, [key_text(message.key)])]:
        yield from (*_pieces(where), ": ")
    values = dict(message.values)
    for literal, name, _spec, _conversion in Formatter().parse(message.template):
        yield literal
        if name:
            yield from _pieces(values[name])


def _pieces(value: Any) -> Iterator[str | float]:
    """A whole number names or counts something, so it belongs to the wording."""
    if isinstance(value, Message):
        yield from _worded(value)
    elif isinstance(value, tuple | list):
        for index, item in enumerate(value):
            yield from (", " if index else "", *_pieces(item))
    elif isinstance(value, Real) and not isinstance(value, Integral) and math.isfinite(value):
        yield float(value)
    else:
        yield str(value)
