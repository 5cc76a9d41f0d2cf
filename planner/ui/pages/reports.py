"""The documents to take away."""

from collections.abc import Callable

import streamlit as st

from planner.documents.csv_file import csv_download
from planner.documents.note import Section
from planner.exchange.epanet import epanet_text
from planner.station.station import Station
from planner.studies.plan.document import modes_grid
from planner.studies.report.document import design_checks, station_note
from planner.studies.report.findings import Findings, gather, has_storage
from planner.studies.report.workbook import station_workbook
from planner.text.language import current_language
from planner.text.messages import _
from planner.ui import parts, scheduling, shell, state


def render() -> None:
    station = state.station()
    # The progress bar takes the buttons' place, so that none for an earlier station lingers under it.
    slot = st.empty()
    searched = scheduling.latest(station, slot) if has_storage(station) else None
    with slot.container():
        _offer(station, _findings(station, searched), _worked_elsewhere(station))


def _offer(station: Station, found: Findings, extra: list[Section]) -> None:
    design = (
        state.worked_out("design_checks", found, lambda budget: design_checks(station, budget))
        if found.plan
        else []
    )
    for sentence in found.sentences:
        st.markdown(parts.plain(sentence))
    parts.show_warnings(found.caveats)

    contents = _("The inputs, each step with its numbers, the charts and the plan. It prints on A4.")
    if extra:
        titles = tuple(section.title for section in extra)
        contents += " " + _("It includes what you worked out on other pages: {titles}.", titles=titles)
    _document(
        _("Calculation note (HTML)"),
        contents,
        "note.html",
        lambda: station_note(station, extra, found, design),
    )
    contents = _("The inputs and every result as numbers, with charts that you can edit.")
    _document(_("Workbook (Excel)"), contents, "station.xlsx", lambda: station_workbook(found))
    if plan := found.plan:
        contents = _("Which units run in each period, and when.")
        _document(_("Season plan (CSV)"), contents, "plan.csv", lambda: csv_download(modes_grid(plan).frame))
    if schedule := found.schedule:
        contents = _("The station and its hourly schedule, to run in EPANET 2.2 or later.")
        _document(_("EPANET file"), contents, "station.inp", lambda: epanet_text(station, schedule))
    elif not has_storage(station):
        st.caption(
            _("With a storage or a canal buffer, there is also an hourly schedule and an EPANET file.")
        )
        st.page_link(shell.page("schedule"))
    st.caption(
        _("The documents are in the language that you chose. The station file is saved where it is edited:")
    )
    st.page_link(shell.page("station"))


def _findings(station: Station, searched: scheduling.Search | None) -> Findings:
    scheduler = searched.schedule if searched else None
    inputs = (station, station.remarks, searched, current_language())
    return state.worked_out("findings", inputs, lambda budget: gather(station, scheduler, budget))


def _worked_elsewhere(station: Station) -> list[Section]:
    """Other pages leave (the station that it holds for, or None; what makes the sections) under "note:NAME"."""
    left = [st.session_state[key] for key in sorted(map(str, st.session_state)) if key.startswith("note:")]
    return [section for held_for, sections in left if held_for in (None, station) for section in sections()]


def _document(title: str, contents: str, name: str, content: Callable[[], bytes | str]) -> None:
    with st.container(border=True):
        parts.offer_file(title, name, content, primary=name == "note.html")
        st.caption(parts.plain(contents))
