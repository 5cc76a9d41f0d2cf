"""Real pipes: their losses, their equivalent K and the grade line."""

from functools import partial

import streamlit as st

from planner.studies.pipes.document import pipes_document
from planner.studies.pipes.illustrative import with_pipes
from planner.studies.pipes.losses import has_pipes, pipe_report
from planner.text.messages import _
from planner.ui import design_inputs, parts, session_results, state
from planner.ui.document import offer_document, show_document
from planner.ui.fields import edit_keys


def render() -> None:
    st.subheader(_("Inputs"), anchor=False)
    (main, profile), pumps = design_inputs.pump_tabs(_("Main"), _("Profile and water"))
    for tab, key in pumps:
        with tab:
            edit_keys(key, ("branch_k", "suction_k", "suction", "discharge"))
    with main:
        edit_keys(("pipeline",), ("main_k", "fouling", "main"))
    with profile:
        edit_keys(("site",), ("water_temperature_c",))
        edit_keys(("pipeline",), ("profile",))
    with design_inputs.result():
        _answer()


def _answer() -> None:
    lacking = _(
        "This station has no real pipes yet. Add one above, with its length, diameter and material, "
        "and clear the K that it replaces. You then get its losses, its velocity and the grade line."
    )
    station, caveats = design_inputs.illustrated(state.station(), with_pipes, lacking)
    if not has_pipes(station):
        return
    head = st.container()
    flowing = dict.fromkeys(period.name for period in station.needs_season().periods if period.flow_m3s)
    period = st.selectbox(
        _("Period"), flowing, None, placeholder=_("Greatest demand"), **parts.kept("pipes:period", 300)
    )
    report = session_results.remembered("pipes", (station, period), lambda: pipe_report(station, period))
    document = partial(pipes_document, station, report, caveats)
    show_document(document(), head=head)
    offer_document("pipes", document)
