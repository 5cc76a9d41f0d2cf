"""Real pipes: their losses, their equivalent K and the grade line."""

import streamlit as st

from planner.station.station import Station
from planner.studies.design_note import pipes_section
from planner.studies.illustrative import with_pipes
from planner.studies.pipes import document as grids
from planner.studies.pipes.charts import grade_chart
from planner.studies.pipes.losses import PipeReport, has_pipes, pipe_report, resistance_steps
from planner.studies.pipes.stretches import stretch_steps
from planner.text.messages import _
from planner.ui import design_parts, parts, state
from planner.ui.fields import edit_keys


def render() -> None:
    answer = st.container()
    st.subheader(_("Inputs"), anchor=False)
    (main, profile), pumps = design_parts.pump_tabs(_("Main"), _("Profile and water"))
    for tab, key in pumps:
        with tab:
            edit_keys(key, ("branch_k", "suction_k", "suction", "discharge"))
    with main:
        edit_keys(("pipeline",), ("main_k", "fouling", "main"))
    with profile:
        edit_keys(("site",), ("water_temperature_c",))
        edit_keys(("pipeline",), ("profile",))
    with design_parts.answering(answer):
        _answer()


def _answer() -> None:
    lacking = _(
        "This station has no real pipes yet. Add one below, with its length, diameter and material, "
        "and clear the K that it replaces. You then get its losses, its velocity and the grade line."
    )
    station, caveats = design_parts.illustrated(state.station(), with_pipes, lacking)
    if not has_pipes(station):
        return
    sentence = st.container()
    flowing = dict.fromkeys(period.name for period in station.needs_season().periods if period.flow_m3s)
    period = st.selectbox(
        _("Period"),
        flowing,
        None,
        key="pipes:period",
        placeholder=_("Greatest demand"),
        persist_state="session",
        width=300,
    )
    report = state.remembered("pipes", (station, period), lambda: pipe_report(station, period))
    with sentence:
        parts.show_answer(grids.pipes_sentence(report))
        _figures(report)
    parts.show_chart(grade_chart(station, report))
    parts.show_warnings(report.warnings)
    _detail(station, report)
    design_parts.offer_note("pipes", station, lambda: pipes_section(station, report, caveats))


def _figures(report: PipeReport) -> None:
    figures = [(_("Losses, m"), f"{report.loss_m:.2f}")]
    if report.stretches:
        figures.append(
            (_("Greatest velocity, m/s"), f"{max(row.velocity_ms for row in report.stretches):.2f}")
        )
    if report.branch_k:
        figures.append((_("Own pipes' K, s²/m⁵"), parts.short(report.branch_k)))
    if report.main_k:
        figures.append((_("The main's K, s²/m⁵"), parts.short(report.main_k)))
    parts.show_figures(*figures)


def _detail(station: Station, report: PipeReport) -> None:
    parts.show_grid(grids.stretches_grid(report))
    with st.expander(_("The working")):
        for stretch in report.stretches:
            st.markdown(f"**{parts.plain(stretch.title)}**")
            design_parts.show_steps(stretch_steps(station, stretch))
        design_parts.show_steps(resistance_steps(report))
    with st.expander(_("Losses and equivalent K at each of the plan's flows")):
        parts.show_grid(grids.losses_grid(report), download="losses.csv")
    if len(report.pressures):
        with st.expander(_("Pressure along the profile")):
            parts.show_grid(grids.pressures_grid(report), download="pressures.csv")
