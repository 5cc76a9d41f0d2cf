"""The audit of a running station from its log."""

from functools import partial

import streamlit as st

from planner.station.file import station_text
from planner.station.station import Station
from planner.studies.audit import AuditSettings, audit_log
from planner.studies.audit.document import audit_document
from planner.studies.audit.log import logged_units, sample_log
from planner.studies.measured import Measured
from planner.tables import LOG, read_log
from planner.text.messages import _
from planner.ui import measurements, parts, session_results
from planner.ui.document import offer_document, show_document
from planner.ui.downloads import offer_result
from planner.ui.page_inputs import PageNumbers
from planner.ui.subject import about_station, accepted

_PAGE = "audit"


def render() -> None:
    invitation = _(
        "Give a log of the levels and of each unit's flow, power and speed, or monthly meter totals."
    )
    page = measurements.measured_page(_PAGE, _("Log and settings"), invitation, read_log, LOG, sample_log)
    station, log, audit = page.station, page.measured, None
    if log is None:
        return
    with page.settings:
        settings = _settings(page, log, numbers := PageNumbers())
    with parts.answering(page.top):
        numbers.check()
        fit = partial(audit_log, station, log.frame, settings)
        audit = session_results.remembered(
            _PAGE, (station, log, settings), lambda: parts.with_progress(_("Fitting the log…"), fit)
        )
    if audit is None:
        return
    document = partial(audit_document, station, log, audit)
    session_results.keep_chapter(_PAGE, station, document)

    def actions() -> None:
        _hand_over(audit.station)
        offer_document("audit", document)

    with about_station(not page.on_sample):
        show_document(document(), actions, head=page.top)


def _settings(page: measurements.MeasuredPage, log: Measured, numbers: PageNumbers) -> AuditSettings:
    def ask(name: str, title: str, least: float, most: float, blank: str) -> float | None:
        return numbers.ask(title, f"{page.key}:{name}", (least, most), blank=blank)

    station = page.station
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
                **page.kept(f"pump:{unit}:{station.pump_names}"),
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


def _hand_over(updated: Station) -> None:
    done = measurements.show_adoption(_PAGE)
    updated = updated.changed(accepted=accepted())
    with st.container(horizontal=True):
        if not done:
            measurements.adopt_button(_PAGE, _("Plan with this wear and resistance"), updated)
        offer_result(_("Download the updated station"), "audited-station.toml", lambda: station_text(updated))
