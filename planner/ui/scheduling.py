"""The visitor's hourly schedule, which the schedule page and the reports share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from planner.operation.hourly import Schedule, schedule
from planner.operation.hourly.scheduling import Progress
from planner.station.station import Station
from planner.text.messages import PumpplanError, _
from planner.ui import session_results

TIME_LIMIT = 20
"""Seconds, until the visitor chooses another."""


T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Search:
    outcome: Schedule | PumpplanError

    def schedule(self) -> Schedule:
        return unless_refused(self.outcome)


def searched(slot: DeltaGenerator, work: Callable[[Progress], T]) -> T | PumpplanError:
    """With a progress bar in `slot`. A refusal is returned, to be kept: it may have taken long to find."""
    searching = _("Looking for a schedule…")

    def progress(share: float, gap: float | None) -> None:
        text = searching if gap is None else _("Within {gap:.3g} % of the best so far…", gap=100 * gap)
        slot.progress(min(max(share, 0.0), 1.0), text)

    progress(0, None)
    outcome: T | PumpplanError
    try:
        outcome = work(progress)
    except PumpplanError as error:
        outcome = type(error)(*error.messages)
    slot.empty()
    return outcome


def unless_refused(outcome: T | PumpplanError) -> T:
    if isinstance(outcome, PumpplanError):
        raise type(outcome)(*outcome.messages)
    return outcome


def latest(station: Station, slot: DeltaGenerator) -> Search:
    """With the gap and the time limit last chosen, so that it is the schedule that the visitor has seen."""
    return search(station, slot, *st.session_state.get("schedule:asked", (None, TIME_LIMIT)))


def search(station: Station, slot: DeltaGenerator, gap: float | None, time_limit: float) -> Search:
    """Search anew, with a progress bar in `slot`, unless the last search was the same."""

    def work() -> Search:
        return Search(
            searched(
                slot, lambda progress: schedule(station, gap=gap, time_limit=time_limit, progress=progress)
            )
        )

    st.session_state["schedule:asked"] = (gap, time_limit)
    return session_results.remembered("schedule", (station, station.remarks, gap, time_limit), work)
