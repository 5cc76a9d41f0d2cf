"""The ledger: the season's entries against the plan."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import streamlit as st

from planner.documents import Warnings
from planner.documents.html import html_note
from planner.documents.workbook import workbook
from planner.saved.working_copy import StationCopy
from planner.station.station import Station
from planner.studies.ledger import document, outlook
from planner.studies.ledger.account import Ledger, follow_season, station_to_follow
from planner.studies.ledger.actuals import followed_station
from planner.studies.ledger.days import in_year_of_entry
from planner.studies.ledger.report import period_report, report_spans, span_title
from planner.studies.ledger.rows import LedgerRow, rows_csv
from planner.studies.ledger.sample import sample_ledger
from planner.text.language import current_language
from planner.text.messages import Message, _
from planner.ui import ledger_entries, menu, parts, session_results, state
from planner.ui.acceptance import show_with_acceptance
from planner.ui.document import offer_document, show_document
from planner.ui.downloads import offer_result
from planner.ui.lazy import lazy_fold
from planner.ui.menu import NO_UNDO
from planner.ui.page_inputs import page_choice
from planner.ui.wall_sheet import offer_season_sheet


def render() -> None:
    st.html(NO_UNDO)
    if not isinstance(state.STATION.copy, StationCopy):
        _show_sample()
        return
    draft, head, entries, lead = ledger_entries.ledger_draft(), st.container(), st.container(), st.container()
    with head, st.container():
        ledger_entries.show_file_notices(draft)
    station = state.station()
    station.needs_pumps()
    entering = in_year_of_entry(
        station, followed_station(station, ledger_entries.kept_rows(draft)), date.today()
    )
    with entries:
        st.subheader(_("Entries"), anchor=False)
        questions = ledger_entries.edit_entries(draft, entering)
        ledger_entries.offer_paste(draft, entering)
        ledger_entries.offer_files(draft)
    if not (rows := ledger_entries.kept_rows(draft)):
        head.markdown(
            _(
                "Enter what you record. It is set against the plan and the limits, and the season's end is forecast."
            )
        )
        return
    with parts.answering(lead):
        ledger = _followed(station, rows)
        with questions:
            show_with_acceptance(Warnings(ledger.questions, prominent=not ledger.elapsed))
        if not ledger.elapsed:
            head.info(str(document.NOTHING_COUNTED))
            return
        whole = document.ledger_document(ledger)
        unasked = [each for each in whole.warnings if each not in ledger.questions]
        show_document(replace(whole, warnings=unasked), lambda: _offer_more(ledger), head.container())
        offer_document("ledger", lambda: whole)
        if not station.has_limits:
            st.page_link(menu.page("station"), label=_("Give the limits of water and energy"))


def _show_sample() -> None:
    """An example has no folder in which entries could be kept."""

    station, rows = sample_ledger()
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button(_("Keep a ledger for a copy of this example"), "ledger:begin", type="primary"):
            state.add_station(state.draft() | {"name": _("{name} (my copy)", name=state.value_at(("name",)))})
            st.rerun()
        parts.offer_file(_("Download the sample (CSV)"), "ledger.csv", lambda: rows_csv(rows))
    st.caption(_("Below is a sample for the canal example. To keep your own ledger, open your station."))
    ledger, caveats = _followed(station, rows), [document.ILLUSTRATIVE]
    show_document(document.ledger_document(ledger, caveats), lambda: _offer_more(ledger, caveats))


def _followed(station: Station, rows: list[LedgerRow]) -> Ledger:
    followed = station_to_follow(station, rows)
    plan = session_results.plan_of("plan" if followed is station else "ledger:plan", followed)
    inputs = (station, rows, current_language())
    return session_results.remembered("ledger", inputs, lambda: follow_season(station, rows, plan))


def _offer_more(ledger: Ledger, caveats: Sequence[Message] = ()) -> None:
    with st.container(border=True), st.container(horizontal=True, vertical_alignment="bottom"):
        titles = {dates: span_title(ledger, dates) for dates in report_spans(ledger)}
        dates = page_choice(
            st.selectbox, _("One-page report for"), titles, f"ledger:report:{ledger.last_day}", width=260
        )
        name = f"report {dates.first:%Y-%m-%d} {dates.last:%Y-%m-%d}"
        offer_result(
            _("Report (to print)"), f"{name}.html", lambda: html_note(period_report(ledger, dates, caveats))
        )
        offer_result(
            _("Report (Excel)"), f"{name}.xlsx", lambda: workbook(period_report(ledger, dates, caveats))
        )
    if not ledger.is_over:
        lazy_fold(
            "ledger:rest",
            _("Plan the rest of the season"),
            lambda: _show_rest(ledger),
            icon=":material/update:",
        )
    lazy_fold(
        "ledger:contract",
        _("Next year's supply contract"),
        lambda: _show_contract(ledger),
        icon=":material/contract:",
    )


def _show_rest(ledger: Ledger) -> None:
    """The station itself stays as it is, since its plan and its norm are what the entries are set against."""
    with parts.answering(st.container()):
        rest = outlook.rest_of_season(ledger)
        plan = session_results.plan_of("ledger:rest", rest)
        show_document(document.rest_document(ledger, rest, plan), lambda: offer_season_sheet(rest, plan))


def _show_contract(ledger: Ledger) -> None:
    with parts.answering(st.container()):
        station = outlook.next_year(ledger)
        plan = session_results.plan_of("ledger:next_year", station)
        show_document(document.contract_document(ledger, outlook.contract_months(station, plan), plan))
