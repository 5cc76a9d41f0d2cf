"""A pump test: readings in, curves and their equations out."""

import math
from typing import Any

import streamlit as st

from planner.station.pumps import Pump
from planner.station.station import Station
from planner.station.tables.writing import table_text
from planner.studies import field_tables
from planner.studies.field_note import pump_test_sections
from planner.studies.pump_test import charts
from planner.studies.pump_test import document as grids
from planner.studies.pump_test.curve import station_curve, with_tested_curve
from planner.studies.pump_test.fit import MOST_DEGREE
from planner.studies.pump_test.readings import Rig
from planner.studies.pump_test.result import PumpTest, pump_test
from planner.tables.kinds import READINGS
from planner.text.language import current_language
from planner.text.messages import NoAnswerError, PumpplanError, _
from planner.ui import field_parts, parts

_PAGE = "pump_test"


def render() -> None:
    st.session_state.pop(f"note:{_PAGE}", None)
    station, sample, top = field_parts.page_station(_PAGE), field_parts.on_sample(_PAGE), st.container()
    with st.expander(_("Readings and set-up"), expanded=not sample):
        measured = field_parts.measurements(
            _PAGE, field_tables.read_readings, READINGS, field_tables.sample_readings
        )
        pump, rig = _set_up(station, sample)
    with top:
        if sample or measured is None:
            invitation = _(
                "Give the flow, the gauges' pressures and the power at several openings of the valve."
            )
            field_parts.sample_switch(_PAGE, invitation)
        if measured is None:
            return
        try:
            test = pump_test(measured.frame, Rig.checked(rig), pump, measured.reading.place)
        except PumpplanError as error:
            parts.show_faults(error.messages)
            return
        parts.show_answer(grids.summary(test))
        _figures(test)
    _charts(test)
    parts.show_warnings(test.warnings)
    remarks = [field_tables.SAMPLE_NOTICE] if sample else measured.reading.warnings
    _hand_over(station, test)
    field_parts.offer_note(_PAGE, station if pump else None, lambda: pump_test_sections(test, remarks))
    _equations(test)
    st.subheader(_("Readings and residuals"), anchor=False)
    parts.show_grid(grids.points_grid(test), download="pump-test-points.csv")


def _set_up(station: Station, sample: bool) -> tuple[Pump | None, dict[str, Any]]:
    usual: dict[str, Any] = field_tables.SAMPLE_RIG if sample else {}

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


def _figures(test: PumpTest) -> None:
    tiles = {
        "best_efficiency": (_("Best efficiency"), ".1%"),
        "best_flow_m3s": (_("At a flow of, m³/s"), ".4g"),
        "best_head_m": (_("At a head of, m"), ".4g"),
        "head_scatter_m": (_("Scatter of the heads, m"), ".2g"),
    }
    figures = ((title, test.figures[name], spec) for name, (title, spec) in tiles.items())
    parts.show_figures(
        *((title, format(value, spec)) for title, value, spec in figures if not math.isnan(value))
    )


def _charts(test: PumpTest) -> None:
    rows = [(charts.head_chart, charts.residual_chart)]
    if test.tested.shaft:
        rows = [(charts.head_chart, charts.efficiency_chart), (charts.residual_chart, charts.power_chart)]
    for row in rows:
        for column, chart in zip(st.columns(2), row, strict=True):
            with column:
                parts.show_chart(chart(test))


def _hand_over(station: Station, test: PumpTest) -> None:
    st.subheader(_("The curve for the station"), anchor=False)
    done = field_parts.adopted(_PAGE)
    try:
        curve = station_curve(test)
    except NoAnswerError as error:
        parts.show_warnings(error.messages)
        return
    if test.pump and not (done and test.pump.curve == curve):
        updated, warnings = with_tested_curve(station, test)
        parts.show_warnings(warnings)
        title = parts.plain(_("Make it the curve of pump {pump}", pump=test.pump.name))
        field_parts.adopt_button(_PAGE, title, updated)
    parts.offer_file(_("Download the curve (CSV)"), "tested-curve.csv", lambda: table_text(curve))


def _equations(test: PumpTest) -> None:
    st.subheader(_("Equations"), anchor=False)
    comma = st.toggle(
        _("My spreadsheet writes decimals with a comma"),
        current_language() != "en",
        key=f"{_PAGE}:comma",
        persist_state="session",
    )
    for name, curve in grids.curves(test):
        st.markdown(parts.plain(grids.validity(name, curve)))
        st.code("\n".join(grids.equations(curve)), language=None, wrap_lines=True)
        st.caption(parts.plain(_("For a spreadsheet, with Q in cell A2:")))
        for symbol, formula in grids.formulas(curve, comma).items():
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(symbol, width=16)
                st.code(formula, language=None, wrap_lines=True)
