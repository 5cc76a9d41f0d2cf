"""How each table of a run was read, kept until the command shows it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from planner.text.messages import Message

_Account = Callable[[], list[Message]]
_noted: ContextVar[dict[object, tuple[_Account, Sequence[Message]]] | None] = ContextVar(
    "readings", default=None
)


@contextmanager
def noting_readings() -> Iterator[None]:
    """What is noted inside is forgotten at its end, and never reaches a block that lies outside it."""
    token = _noted.set({})
    try:
        yield
    finally:
        _noted.reset(token)


def note_reading(table: object, account: _Account, warnings: Sequence[Message]) -> None:
    """A later account of the same table takes the place of an earlier one."""
    if (noted := _noted.get()) is not None:
        noted[table] = account, warnings


def take_readings() -> list[Message]:
    """The lines that nobody has taken yet."""
    noted = _noted.get() or {}
    lines = [line for account, _warnings in noted.values() for line in account()]
    noted.clear()
    return lines


def reading_warnings() -> list[Message]:
    """Of the tables whose lines nobody has taken yet."""
    return [warning for _account, warnings in (_noted.get() or {}).values() for warning in warnings]
