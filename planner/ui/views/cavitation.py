"""NPSH, the highest pump axis, and the motors."""

from functools import partial

import streamlit as st

from planner.studies.cavitation.document import cavitation_document
from planner.studies.cavitation.illustrative import with_npsh
from planner.studies.cavitation.npsh import check_cavitation
from planner.text.messages import _
from planner.ui import design_inputs, session_results, state
from planner.ui.document import offer_document, show_document
from planner.ui.fields import edit, edit_keys


def render() -> None:
    st.subheader(_("Inputs"), anchor=False)
    (site,), pumps = design_inputs.pump_tabs(_("Site and reserve"))
    for tab, key in pumps:
        with tab:
            if state.value_at((*key, "rated")) is not None:
                edit_keys((*key, "rated"), ("npsh_m",))
            edit_keys(key, ("axis_level_m", "submergence_m", "motor_kw", "branch_k", "suction_k", "suction"))
            if state.value_at((*key, "rated")) is None:
                edit_keys(key, ("kind",))
                edit((*key, "curve"))
    with site:
        edit_keys(("site",), ("altitude_m", "water_temperature_c", "npsh_margin_m"))
        edit_keys(("economics",), ("motor_reserve",))
    with design_inputs.result():
        _answer()


def _answer() -> None:
    lacking = _(
        "To check for cavitation, give the NPSH that each pump requires, and the level of its axis, above."
    )
    station, caveats = design_inputs.illustrated(state.station(), with_npsh, lacking)
    check = session_results.remembered("cavitation", station, lambda: check_cavitation(station))
    document = partial(cavitation_document, station, check, caveats)
    show_document(document())
    offer_document("cavitation", document)
