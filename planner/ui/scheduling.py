"""The visitor's hourly schedule, which the schedule page and the reports share."""

from dataclasses import dataclass

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from planner.operation.hourly import Schedule, schedule
from planner.station.station import Station
from planner.text.messages import PumpplanError, _
from planner.ui import session_results

TIME_LIMIT = 20
"""Seconds, until the visitor chooses another."""


@dataclass(frozen=True, eq=False)
class Search:
    outcome: Schedule | PumpplanError
    """A refusal is kept too: it may have taken the whole time limit to find."""

    def schedule(self) -> Schedule:
        if isinstance(self.outcome, PumpplanError):
            raise type(self.outcome)(*self.outcome.messages)
        return self.outcome


def latest(station: Station, slot: DeltaGenerator) -> Search:
    """With the gap and the time limit last chosen, so that it is the schedule that the visitor has seen."""
    return search(station, slot, *st.session_state.get("schedule:asked", (None, TIME_LIMIT)))


def search(station: Station, slot: DeltaGenerator, gap: float | None, time_limit: float) -> Search:
    """Search anew, with a progress bar in `slot`, unless the last search was the same."""

    def work() -> Search:
        searching = _("Looking for a schedule…")
        slot.progress(0.0, searching)

        def progress(share: float, found: float | None) -> None:
            text = (
                searching if found is None else _("Within {gap:.3g} % of the best so far…", gap=100 * found)
            )
            slot.progress(min(max(share, 0.0), 1.0), text)

        outcome: Schedule | PumpplanError
        try:
            outcome = schedule(station, gap=gap, time_limit=time_limit, progress=progress)
        except PumpplanError as error:
            outcome = type(error)(*error.messages)
        slot.empty()
        return Search(outcome)

    st.session_state["schedule:asked"] = (gap, time_limit)
    return session_results.remembered("schedule", (station, station.remarks, gap, time_limit), work)
