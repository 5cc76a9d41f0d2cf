"""A pump test: readings in, curves and their equations out."""

from functools import partial
from typing import Any

import streamlit as st

from planner.station.pumps import Pump
from planner.station.station import Station
from planner.station.tables.writing import table_text
from planner.studies.pump_test.document import pump_test_document
from planner.studies.pump_test.fit import MOST_DEGREE
from planner.studies.pump_test.readings import SAMPLE_RIG, PumpRig, read_readings, sample_readings
from planner.studies.pump_test.result import PumpTest, pump_test
from planner.studies.pump_test.updating import station_curve, with_tested_curve
from planner.tables import READINGS
from planner.text.language import current_language
from planner.text.messages import NoAnswerError, PumpplanError, _
from planner.ui import measurements, parts, state
from planner.ui.document import offer_document, show_document

_PAGE = "pump_test"


def render() -> None:
    state.drop_chapter(_PAGE)
    station, sample, top = measurements.page_station(_PAGE), measurements.on_sample(_PAGE), st.container()
    with st.expander(_("Readings and set-up"), expanded=not sample):
        measured = measurements.ask_for_table(_PAGE, read_readings, READINGS, sample_readings)
        pump, rig = _set_up(station, sample)
    with top:
        if sample or measured is None:
            invitation = _(
                "Give the flow, the gauges' pressures and the power at several openings of the valve."
            )
            measurements.sample_switch(_PAGE, invitation)
        if measured is None:
            return
        try:
            test = pump_test(measured.frame, PumpRig.checked(rig), pump, measured.reading.place)
        except PumpplanError as error:
            parts.show_faults(error.messages)
            return
    # The switch stands under the equations, which end the document, but is read before they are laid out.
    body = st.container()
    comma = st.toggle(
        _("My spreadsheet writes decimals with a comma"),
        current_language() != "en",
        key=f"{_PAGE}:comma",
        persist_state="session",
    )
    compared = station if pump else None
    document = partial(pump_test_document, compared, measured, test, comma)
    state.keep_chapter(_PAGE, compared, document)

    def actions() -> None:
        _hand_over(station, test)
        offer_document("pump-test", document)

    with body:
        show_document(document(), actions, head=top)


def _set_up(station: Station, sample: bool) -> tuple[Pump | None, dict[str, Any]]:
    usual: dict[str, Any] = SAMPLE_RIG if sample else {}

    def kept(name: str) -> dict[str, Any]:
        return {"key": f"{_PAGE}:{sample}:{name}", "persist_state": "session", "width": 220}

    def ask(
        name: str, title: str, least: float, most: float, blank: str = "", note: str | None = None
    ) -> None:
        given = float(usual[name]) if name in usual else None
        rig[name] = st.number_input(
            title, least, most, given, format="%g", placeholder=blank, help=note, **kept(name)
        )

    arrangements = {"single": _("One pump"), "series": _("In series"), "parallel": _("In parallel")}
    pumps: dict[str, Pump | None] = {pump.name: pump for pump in station.pumps} | {"": None}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox(
            _("Compare with pump"), pumps, format_func=lambda name: name or "—", **kept(f"pump:{list(pumps)}")
        )
        arrangement = st.selectbox(
            _("Arrangement"), arrangements, 0, arrangements.__getitem__, **kept("arrangement")
        )
        rig: dict[str, Any] = {"arrangement": arrangement}
        if arrangement != "single":
            note = _("The readings are those of all these pumps together.")
            rig["pumps"] = st.number_input(_("Like pumps tested"), 2, 50, 2, help=note, **kept("pumps"))
        note = _(
            "The discharge gauge above the suction gauge. With no suction gauge: above the lower water level."
        )
        ask("gauge_height_m", _("Height between gauges, m"), -1000.0, 1000.0, "0", note)
        ask("suction_mm", _("Bore at the suction gauge, mm"), 5.0, 20_000.0)
        ask("discharge_mm", _("Bore at the discharge gauge, mm"), 5.0, 20_000.0)
        ask("motor_efficiency", _("Motor and drive efficiency, %"), 10.0, 100.0, _("the station's"))
        ask("rpm", _("Bring to a speed of, rpm"), 1.0, 100_000.0)
        degrees = range(1, MOST_DEGREE + 1)
        rig["degree"] = st.selectbox(
            _("Degree of the curves"), degrees, None, placeholder=_("automatic"), **kept("degree")
        )
    return pumps[name], {key: value for key, value in rig.items() if value is not None}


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
    parts.offer_file(_("Download the curve (CSV)"), "tested-curve.csv", lambda: table_text(curve))
