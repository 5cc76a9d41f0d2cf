"""One visitor's station and results. All of it lives in that visitor's session, and none in the server's caches.

The pages edit a draft: plain dicts and lists in the shape of a station file, with the tables as they were read.
The draft may be invalid. Figures come only from `station()`, which then refuses, so none can be stale.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import streamlit as st

from planner.files.examples import example_station
from planner.files.station_file import outline
from planner.files.tables import scale_warnings
from planner.messages import InputError, Key, Message
from planner.planning.season import SeasonPlan, plan_season
from planner.station.station import Station

T = TypeVar("T")


def draft() -> dict[str, Any]:
    if "draft" not in st.session_state:
        set_station(example_station())
    return cast(dict[str, Any], st.session_state["draft"])


def set_station(station: Station) -> None:
    """Replace the visitor's station."""
    set_draft(outline(station))


def set_draft(outlined: dict[str, Any]) -> None:
    st.session_state["draft"] = outlined
    st.session_state["unread"] = {}
    redraw_fields()


def redraw_fields() -> None:
    """Call after changing the draft other than through a field, so that the fields start from it anew."""
    st.session_state["revision"] = revision() + 1


def revision() -> int:
    return int(st.session_state.get("revision", 0))


def value_at(key: Key, default: Any = None) -> Any:
    found: Any = draft()
    for part in key:
        try:
            found = found[part]
        except LookupError:
            return default
    return found


def put(key: Key, value: Any) -> None:
    """Set one key of the draft. None takes it out."""
    block: Any = draft()
    for part in key[:-1]:
        block = block.setdefault(part, {}) if isinstance(part, str) else block[part]
    if value is not None:
        block[key[-1]] = value
    elif isinstance(key[-1], int) or key[-1] in block:
        del block[key[-1]]


def unread() -> dict[Key, tuple[Message, ...]]:
    """The faults of each table whose last edit could not be read."""
    draft()
    return cast(dict[Key, tuple[Message, ...]], st.session_state["unread"])


def station() -> Station:
    """The visitor's station. While the draft has faults this raises InputError, which the shell shows."""
    refused = [
        fault for key, faults in unread().items() if value_at(key[:-1]) is not None for fault in faults
    ]
    try:
        checked = Station.checked(draft())
    except InputError as error:
        raise InputError(*refused, *error.messages) from None
    if refused:
        raise InputError(*refused)
    return checked


def faults() -> tuple[Message, ...]:
    try:
        station()
    except InputError as error:
        return error.messages
    return ()


def recalled(name: str, inputs: object) -> Any:
    """The result that `remembered` holds under this name, if it came from equal inputs; else None."""
    known, result = st.session_state.get(f"result:{name}", (None, None))
    return result if known == (inputs,) else None


def remembered(name: str, inputs: object, work: Callable[[], T]) -> T:
    """`work()`, done again only when `inputs` differ from last time's."""
    if (result := recalled(name, inputs)) is None:
        result = work()
        st.session_state[f"result:{name}"] = ((inputs,), result)
    return cast(T, result)


def plan() -> SeasonPlan:
    current = station()
    return remembered("plan", (current, current.remarks), lambda: plan_season(current))


def plan_warnings() -> tuple[Message, ...]:
    return (*scale_warnings(station()), *plan().warnings)
