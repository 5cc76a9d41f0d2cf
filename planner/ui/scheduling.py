"""The visitor's hourly schedule, which the schedule page and the reports share."""

from dataclasses import dataclass

import streamlit as st

from planner.messages import PumpplanError, _
from planner.planning.hourly import Schedule, schedule
from planner.station.station import Station
from planner.ui import state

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


def latest(station: Station) -> Search:
    """With the gap and the time limit last chosen, so that it is the schedule that the visitor has seen."""
    return search(station, *st.session_state.get("schedule:asked", (None, TIME_LIMIT)))


def search(station: Station, gap: float | None, time_limit: float) -> Search:
    """Search anew, with a progress bar, unless the last search was the same."""

    def work() -> Search:
        bar = st.progress(0.0, _("Searching…"))

        def progress(share: float, found: float | None) -> None:
            text = (
                _("Searching…")
                if found is None
                else _("Searching… within {gap:.2f} % of the best", gap=100 * found)
            )
            bar.progress(min(max(share, 0.0), 1.0), text)

        outcome: Schedule | PumpplanError
        try:
            outcome = schedule(station, gap=gap, time_limit=time_limit, progress=progress)
        except PumpplanError as error:
            outcome = type(error)(*error.messages)
        bar.empty()
        return Search(outcome)

    st.session_state["schedule:asked"] = (gap, time_limit)
    return state.remembered("schedule", (station, station.remarks, gap, time_limit), work)
