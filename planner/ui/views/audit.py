"""The audit of a running station from its log."""

from functools import partial
from operator import attrgetter
from typing import Any, cast

import streamlit as st

from planner.station.directions import LogRules
from planner.station.file import outline, station_text
from planner.station.station import Station
from planner.studies.audit import Audit, AuditSettings, audit_log
from planner.studies.audit.document import audit_document
from planner.studies.audit.log import logged_units, sample_log
from planner.studies.audit.saved_rules import audited_station, rules_of, saved_settings
from planner.studies.measured import Measured
from planner.tables import LOG, read_log
from planner.text.messages import _, number
from planner.ui import measurements, parts, session_results, slips, state
from planner.ui.document import offer_document, show_document
from planner.ui.downloads import offer_result
from planner.ui.page_inputs import PageNumbers, page_choice
from planner.ui.replay import show_replay
from planner.ui.subject import about_station, accepted

_PAGE = "audit"


def render() -> None:
    invitation = _(
        "Give a log of the levels and of each unit's flow, power and speed, or monthly meter totals."
    )
    page = measurements.measured_page(
        _PAGE, _("Log and settings"), invitation, read_log, LOG, sample_log, attrgetter("log")
    )
    station, log, audit = page.station, page.measured, None
    with page.settings, st.container():
        _offer_to_forget()
    if log is None:
        return
    with page.settings:
        settings = _settings(page, log, numbers := PageNumbers())
    with page.top:
        views = {"audit": _("Wear of the units"), "replay": _("Replay: metered and modelled")}
        view = page_choice(
            st.segmented_control, _("Show"), views, f"{_PAGE}:view", label_visibility="collapsed"
        )
    if view == "replay":
        with page.settings:
            _offer_to_remember(station, rules_of(station, log, settings), page.on_sample)
        show_replay(page, log, settings, numbers)
        return
    with slips.answering_for_station(page.top):
        numbers.check()
        fit = partial(audit_log, station, log.frame, settings)
        audit = session_results.remembered(
            _PAGE, (station, log, settings), lambda: parts.with_progress(_("Fitting the log…"), fit)
        )
    if audit is None:
        page.show_table_warnings()
        return
    rules = rules_of(station, log, settings)
    with page.settings:
        _offer_to_remember(station, rules, page.on_sample)
    document = partial(audit_document, station, log, audit)
    session_results.keep_chapter(_PAGE, station, document)

    def actions() -> None:
        _hand_over(audit, rules)
        offer_document("audit", document)

    with about_station(not page.on_sample):
        show_document(document(), actions, head=page.top)


def _settings(page: measurements.MeasuredPage, log: Measured, numbers: PageNumbers) -> AuditSettings:
    """A field that is left blank has the value that the station keeps for it."""
    station, saved = page.station, saved_settings(page.station, log)
    fields, automatic = {str(name).partition(":")[0] for name in log.frame}, _("automatic")

    def ask(name: str, title: str, bounds: tuple[float, float], kept: float | None) -> float | None:
        given = numbers.ask(
            title, f"{page.key}:{name}", bounds, blank=automatic if kept is None else number(kept, "g")
        )
        return kept if given is None else given

    with st.container(horizontal=True, vertical_alignment="bottom"):
        upper = ask("upper", _("Upper level, m"), (-1e4, 1e4), saved.upper_level_m)
        lower = ask("lower", _("Lower level, m"), (-1e4, 1e4), saved.lower_level_m)
        days = ask("days", _("Days like these in a year"), (1.0, 366.0), saved.days_a_year)
        hertz = saved.frequency_hz
        if "frequency_hz" in fields:
            hertz = ask("hertz", _("The curves' frequency, Hz"), (1.0, 1000.0), hertz) or hertz
        rpm = {
            name: ask(
                f"rpm:{name}",
                _("Speed of the curve of {pump}, rpm", pump=name),
                (1.0, 1e5),
                saved.rpm.get(name),
            )
            for name in (station.pump_names if "rpm" in fields else ())
        }
        gaps = saved.gaps
        if "time" in fields:
            titles = {None: automatic, "idle": _("the station stood"), "unknown": _("it ran as in the rest")}
            title, first = _("While the log has no rows"), list(titles).index(gaps)
            gaps = cast(
                Any, page_choice(st.selectbox, title, titles, f"{page.key}:gaps:{gaps}", first, width=220)
            )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        pumps = {
            unit: st.selectbox(
                parts.plain(_("Pump of unit {unit}", unit=unit)),
                station.pump_names,
                None,
                placeholder=saved.pumps.get(unit, automatic),
                **page.kept(f"pump:{unit}:{station.pump_names}"),
            )
            or saved.pumps.get(unit)
            for unit in (logged_units(log.frame) if len(station.pumps) > 1 else ())
        }
    return AuditSettings(
        {unit: name for unit, name in pumps.items() if name},
        upper,
        lower,
        hertz,
        {**saved.rpm, **{name: speed for name, speed in rpm.items() if speed}},
        days,
        gaps,
    )


def _offer_to_remember(station: Station, rules: LogRules, on_sample: bool) -> None:
    if rules != station.log and not on_sample:
        st.button(
            _("Read the next log in the same way"),
            f"{_PAGE}:remember",
            help=_("Your choices of columns, units and settings are saved with the station."),
            on_click=state.put,
            args=(("log",), outline(rules) or None),
            icon=":material/bookmark:",
        )


def _offer_to_forget() -> None:
    """It stands before the log is read, since saved choices may be why a log of another form is refused."""
    saved = state.value_at(("log",))
    if isinstance(saved, dict) and set(saved) - {"fit"}:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(_("The log is read by the choices that are saved with this station."), width="content")
            st.button(
                _("Forget them"),
                f"{_PAGE}:forget",
                on_click=state.put,
                args=(("log",), {"fit": saved["fit"]} if "fit" in saved else None),
                type="tertiary",
            )


def _hand_over(audit: Audit, rules: LogRules) -> None:
    done, quiet = measurements.show_adoption(_PAGE), accepted()

    def updated() -> Station:
        """The fit's errors take a few more fits, so they wait for the click."""
        return audited_station(audit, rules).changed(accepted=quiet)

    with st.container(horizontal=True):
        if not done:
            measurements.adopt_button(_PAGE, _("Plan with this wear and resistance"), updated)
        offer_result(
            _("Download the updated station"), "audited-station.toml", lambda: station_text(updated())
        )
