"""What the pump test's page and the audit's share: a table or the sample, and handing a result to the station."""

from collections.abc import Callable
from copy import deepcopy

import streamlit as st

from planner.documents.note import Section
from planner.station.examples import example_station
from planner.station.station import Station
from planner.studies import field_tables
from planner.studies.field_note import field_note
from planner.studies.field_tables import Measured
from planner.tables import Reading, TableSource, TableSpec
from planner.text.messages import _
from planner.ui import parts, state
from planner.ui.table_input import table_input


def on_sample(page: str) -> bool:
    return bool(st.session_state.get(f"{page}:sample"))


def page_station(page: str) -> Station:
    """The sample comes with its own station, and leaves the visitor's alone."""
    return example_station(field_tables.SAMPLE_STATION) if on_sample(page) else state.station()


def sample_switch(page: str, invitation: str) -> None:
    """The way into the sample while there is nothing else to show, and the way out of it."""

    def switch() -> None:
        st.session_state[f"{page}:sample"] = not on_sample(page)

    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(parts.plain(field_tables.SAMPLE_NOTICE if on_sample(page) else invitation))
        title = _("Use my own measurements") if on_sample(page) else _("Try it with a sample")
        st.button(
            title, f"{page}:switch", on_click=switch, type="secondary" if on_sample(page) else "primary"
        )


def measurements(
    page: str,
    read: Callable[[TableSource], tuple[Measured, Reading]],
    spec: TableSpec,
    sample: Callable[[], TableSource],
) -> Measured | None:
    if not on_sample(page):
        return table_input(f"{page}:table", read, spec)
    source = sample()
    parts.offer_file(_("Download the sample (CSV)"), source.name, lambda: source.content)
    return state.remembered(f"{page}:sample", source, lambda: read(source)[0])


def adopt_button(page: str, title: str, updated: Station) -> None:
    def adopt() -> None:
        before = deepcopy(state.draft())
        state.set_station(updated)
        st.session_state[f"{page}:adopted"] = (before, updated)

    if on_sample(page):
        title = _("Open the example station with this result")
    st.button(title, f"{page}:adopt", on_click=adopt, type="primary")


def adopted(page: str) -> bool:
    """Says so, with a way back, for as long as the station is the one that this page made."""
    before, updated = st.session_state.get(f"{page}:adopted", (None, None))
    if updated is None or state.faults() or state.station() != updated:
        return False

    def undo() -> None:
        state.set_draft(before)
        del st.session_state[f"{page}:adopted"]

    with st.container(horizontal=True, vertical_alignment="center"):
        st.success(_("The station is updated. Every plan now uses this result."))
        st.button(_("Undo"), f"{page}:undo", on_click=undo)
    return True


def offer_note(page: str, station: Station | None, sections: Callable[[], list[Section]]) -> None:
    """Here as a file, and to the reports' page."""
    st.session_state[f"note:{page}"] = (station, sections)
    parts.offer_file(
        _("Calculation note (HTML)"),
        f"{page.replace('_', '-')}.html",
        lambda: field_note(station, sections()),
    )
