"""Whether a page's results are about the visitor's station. Then they bear its name, and it keeps what is accepted."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from planner.station.station import AcceptedWarning
from planner.ui import state

_drawn: ContextVar[Counter[str] | None] = ContextVar("drawn", default=None)


@contextmanager
def about_station(own: bool) -> Iterator[None]:
    """False for a calculator, or a sample that comes with a station of its own."""
    token = _drawn.set(Counter() if own else None)
    try:
        yield
    finally:
        _drawn.reset(token)


def is_about_station() -> bool:
    return _drawn.get() is not None


def station_name() -> str:
    return str(state.value_at(("name",)) or "") if is_about_station() else ""


def accepted() -> tuple[AcceptedWarning, ...]:
    return state.station().accepted if is_about_station() and not state.faults() else ()


def unique_key(key: str) -> str:
    """For a widget that may stand on the page more than once, as a warning's does under two documents."""
    if (drawn := _drawn.get()) is None:
        return key
    drawn[key] += 1
    return f"{key}:{drawn[key]}"
