"""A pump test: readings in, curves and their equations out."""

from functools import partial
from typing import get_args

import streamlit as st

from planner.hydraulics.pump_kind import best_flow
from planner.station.display import FlowUnit, flow_unit
from planner.station.pumps import Pump
from planner.station.station import Station
from planner.station.tables.writing import table_file
from planner.studies.measured import Measured
from planner.studies.pump_test.document import pump_test_document
from planner.studies.pump_test.readings import SAMPLE_RIG, PumpRig, read_readings, sample_readings
from planner.studies.pump_test.result import PumpTest, pump_test
from planner.studies.pump_test.updating import station_curve, with_tested_curve
from planner.tables import READINGS
from planner.text.language import has_decimal_comma
from planner.text.messages import InputError, NoAnswerError, _, refuse
from planner.ui import measurements, parts, session_results
from planner.ui.document import offer_document, show_document
from planner.ui.downloads import offer_result
from planner.ui.draft import SessionDraft
from planner.ui.form import Form
from planner.ui.page_inputs import page_choice
from planner.ui.slips import answering_for_station
from planner.ui.subject import about_station
from planner.ui.table_input import choose_unit

_PAGE = "pump_test"
_MOST_TIMES_BEST, _MOST_FLOW_M3S = 10, 50
"""Our own bounds on a flow that has no unit: beside the pump's best flow, and for any pump."""


def render() -> None:
    invitation = _("Give the flow, the gauges' pressures and the power at several openings of the valve.")
    page = measurements.measured_page(
        _PAGE, _("Readings and set-up"), invitation, read_readings, READINGS, sample_readings
    )
    station, measured, test = page.station, page.measured, None
    rig = SessionDraft(f"{page.key}:rig", PumpRig, lambda: dict(SAMPLE_RIG) if page.on_sample else {})
    with page.settings:
        pump = _set_up(page, Form(rig))
    if measured is None:
        return
    with answering_for_station(page.top):
        refuse(map(Form(rig).worded, rig.faults()))
        if (test := _test_unless_unit_in_doubt(measured, rig.checked(), pump)) is None:
            _ask_for_flow_unit(measured)
            return
    if test is None:
        page.show_table_warnings()
        return
    # The switch stands under the equations, which end the document, but is read before they are laid out.
    body = st.container()
    comma = st.toggle(
        _("My spreadsheet writes decimals with a comma"),
        has_decimal_comma(),
        key=f"{_PAGE}:comma",
        persist_state="session",
    )
    compared = station if pump else None
    document = partial(pump_test_document, compared, measured, test, comma, shown=station.display.of_pump)
    session_results.keep_chapter(_PAGE, compared, document)

    def actions() -> None:
        _hand_over(station, test)
        offer_document("pump-test", document)

    with body, about_station(not page.on_sample):
        show_document(document(), actions, head=page.top)


def _test_unless_unit_in_doubt(measured: Measured, rig: PumpRig, pump: Pump | None) -> PumpTest | None:
    unitless = any(each.field == "flow_m3s" and each.assumed for each in measured.reading.columns)
    most = min(_MOST_FLOW_M3S, _MOST_TIMES_BEST * best_flow(pump)) if pump and unitless else _MOST_FLOW_M3S
    if unitless and measured.frame["flow_m3s"].max() > most * rig.in_parallel:
        return None
    try:
        return pump_test(measured.frame, rig, pump, measured.reading.place)
    except InputError as error:
        if unitless and any(each.code == "test.efficiency" for each in error.messages):
            return None
        raise


def _ask_for_flow_unit(measured: Measured) -> None:
    question = _(
        "The header gives no unit for the flows, and {flow:,.6g} m³/s is out of scale. Which unit are they in?",
        flow=measured.frame["flow_m3s"].max(),
    )
    st.error(parts.plain(question))
    with st.container(horizontal=True):
        for name in sorted(get_args(FlowUnit), key=lambda name: name == "m3/s"):
            st.button(
                _("They are {unit}", unit=flow_unit(name)),
                f"{_PAGE}:unit:{name}",
                on_click=choose_unit,
                args=(measurements.table_key(_PAGE), "flow_m3s", flow_unit(name).symbols[0]),
                type="secondary" if name == "m3/s" else "primary",
            )


def _set_up(page: measurements.MeasuredPage, form: Form) -> Pump | None:
    """Draws the rig's fields, and gives the pump to compare with."""
    pumps: dict[str, Pump | None] = {pump.name: pump for pump in page.station.pumps} | {"": None}
    titles = {name: name or "—" for name in pumps}
    name = page_choice(
        st.selectbox, _("Compare with pump"), titles, f"{page.key}:pump:{list(pumps)}", width=196
    )
    keys = list(form.draft.spec(()).keys)
    if form.draft.value_at(("arrangement",), "single") == "single":
        # A fault must not outlast its field.
        form.draft.put(("pumps",), None)
        keys.remove("pumps")
    form.edit_keys((), keys)
    return pumps[name]


def _hand_over(station: Station, test: PumpTest) -> None:
    st.subheader(_("The curve for the station"), anchor=False)
    done = measurements.show_adoption(_PAGE)
    try:
        curve = station_curve(test)
    except NoAnswerError as error:
        parts.show_warnings(error.messages)
        return
    if test.pump and not (done and test.pump.curve == curve):
        updated, warnings = with_tested_curve(station, test)
        parts.show_warnings(warnings)
        title = parts.plain(_("Make it the curve of pump {pump}", pump=test.pump.name))
        measurements.adopt_button(_PAGE, title, updated)
    offer_result(_("Download the curve (CSV)"), "tested-curve.csv", lambda: table_file(curve))
