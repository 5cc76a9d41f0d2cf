"""One visitor's open station and results. Results live in that visitor's session, and none in the server's caches."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import streamlit as st

from planner.documents import Document
from planner.operation.budget import Budget
from planner.operation.season.plan import SeasonPlan, plan_within
from planner.saved.draft_file import DraftData, copied
from planner.saved.merge import merged
from planner.saved.working_copy import ExampleCopy, StationCopy
from planner.station.examples import EXAMPLES
from planner.station.file import outline
from planner.station.measures import station_measure
from planner.station.station import Station
from planner.text.language import speaking
from planner.text.messages import InputError, _, msg
from planner.ui import visitor
from planner.ui.draft import SessionDraft
from planner.ui.parts import with_progress

T = TypeVar("T")

FIRST_EXAMPLE = "canal"
ADDRESS_KEY = "station"
"""The part of a page's address that names its station, so that each tab has its own again after a reload."""


def copy_of(station: str) -> ExampleCopy | StationCopy:
    """An example by its name, or one of the visitor's stations by its ID."""
    folder = visitor.folder()
    if station in EXAMPLES:
        return ExampleCopy(folder, station)
    if not folder.knows(station):
        raise InputError(msg("saved.unknown", "This address names a station that is not among yours."))
    return StationCopy(folder, station)


def _first_copy() -> ExampleCopy | StationCopy:
    for wanted in filter(None, (st.query_params.get(ADDRESS_KEY), visitor.folder().preferences().station)):
        try:
            return copy_of(wanted)
        except InputError as error:
            st.session_state.setdefault("not_opened", error.messages)
    return copy_of(FIRST_EXAMPLE)


STATION = SessionDraft("draft", Station, first_copy=_first_copy, measures=station_measure)
draft, set_draft, faults = STATION.data, STATION.replace, STATION.faults
value_at, put, redraw_fields = STATION.value_at, STATION.put, STATION.redraw_fields


def station() -> Station:
    """The visitor's station. While its draft has faults this raises InputError, which the shell shows."""
    return STATION.checked()


def set_station(station: Station) -> None:
    """Change the open station into this one, as a step that can be undone. For another station, `add_station`.

    A button's station was worked out when the page was drawn, so what has been typed since is kept.
    """
    STATION.collect()
    was_open, drawn = st.session_state.get("station:drawn", (None, None))
    set_draft(merged(drawn if was_open == STATION.copy.id else draft(), outline(station), draft())[0])


def note_drawn() -> None:
    st.session_state["station:drawn"] = STATION.copy.id, copied(draft())


def open_station(station: str) -> None:
    """Turn to an example or a saved station. An InputError where it cannot be read."""
    STATION.keep()
    with speaking(visitor.language()):
        STATION.open(copy_of(station))
    st.session_state.pop("not_opened", None)
    visitor.folder().prefer(station=station)


def add_station(data: DraftData) -> None:
    """Save a new station beside the others, and open it."""
    with speaking(visitor.language()):
        open_station(visitor.folder().add_named(data))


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


def remembered_with_progress(name: str, inputs: object, work: Callable[[Budget], T]) -> T:
    """`remembered`, for long work: under a time limit, and a progress bar that goes when it is done."""
    # A place of its own, so that the page's other elements keep theirs whether or not the work is done now.
    with st.container():
        return remembered(name, inputs, lambda: with_progress(_("Planning…"), work))


def plan_of(name: str, planned: Station) -> SeasonPlan:
    return remembered_with_progress(
        name, (planned, planned.remarks), lambda budget: plan_within(planned, budget)
    )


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
