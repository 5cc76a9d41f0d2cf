"""Margins, the tornado, and the wet and dry years."""

import streamlit as st

from planner.operation.season.scenario import apply_scenario
from planner.station.station import Station
from planner.studies.risks.document import dry_year_document, margins_document, sensitivity_document
from planner.studies.risks.dry_year import Spread, dry_year
from planner.studies.risks.margins import margins
from planner.studies.risks.sensitivity import sensitivity
from planner.text.messages import _
from planner.ui import parts, session_results, state
from planner.ui.document import show_chapter, show_document
from planner.ui.draft import SessionDraft
from planner.ui.form import Form

_SPREAD = SessionDraft("risks:spread", Spread, lambda: Spread().model_dump(), saved=True)


def render() -> None:
    station = _case(state.station())
    found = session_results.remembered_with_progress(
        "margins", station, lambda budget: margins(station, budget)
    )
    show_document(margins_document(station, found))
    changes = session_results.remembered_with_progress(
        "tornado", station, lambda budget: sensitivity(station, budget)
    )
    show_chapter(sensitivity_document(station, changes))
    _dry_year(station)


def _case(station: Station) -> Station:
    saved = {scenario.name: scenario for scenario in station.scenarios}
    if not saved:
        return station
    name = st.selectbox(
        _("Scenario"), saved, None, placeholder=_("Base case"), **parts.kept("risks:case", 300)
    )
    return station if name is None else apply_scenario(station, saved[name])


def _dry_year(station: Station) -> None:
    st.subheader(_("Wet and dry years"), anchor=False)
    st.caption(
        _(
            "Seasons are drawn around this one, as many wetter as drier. Each moves the levels and the demand of all "
            "its periods together, and is planned in full. The spreads are standard deviations. "
            "Those filled in are illustrative: give your own."
        )
    )
    Form(_SPREAD).edit_block(())
    asked = st.button(_("Draw the seasons"), type="primary", disabled=bool(_SPREAD.faults()))
    if _SPREAD.faults():
        return
    spread = _SPREAD.checked()
    if not asked and session_results.recalled("dry_year", (station, spread)) is None:
        return
    run = session_results.remembered_with_progress(
        "dry_year", (station, spread), lambda budget: dry_year(station, spread, budget)
    )
    show_document(dry_year_document(station, run))
