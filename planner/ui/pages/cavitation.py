"""NPSH, the highest pump axis, and the motors."""

import streamlit as st

from planner.studies.cavitation.charts import npsh_chart
from planner.studies.cavitation.document import cavitation_sentences, has_npsh, motors_grid, npsh_grid
from planner.studies.cavitation.motors import motor_steps
from planner.studies.cavitation.npsh import axis_steps, check_cavitation, worst_period
from planner.studies.design_note import cavitation_section
from planner.studies.illustrative import with_npsh
from planner.text.messages import _
from planner.ui import design_parts, parts, state
from planner.ui.fields import edit, edit_keys


def render() -> None:
    answer = st.container()
    st.subheader(_("Inputs"), anchor=False)
    (site,), pumps = design_parts.pump_tabs(_("Site and reserve"))
    for tab, key in pumps:
        with tab:
            if state.value_at((*key, "rated")) is not None:
                edit_keys((*key, "rated"), ("npsh_m",))
            edit_keys(key, ("axis_level_m", "motor_kw", "branch_k", "suction_k", "suction"))
            if state.value_at((*key, "rated")) is None:
                edit((*key, "curve"))
    with site:
        edit_keys(("site",), ("altitude_m", "water_temperature_c", "npsh_margin_m"))
        edit_keys(("economics",), ("motor_reserve",))
    with design_parts.answering(answer):
        _answer()


def _answer() -> None:
    lacking = _(
        "To check for cavitation, give the NPSH that each pump requires, and the level of its axis, below."
    )
    station, caveats = design_parts.illustrated(state.station(), with_npsh, lacking)
    check = state.remembered("cavitation", station, lambda: check_cavitation(station))
    parts.show_answer(" ".join(cavitation_sentences(check)))
    if has_npsh(check):
        pump = parts.choose_pump(station, "cavitation:pump")
        if has_npsh(check, pump):
            parts.show_chart(npsh_chart(station, check, pump))
    parts.show_warnings(check.warnings)
    if has_npsh(check):
        parts.show_grid(npsh_grid(check))
    parts.show_grid(motors_grid(check))
    with st.expander(_("The working")):
        for motor in check.motors:
            st.markdown(f"**{parts.plain(_('Pump {pump}', pump=motor.pump))}**")
            if (worst := worst_period(check.periods, motor.pump)) is not None:
                st.markdown(parts.plain(_("The worst period is {period}.", period=worst["period"])))
                design_parts.show_steps(axis_steps(station, worst))
            design_parts.show_steps(motor_steps(station, motor))
    design_parts.offer_note("cavitation", station, lambda: cavitation_section(station, check, caveats))
