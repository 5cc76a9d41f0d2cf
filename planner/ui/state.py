"""One visitor's station and results. All of it lives in that visitor's session, and none in the server's caches.

The pages edit a draft: plain dicts and lists in the shape of a station file, with the tables as they were read.
The draft may be invalid. Figures come only from `station()`, which then refuses, so none can be stale.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import pandas as pd
import streamlit as st

from planner.documents import Document
from planner.operation.budget import Budget
from planner.operation.season.plan import SeasonPlan, plan_within
from planner.station.examples import EXAMPLES, translated_example
from planner.station.file import outline
from planner.station.station import Station
from planner.text.language import speaking
from planner.text.messages import InputError, Key, Message, _, refuse
from planner.ui.parts import with_progress

T = TypeVar("T")


def draft() -> dict[str, Any]:
    if "draft" not in st.session_state:
        set_station(translated_example())
    return cast(dict[str, Any], st.session_state["draft"])


def set_station(station: Station) -> None:
    """Replace the visitor's station."""
    set_draft(outline(station))


def follow_language(before: str) -> None:
    """An example that the visitor has not touched goes over to the new language."""
    with speaking(before):
        untouched = [name for name in EXAMPLES if draft() == outline(translated_example(name))]
    if untouched and not unread():
        set_station(translated_example(untouched[0]))


def set_draft(outlined: dict[str, Any]) -> None:
    st.session_state["draft"] = outlined
    _renumbered()


def _renumbered() -> None:
    """Forget all that is filed under a key, as that key now names something else."""
    st.session_state.update(unread={}, aside={}, checked=None, edition=edition() + 1)
    redraw_fields()


def edition() -> int:
    return int(st.session_state.get("edition", 0))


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
    st.session_state.update(
        checked=None, unread={at: left for at, left in unread().items() if at[: len(key)] != key}
    )


def append(key: Key, item: dict[str, Any]) -> None:
    items = value_at(key)
    if items is None:
        put(key, items := [])
    items.append(item)
    st.session_state["checked"] = None


def remove(key: Key) -> None:
    put(key, None)
    _renumbered()


def set_aside(key: Key) -> None:
    """Take a part out of the station, but keep it for `take_back`."""
    st.session_state["aside"][key] = value_at(key)
    put(key, None)


def take_back(key: Key, default: Any) -> None:
    put(key, st.session_state["aside"].pop(key, None) or default)


class Refused(NamedTuple):
    """A grid as the user left it, which is not yet a table."""

    cells: pd.DataFrame
    faults: tuple[Message, ...]


def unread() -> dict[Key, Refused]:
    draft()
    return cast(dict[Key, Refused], st.session_state["unread"])


def refuse_table(key: Key, cells: pd.DataFrame, found: tuple[Message, ...]) -> None:
    unread()[key] = Refused(cells, found)


def _checked() -> Station | InputError:
    outlined = draft()
    if st.session_state["checked"] is None:
        try:
            st.session_state["checked"] = Station.checked(outlined)
        except InputError as error:
            st.session_state["checked"] = error
    return cast(Station | InputError, st.session_state["checked"])


def faults() -> tuple[Message, ...]:
    checked = _checked()
    in_tables = tuple(fault for refused in unread().values() for fault in refused.faults)
    return in_tables + (checked.messages if isinstance(checked, InputError) else ())


def station() -> Station:
    """The visitor's station. While the draft has faults this raises InputError, which the shell shows."""
    refuse(faults())
    return cast(Station, _checked())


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


def worked_out(name: str, inputs: object, work: Callable[[Budget], T]) -> T:
    """`remembered`, for long work: under a time limit, and a progress bar that goes when it is done."""
    # A place of its own, so that the page's other elements keep theirs whether or not the work is done now.
    with st.container():
        return remembered(name, inputs, lambda: with_progress(_("Planning…"), work))


def plan_of(name: str, planned: Station) -> SeasonPlan:
    return worked_out(name, (planned, planned.remarks), lambda budget: plan_within(planned, budget))


def plan() -> SeasonPlan:
    return plan_of("plan", station())


def keep_chapter(name: str, held_for: Station | None, document: Callable[[], Document]) -> None:
    """A page's result, for the report to take for as long as the station is `held_for`. None is any station."""
    st.session_state[f"chapter:{name}"] = (held_for, document)


def drop_chapter(name: str) -> None:
    st.session_state.pop(f"chapter:{name}", None)


def kept_chapters(current: Station) -> list[Document]:
    kept = [st.session_state[key] for key in sorted(map(str, st.session_state)) if key.startswith("chapter:")]
    return [document() for held_for, document in kept if held_for in (None, current)]
