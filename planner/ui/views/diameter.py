"""The economic diameter."""

from functools import partial

import streamlit as st

from planner.studies.diameter.document import diameter_document
from planner.studies.diameter.illustrative import with_pipe_price
from planner.studies.diameter.sizing import (
    EconomicDiameter,
    economic_diameter,
    lacks_for_diameter,
    sizable_lines,
)
from planner.text.messages import _
from planner.ui import design_inputs, session_results, state
from planner.ui.document import offer_document, show_document
from planner.ui.fields import edit_keys
from planner.ui.page_inputs import page_choice
from planner.ui.subject import accepted

_PRICES = (
    "pipe_price_per_m",
    "pipe_price_exponent",
    "payback_years",
    "upkeep_share",
    "economic_factor",
    "pipe_prices",
)


def render() -> None:
    st.subheader(_("Inputs"), anchor=False)
    prices, pipes = st.tabs([_("Prices"), _("The pipe to size")])
    with prices:
        edit_keys(("economics",), _PRICES)
    with pipes:
        (main,), pumps = design_inputs.pump_tabs(_("Main"))
        for tab, key in pumps:
            with tab:
                edit_keys(key, ("branch_k", "discharge"))
        with main:
            edit_keys(("pipeline",), ("main_k", "main"))
    with design_inputs.result():
        _answer()


def _answer() -> None:
    station = state.station()
    lacking = (
        _("To compare diameters, give the price of pipe above.")
        if sizable_lines(station)
        else _(
            "A wider pipe costs more to lay and less to pump through. To find the balance, give its price above, "
            "and a real pipe to size: the main, or a pump's discharge line. Clear the K that it replaces."
        )
    )
    station, caveats = design_inputs.illustrated(station, with_pipe_price, lacking)
    if any(lacks_for_diameter(station)):
        return
    lines = {line.pump or "": line for line in sizable_lines(station)}
    name = next(iter(lines))
    if len(lines) > 1:
        titles = {pump: str(line.title) for pump, line in lines.items()}
        name = page_choice(st.selectbox, _("The pipe to size"), titles, "diameter:line", width=300)
    found = session_results.remembered_with_progress(
        "diameter", (station, name), partial(economic_diameter, station, name or None)
    )
    document = partial(diameter_document, found, caveats)
    show_document(document(), None if caveats else partial(_offer_size, found))
    offer_document("diameter", document)


def _offer_size(found: EconomicDiameter) -> None:
    if found.diameter_m is None:
        return
    sized = found.line.resized(found.diameter_m).station.changed(accepted=accepted())
    st.button(
        _("Use {size:,.0f} mm in my station", size=1000 * found.diameter_m),
        key="diameter:use",
        on_click=state.set_station,
        args=(sized,),
        disabled=sized == found.line.station,
    )
