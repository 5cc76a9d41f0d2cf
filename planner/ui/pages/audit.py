"""The audit of a running station from its log."""

import math
from functools import partial
from typing import Any

import streamlit as st

from planner.documents.amounts import with_currency
from planner.station.file import station_text
from planner.station.station import Station
from planner.studies import field_tables
from planner.studies.audit import Audit, AuditSettings, audit_log, charts
from planner.studies.audit import document as grids
from planner.studies.audit.log import logged_units
from planner.studies.field_note import audit_sections
from planner.studies.field_tables import Measured
from planner.tables import LOG
from planner.text.messages import PumpplanError, _
from planner.ui import field_parts, parts, state

_PAGE = "audit"


def render() -> None:
    st.session_state.pop(f"note:{_PAGE}", None)
    station, sample, top = field_parts.page_station(_PAGE), field_parts.on_sample(_PAGE), st.container()
    with st.expander(_("Log and settings"), expanded=not sample):
        log = field_parts.measurements(_PAGE, field_tables.read_operating_log, LOG, field_tables.sample_log)
        settings = _settings(station, log, sample) if log else AuditSettings()
    with top:
        if sample or log is None:
            invitation = _(
                "Give a log of the levels and of each unit's flow, power and speed, or monthly meter totals."
            )
            field_parts.sample_switch(_PAGE, invitation)
        if log is None:
            return
        try:
            audit = state.remembered(
                _PAGE,
                (station, log, settings),
                lambda: parts.with_progress(
                    _("Fitting the log…"), partial(audit_log, station, log.frame, settings)
                ),
            )
        except PumpplanError as error:
            parts.show_faults(error.messages)
            return
        parts.show_answer(grids.summary(audit))
        _figures(audit)
    if len(audit.units) and audit.units["loss"].notna().any():
        parts.show_chart(charts.loss_chart(station, audit))
    parts.show_grid(grids.losses_grid(audit), download="audit-losses.csv")
    parts.show_warnings(audit.warnings)
    _hand_over(audit)
    remarks = [field_tables.SAMPLE_NOTICE] if sample else log.reading.warnings
    field_parts.offer_note(_PAGE, station, lambda: audit_sections(station, audit, remarks))
    _detail(station, audit)


def _settings(station: Station, log: Measured, sample: bool) -> AuditSettings:
    def kept(name: str) -> dict[str, Any]:
        return {"key": f"{_PAGE}:{sample}:{name}", "persist_state": "session", "width": 220}

    def ask(name: str, title: str, least: float, most: float, blank: str) -> float | None:
        return st.number_input(
            parts.plain(title), least, most, None, format="%g", placeholder=blank, **kept(name)
        )

    fields, automatic = {str(name).partition(":")[0] for name in log.frame}, _("automatic")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        upper = ask("upper", _("Upper level, m"), -1e4, 1e4, automatic)
        lower = ask("lower", _("Lower level, m"), -1e4, 1e4, automatic)
        days = ask("days", _("Days like these in a year"), 1.0, 366.0, automatic)
        hertz = (
            ask("hertz", _("The curves' frequency, Hz"), 1.0, 1000.0, "50")
            if "frequency_hz" in fields
            else None
        )
        rpm = {
            name: ask(f"rpm:{name}", _("Speed of the curve of {pump}, rpm", pump=name), 1.0, 1e5, "")
            for name in (station.pump_names if "rpm" in fields else ())
        }
    with st.container(horizontal=True, vertical_alignment="bottom"):
        pumps = {
            unit: st.selectbox(
                parts.plain(_("Pump of unit {unit}", unit=unit)),
                station.pump_names,
                None,
                placeholder=automatic,
                **kept(f"pump:{unit}:{station.pump_names}"),
            )
            for unit in (logged_units(log.frame) if len(station.pumps) > 1 else ())
        }
    return AuditSettings(
        {unit: name for unit, name in pumps.items() if name},
        upper,
        lower,
        hertz or AuditSettings.frequency_hz,
        {name: speed for name, speed in rpm.items() if speed},
        days,
    )


def _figures(audit: Audit) -> None:
    total, currency = audit.total, audit.station.tariff.currency
    lost = (with_currency(_("Loss a year"), currency), total["yearly_loss_cost"])
    if math.isnan(audit.price):
        lost = (_("Lost a year, kWh"), total["yearly_loss_kwh"])
    parts.show_figures(
        (_("kWh per 1,000 m³"), parts.short(total["kwh_per_1000_m3"])),
        (_("Wire-to-water efficiency"), f"{total['wire_to_water']:.1%}"),
        (_("Energy lost by all units"), f"{total['loss']:.1%}"),
        (lost[0], parts.short(lost[1])),
    )


def _hand_over(audit: Audit) -> None:
    st.subheader(_("The updated station"), anchor=False)
    st.markdown(parts.plain(grids.pipe_sentence(audit)))
    parts.show_grid(grids.blocks_grid(audit))
    if not field_parts.adopted(_PAGE):
        field_parts.adopt_button(_PAGE, _("Plan with this wear and resistance"), audit.station)
    parts.offer_file(
        _("Download the updated station"), "audited-station.toml", lambda: station_text(audit.station)
    )


def _detail(station: Station, audit: Audit) -> None:
    st.subheader(_("Metered, over the rows used"), anchor=False)
    parts.show_grid(grids.metered_grid(audit), download="audit-metered.csv")
    duties = charts.duty_charts(station, audit)
    for first in range(0, len(duties), 2):
        for column, chart in zip(st.columns(min(len(duties), 2)), duties[first:], strict=False):
            with column:
                parts.show_chart(chart)
    st.subheader(_("The log"), anchor=False)
    left, right = st.columns([3, 2])
    with left:
        parts.show_chart(charts.history_chart(audit))
    with right:
        parts.show_grid(grids.rows_grid(audit))
    st.markdown("\n".join(f"- {parts.plain(line)}" for line in grids.basis_lines(audit)))
