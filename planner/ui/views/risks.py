"""Margins, the tornado, and the dry-year run."""

import streamlit as st

from planner.operation.season.scenario import apply_scenario
from planner.station.station import Station
from planner.studies.risks.document import dry_year_document, margins_document, sensitivity_document
from planner.studies.risks.dry_year import Spread, dry_year
from planner.studies.risks.margins import margins
from planner.studies.risks.sensitivity import sensitivity
from planner.text.messages import _
from planner.ui import state
from planner.ui.document import show_chapter, show_document


def render() -> None:
    station = _case(state.station())
    found = state.remembered_with_progress("margins", station, lambda budget: margins(station, budget))
    show_document(margins_document(station, found))
    changes = state.remembered_with_progress("tornado", station, lambda budget: sensitivity(station, budget))
    show_chapter(sensitivity_document(station, changes))
    _dry_year(station)


def _case(station: Station) -> Station:
    saved = {scenario.name: scenario for scenario in station.scenarios}
    if not saved:
        return station
    name = st.selectbox(
        _("Scenario"),
        saved,
        None,
        key="risks:case",
        placeholder=_("Base case"),
        persist_state="session",
        width=300,
    )
    return station if name is None else apply_scenario(station, saved[name])


def _dry_year(station: Station) -> None:
    st.subheader(_("A dry year"), anchor=False)
    st.caption(
        _(
            "Each drawn season moves the levels and the demand of all its periods together, and is planned in full. "
            "The spreads are standard deviations. Those filled in are illustrative: give your own."
        )
    )

    def ask(name: str, title: str, least: float, most: float, value: float, step: float) -> float:
        return st.number_input(
            title, least, most, value, step, key=f"risks:{name}", persist_state="session", width=180
        )

    with st.container(horizontal=True, vertical_alignment="bottom"):
        spread = Spread.checked(
            {
                "lower_level_m": ask("lower", _("Source level, m"), 0.0, 100.0, 0.5, 0.1),
                "upper_level_m": ask("upper", _("Delivery level, m"), 0.0, 100.0, 0.0, 0.1),
                "demand": ask("demand", _("Demand, %"), 0, 100, 10, 1) / 100,
                "samples": ask("samples", _("Seasons to draw"), 10, 10_000, 1000, 100),
                "seed": ask("seed", _("Seed"), 0, 10**9, 1, 1),
            }
        )
        asked = st.button(_("Draw the seasons"), type="primary")
    if not asked and state.recalled("dry_year", (station, spread)) is None:
        return
    run = state.remembered_with_progress(
        "dry_year", (station, spread), lambda budget: dry_year(station, spread, budget)
    )
    show_document(dry_year_document(station, run))
