"""The economic diameter."""

import streamlit as st

from planner.documents.amounts import with_currency
from planner.studies.design_note import diameter_method, diameter_section
from planner.studies.diameter.charts import diameter_chart
from planner.studies.diameter.document import diameter_sentence, diameters_grid
from planner.studies.diameter.sizing import economic_diameter, lacks_for_diameter, sizable_lines
from planner.studies.illustrative import with_pipe_price
from planner.text.messages import _, number
from planner.ui import design_parts, parts, state
from planner.ui.fields import edit_keys

_PRICES = (
    "pipe_price_per_m",
    "pipe_price_exponent",
    "payback_years",
    "upkeep_share",
    "economic_factor",
    "pipe_prices",
)


def render() -> None:
    answer = st.container()
    st.subheader(_("Inputs"), anchor=False)
    prices, pipes = st.tabs([_("Prices"), _("The pipe to size")])
    with prices:
        edit_keys(("economics",), _PRICES)
    with pipes:
        (main,), pumps = design_parts.pump_tabs(_("Main"))
        for tab, key in pumps:
            with tab:
                edit_keys(key, ("branch_k", "discharge"))
        with main:
            edit_keys(("pipeline",), ("main_k", "main"))
    with design_parts.answering(answer):
        _answer()


def _answer() -> None:
    station = state.station()
    lacking = (
        _("To compare diameters, give the price of pipe below.")
        if sizable_lines(station)
        else _(
            "A wider pipe costs more to lay and less to pump through. To find the balance, give its price below, "
            "and a real pipe to size: the main, or a pump's discharge line. Clear the K that it replaces."
        )
    )
    station, caveats = design_parts.illustrated(station, with_pipe_price, lacking)
    if any(lacks_for_diameter(station)):
        return
    lines = {line.pump or "": line for line in sizable_lines(station)}
    name = next(iter(lines))
    if len(lines) > 1:
        name = st.selectbox(
            _("The pipe to size"),
            list(lines),
            format_func=lambda pump: str(lines[pump].title),
            key="diameter:line",
            persist_state="session",
            width=300,
        )
    found = state.remembered(
        "diameter",
        (station, name),
        lambda: parts.with_progress(
            _("Planning…"), lambda budget: economic_diameter(station, name or None, budget)
        ),
    )
    parts.show_answer(diameter_sentence(found))
    if found.diameter_m is not None:
        parts.show_figures(
            (_("Diameter, mm"), number(1000 * found.diameter_m)),
            (_("Velocity, m/s"), f"{found.best['velocity_ms']:.2f}"),
            (
                with_currency(_("Yearly cost"), station.tariff.currency),
                parts.short(found.best["yearly_cost"]),
            ),
            (with_currency(_("Capital"), station.tariff.currency), parts.short(found.best["capital"])),
        )
    for tab, with_parts in zip(st.tabs([_("Total"), _("Capital and energy")]), (False, True), strict=True):
        with tab:
            parts.show_chart(diameter_chart(found, with_parts))
    st.caption(parts.plain(diameter_method(found)))
    parts.show_warnings(found.warnings)
    with st.expander(_("The same as a table")):
        parts.show_grid(diameters_grid(found), download="diameters.csv")
    with st.expander(_("The working")):
        design_parts.show_steps(found.steps)
    design_parts.offer_note("diameter", station, lambda: diameter_section(found, caveats))
    if found.diameter_m is not None and not caveats:
        sized = found.line.resized(found.diameter_m).station
        title = _("Use {size:,.0f} mm in my station", size=1000 * found.diameter_m)
        st.button(
            title, key="diameter:use", on_click=state.set_station, args=(sized,), disabled=sized == station
        )
