"""The inputs that the design pages share."""

from collections.abc import Callable
from contextlib import AbstractContextManager

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from planner.station.station import Station
from planner.text.messages import Key, Message, _
from planner.ui import parts, state
from planner.ui.slips import answering_for_station


def result() -> AbstractContextManager[None]:
    """Under a step's inputs."""
    st.subheader(_("Result"), anchor=False, divider="gray")
    return answering_for_station(st.container())


def illustrated(
    station: Station, fill: Callable[[Station], tuple[Station, list[Message]]], lacking: str
) -> tuple[Station, list[Message]]:
    """Where inputs are lacking, say so and offer illustrative ones. They never enter the visitor's station."""
    filled, caveats = fill(station)
    if caveats:
        notice = st.empty()
        if st.toggle(
            _("Try it with illustrative inputs"), key="design:illustrative", persist_state="session"
        ):
            return filled, caveats
        notice.info(parts.plain(lacking))
    return station, []


def pump_tabs(*others: str) -> tuple[list[DeltaGenerator], list[tuple[DeltaGenerator, Key]]]:
    """The tabs of `others`, and a tab for each pump type of the draft, with its key."""
    pumps = state.value_at(("pumps",), [])
    titles = [parts.plain(_("Pump {pump}", pump=pump.get("name", ""))) for pump in pumps]
    tabs: list[DeltaGenerator] = list(st.tabs([*titles, *others]))
    return tabs[len(pumps) :], [(tab, ("pumps", index)) for index, tab in enumerate(tabs[: len(pumps)])]
