"""One visitor's open station."""

import streamlit as st

from planner.operation.season.plan import SeasonPlan
from planner.saved.draft_file import DraftData, copied
from planner.saved.merge import merged
from planner.saved.working_copy import ExampleCopy, StationCopy
from planner.station.examples import EXAMPLES
from planner.station.file import outline
from planner.station.measures import station_measure
from planner.station.station import Station
from planner.text.language import speaking
from planner.text.messages import InputError, msg
from planner.ui import visitor
from planner.ui.draft import SessionDraft
from planner.ui.session_results import plan_of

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
    STATION.sync()
    with speaking(visitor.language()):
        STATION.open(copy_of(station))
    st.session_state.pop("not_opened", None)
    st.session_state["station:opened"] = station
    visitor.folder().prefer(station=station)


def key_for_station(name: str) -> str:
    """For a page's input that belongs to the open station, such as a log. It stays as an example becomes a copy."""
    return f"{st.session_state.setdefault('station:opened', STATION.copy.id)}:{name}"


def add_station(data: DraftData) -> None:
    """Save a new station beside the others, and open it."""
    with speaking(visitor.language()):
        open_station(visitor.folder().add_named(data))


def plan() -> SeasonPlan:
    return plan_of("plan", station())
