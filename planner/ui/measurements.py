"""Measurements on a page: the visitor's table or the sample, and adopting the station that they lead to."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from planner.station.directions import Directions
from planner.station.examples import example_station
from planner.station.station import Station
from planner.studies.measured import SAMPLE_STATION, Measured
from planner.tables import Reading, TableSource, TableSpec
from planner.tables.excel_csv import plain_csv_for_excel
from planner.text.messages import _
from planner.ui import parts, session_results, state
from planner.ui.table_input import table_input

TableReader = Callable[[TableSource], tuple[pd.DataFrame, Reading]]


@dataclass(frozen=True, eq=False)
class MeasuredPage:
    key: str
    """For its settings. The sample has its own, so that the visitor's are left alone."""
    on_sample: bool
    station: Station
    measured: Measured | None
    top: DeltaGenerator
    """Where the answer goes."""
    settings: DeltaGenerator
    """Under the table."""

    def show_table_warnings(self) -> None:
        """Where there is no result, which would list them."""
        with self.top:
            parts.show_warnings(self.measured.reading.warnings if self.measured else ())

    def kept(self, name: str) -> dict[str, Any]:
        return parts.kept(f"{self.key}:{name}", 196)


def measured_page(
    page: str,
    title: str,
    invitation: str,
    read: TableReader,
    spec: TableSpec,
    sample: Callable[[], TableSource],
    saved: Callable[[Station], Directions] = lambda _station: Directions(),
) -> MeasuredPage:
    """`saved` gives the station's own directions for reading the table.

    Draws the frame: a place for the answer, and under it a fold with the table and room for settings.
    """
    session_results.drop_chapter(page)
    on_sample = _on_sample(page)
    # The sample comes with its own station, and leaves the visitor's alone.
    station = example_station(SAMPLE_STATION) if on_sample else state.station()
    top, settings = st.container(), st.expander(title, expanded=not on_sample)
    with settings:
        measured = _ask_for_table(page, _Reader(read, saved(station)), spec, sample)
    if on_sample or measured is None:
        with top:
            _sample_switch(page, invitation)
    key = f"{page}:sample" if on_sample else state.key_for_station(page)
    return MeasuredPage(key, on_sample, station, measured, top, settings)


def table_key(page: str) -> str:
    return state.key_for_station(f"{page}:table")


def _on_sample(page: str) -> bool:
    return bool(st.session_state.get(f"{page}:sample"))


def _sample_switch(page: str, invitation: str) -> None:
    """The way into the sample while there is nothing else to show, and the way out of it."""

    def switch() -> None:
        st.session_state[f"{page}:sample"] = not _on_sample(page)

    if _on_sample(page):
        st.button(_("Use my own measurements"), f"{page}:switch", on_click=switch)
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(parts.plain(invitation))
        st.button(_("Try it with a sample"), f"{page}:switch", on_click=switch, type="primary")


@dataclass(frozen=True)
class _Reader:
    """Unlike a closure it is equal from run to run, so `table_input` reads a table only once."""

    read: TableReader
    saved: Directions

    def __call__(self, source: TableSource) -> tuple[Measured, Reading]:
        frame, reading = self.read(source := self.saved.directing(source))
        return Measured(frame, reading, source=source), reading


def _ask_for_table(
    page: str, reader: _Reader, spec: TableSpec, sample: Callable[[], TableSource]
) -> Measured | None:
    if not _on_sample(page):
        return table_input(table_key(page), reader, spec, warns=False)
    source = sample()
    parts.offer_file(_("Download the sample (CSV)"), source.name, lambda: plain_csv_for_excel(source.content))
    return session_results.remembered(
        f"{page}:sample", source, lambda: Measured(*reader.read(source), is_sample=True)
    )


def adopt_button(page: str, title: str, station: Station | Callable[[], Station]) -> None:
    def adopt() -> None:
        updated = station if isinstance(station, Station) else station()
        if _on_sample(page):
            state.open_station(SAMPLE_STATION)
        before = deepcopy(state.draft())
        state.set_station(updated)
        st.session_state[f"{page}:adopted"] = (before, updated)

    if _on_sample(page):
        title = _("Open the example station with this result")
    st.button(title, f"{page}:adopt", on_click=adopt, type="primary")


def show_adoption(page: str) -> bool:
    """Says so, with a way back, for as long as the station is the one that this page made."""
    # The name does not count, since an example that is changed gets a new one.
    before, updated = st.session_state.get(f"{page}:adopted", (None, None))
    if updated is None or state.faults() or state.station().changed(name=updated.name) != updated:
        return False

    def undo() -> None:
        state.set_draft(before | {"name": state.value_at(("name",))})
        del st.session_state[f"{page}:adopted"]

    with st.container(horizontal=True, vertical_alignment="center"):
        st.success(_("The station is updated. Every plan now uses this result."))
        st.button(_("Undo"), f"{page}:undo", on_click=undo)
    return True
