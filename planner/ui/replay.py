"""The replay of a log, on the audit's page."""

from dataclasses import replace
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from planner.station.station import Station
from planner.studies.audit import AuditSettings
from planner.studies.measured import Measured
from planner.studies.replay import LogReplay, replay_log
from planner.studies.replay.best import Hindsight, best_schedule
from planner.studies.replay.document import replay_document
from planner.studies.replay.example import with_a_buffer
from planner.studies.replay.reading import price_currency, replay_settings
from planner.studies.report.findings import has_storage
from planner.text.messages import PumpplanError, _
from planner.ui import parts, scheduling, session_results, slips
from planner.ui.document import offer_document, show_document
from planner.ui.measurements import MeasuredPage
from planner.ui.page_inputs import PageNumbers
from planner.ui.subject import about_station

_TIME_LIMIT_S = 40


def show_replay(page: MeasuredPage, log: Measured, settings: AuditSettings, numbers: PageNumbers) -> None:
    station, *added = with_a_buffer(page.station) if page.on_sample else (page.station,)
    settings, found, best = replay_settings(station, log, settings), None, None
    inputs = (station, log, settings)
    with slips.answering_for_station(page.top):
        numbers.check()
        found = session_results.remembered(
            "replay", inputs, partial(replay_log, station, log.frame, settings, price_currency(log))
        )
    if found is None:
        page.show_table_warnings()
        return
    with page.top:
        wanted, slot = _best_is_wanted(page, station, found), st.empty()
    if wanted:
        found = replace(found, warnings=(*added, *found.warnings))
        outcome = session_results.remembered("replay:best", inputs, partial(_search, station, found, slot))
        if isinstance(outcome, Hindsight):
            best = outcome
        else:
            with slot.container():
                parts.show_faults(outcome.messages)
    document = partial(replay_document, station, log, found, best)
    session_results.keep_chapter("audit", page.station, document)
    with about_station(not page.on_sample), page.top:
        show_document(document(), lambda: offer_document("replay", document))


def _best_is_wanted(page: MeasuredPage, station: Station, found: LogReplay) -> bool:
    if found.rows.log.totals:
        return False
    stores = has_storage(station)
    wanted = st.toggle(
        _("Compare with the best schedule"),
        disabled=not stores,
        key=f"{page.key}:best",
        help=None
        if stores
        else _("That needs a storage, a sump or a canal buffer. Give one with the station."),
    )
    return wanted and stores


def _search(station: Station, found: LogReplay, slot: DeltaGenerator) -> Hindsight | PumpplanError:
    return scheduling.searched(
        slot, lambda progress: best_schedule(station, found, time_limit=_TIME_LIMIT_S, progress=progress)
    )
