"""The wall sheets, offered where their plan or schedule is shown."""

from datetime import date

import streamlit as st

from planner.documents import Document
from planner.documents.html import html_note
from planner.documents.workbook import workbook
from planner.operation.hourly import Schedule
from planner.operation.season.plan import SeasonPlan
from planner.station.station import Station
from planner.studies.wall_sheet.form import crowding
from planner.studies.wall_sheet.season import season_wall_sheet
from planner.studies.wall_sheet.week import week_wall_sheet
from planner.text.messages import _
from planner.ui import parts
from planner.ui.downloads import offer_result


def offer_season_sheet(station: Station, plan: SeasonPlan) -> None:
    names = list(dict.fromkeys(plan.periods["period"]))
    with st.container(border=True):
        st.caption(
            _("One A4 page for the machine hall: which unit starts and stops when, and a line to sign.")
        )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            only = st.multiselect(
                _("Periods on the wall sheet"),
                names,
                placeholder=_("All"),
                **parts.kept(f"wall_sheet:periods:{names}", 300),
            )
            sheet = season_wall_sheet(station, plan, only)
            _offer(sheet, "wall-sheet")
        parts.show_warnings(crowding(sheet))


def offer_week_sheet(station: Station, schedule: Schedule, first: date) -> None:
    sheet = week_wall_sheet(station, schedule, first)
    with st.container(border=True):
        st.caption(_("One A4 page for the machine hall: the orders of the chosen day and the six after it."))
        with st.container(horizontal=True):
            _offer(sheet, "wall-sheet-week")
        parts.show_warnings(crowding(sheet))


def _offer(sheet: Document, name: str) -> None:
    offer_result(_("Wall sheet (to print)"), f"{name}.html", lambda: html_note(sheet))
    offer_result(_("Wall sheet (Excel)"), f"{name}.xlsx", lambda: workbook(sheet))
