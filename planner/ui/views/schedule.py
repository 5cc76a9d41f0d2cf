"""The hourly schedule."""

from bisect import bisect_left
from datetime import date

import streamlit as st

from planner.exchange.epanet import epanet_text
from planner.operation.hourly import Schedule
from planner.station.station import Station
from planner.studies.report.findings import has_storage
from planner.studies.schedule.charts import schedule_days
from planner.studies.schedule.document import schedule_document
from planner.text.messages import _
from planner.ui import fields, menu, parts, scheduling, state
from planner.ui.document import show_document
from planner.ui.downloads import offer_result
from planner.ui.page_inputs import PageNumbers, page_choice
from planner.ui.wall_sheet import offer_week_sheet

_BUFFER = ("schedule", "canal_buffer_m3")
_LONGEST_SEARCH = 300


def render() -> None:
    if state.value_at(("storage",)) is None and state.value_at(("sump",)) is None:
        _ask_for_a_buffer()
    station = state.station()
    if not has_storage(station):
        return
    limits = _search_limits()
    # The progress bar takes the answer's place, so that an earlier station's schedule does not linger under it.
    slot = st.empty()
    schedule = scheduling.search(station, slot, *limits).schedule()
    with slot.container():
        _show(station, schedule)


def _show(station: Station, schedule: Schedule) -> None:
    answer = st.container()
    day, zoom = _day_and_zoom(schedule)
    document = schedule_document(station, schedule, day, zoom)
    show_document(document, lambda: offer_week_sheet(station, schedule, day), head=answer)
    if station.sump:
        st.caption(_("There is no EPANET file for a station with a sump."))
    else:
        offer_result(_("EPANET file"), "epanet.inp", lambda: epanet_text(station, schedule))
    st.page_link(menu.page("reports"))


def _ask_for_a_buffer() -> None:
    """Each part keeps its place, so that the field keeps the cursor when the explanation goes."""
    wanted = state.value_at(_BUFFER) is None
    with st.container():
        if wanted:
            st.info(
                _(
                    "Pumping can move to cheap hours only where water can be stored, and this station has no "
                    "storage. If the canal can hold some, give that volume here."
                )
            )
    with st.container(width=300):
        fields.edit(_BUFFER)
    if wanted:
        st.caption(_("A pool, a tank or a sump is described with the rest of the station:"))
        st.page_link(menu.page("station"))
        st.button(_("Open the example with a pool"), on_click=state.open_station, args=("pool",))
        st.button(_("Open the example with a sump"), on_click=state.open_station, args=("sump",))


def _search_limits() -> tuple[float | None, float]:
    numbers = PageNumbers()
    with st.expander(_("How long to search")), st.container(horizontal=True):
        percent = numbers.ask(
            _("Gap, %"),
            "schedule:gap",
            (0.0, 50.0),
            blank=_("automatic"),
            help=_("The search stops once the cost is proved to be this near the best."),
        )
        seconds = numbers.ask_whole(
            _("Time limit, s"),
            "schedule:time_limit",
            (1, _LONGEST_SEARCH),
            scheduling.TIME_LIMIT,
            help=_("Then it gives the best schedule found, and its true gap."),
        )
    numbers.check()
    return None if percent is None else percent / 100, seconds


def _day_and_zoom(schedule: Schedule) -> tuple[date, int]:
    """The day chosen, and how many days the chart is to show. 0 is all."""
    days = schedule_days(schedule)
    day, length = days[0], 0
    if len(days) > 1:
        zooms = {0: _("All"), 31: _("Month"), 7: _("Week"), 1: _("Day")}
        zooms = {count: title for count, title in zooms.items() if count < len(days)}
        # Another span of days gets new controls, so that a choice never lies outside it.
        span = f"{days[0]}:{len(days)}"
        with st.container(horizontal=True, gap="medium"):
            length = page_choice(st.segmented_control, _("Zoom"), zooms, f"schedule:zoom:{span}")
            binding = parts.kept(f"schedule:day:{span}:{schedule.dated}", 160 if schedule.dated else 300)
            if schedule.dated:
                picked = st.date_input(_("Day"), day, days[0], days[-1], format="DD.MM.YYYY", **binding)
                # The calendar also offers any days between a season's periods, which have no schedule.
                day = days[bisect_left(days, picked or day)]
            else:
                day = days[st.slider(_("Day"), 1, len(days), **binding) - 1]
    return day, length
