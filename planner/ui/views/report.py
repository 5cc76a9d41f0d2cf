"""The documents to take away."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from planner.documents import Document
from planner.documents.html import html_note
from planner.documents.workbook import workbook
from planner.exchange.epanet import epanet_text
from planner.station.station import Station
from planner.studies.plan.document import modes_table
from planner.studies.report.document import (
    listed_chapters,
    report_document,
    summary,
)
from planner.studies.report.findings import Findings, gather, has_storage
from planner.text.language import current_language
from planner.text.messages import _
from planner.ui import menu, parts, scheduling, session_results, state
from planner.ui.document import show_document
from planner.ui.downloads import offer_result
from planner.ui.wall_sheet import offer_season_sheet


def render() -> None:
    station = state.station()
    # The progress bar takes the buttons' place, so that none for an earlier station lingers under it.
    slot = st.empty()
    searched = scheduling.latest(station, slot) if has_storage(station) else None
    with slot.container():
        _offer(station, _findings(station, searched), session_results.kept_chapters(station))


def _offer(station: Station, found: Findings, extra: list[Document]) -> None:
    listed = session_results.remembered_with_progress(
        "chapters", found, lambda budget: listed_chapters(found, budget)
    )
    report = partial(report_document, found, [*listed, *extra])
    show_document(replace(summary(found, [*listed, *extra]), notes=""))

    contents = _("The inputs, each step with its numbers, the charts and the plan. It prints on A4.")
    if extra:
        titles = tuple(chapter.title for chapter in extra)
        contents += " " + _("It includes what you worked out on other pages: {titles}.", titles=titles)
    _download(_("Calculation note (HTML)"), contents, "note.html", lambda: html_note(report()))
    contents = _("The inputs and every result as numbers, with charts that you can edit.")
    _download(_("Workbook (Excel)"), contents, "workbook.xlsx", lambda: workbook(report()))
    if plan := found.plan:
        offer_season_sheet(station, plan)
        contents = _("Which units run in each period, and when.")
        _download(_("Season plan (CSV)"), contents, "plan.csv", lambda: modes_table(station, plan).csv())
    if schedule := found.schedule:
        st.caption(_("The wall sheet of a week is with the hourly schedule:"))
        st.page_link(menu.page("schedule"))
        contents = _("The station and its hourly schedule, to run in EPANET 2.2 or later.")
        if station.sump:
            st.caption(_("There is no EPANET file for a station with a sump."))
        else:
            _download(_("EPANET file"), contents, "epanet.inp", lambda: epanet_text(station, schedule))
    elif not has_storage(station):
        st.caption(
            _("With a storage or a canal buffer, there is also an hourly schedule and an EPANET file.")
        )
        st.page_link(menu.page("schedule"))
    st.caption(
        _("The documents are in the language that you chose. The station file is saved where it is edited:")
    )
    st.page_link(menu.page("station"))


def _findings(station: Station, searched: scheduling.Search | None) -> Findings:
    scheduler = searched.schedule if searched else None
    inputs = (station, station.remarks, searched, current_language())
    return session_results.remembered_with_progress(
        "findings", inputs, lambda budget: gather(station, scheduler, budget)
    )


def _download(title: str, contents: str, name: str, content: Callable[[], bytes | str]) -> None:
    with st.container(border=True):
        offer_result(title, name, content, primary=name == "note.html")
        st.caption(parts.plain(contents))
