"""The frame around every page: the language, the open station, the saving and the menu."""

import streamlit as st

from planner.saved.working_copy import ExampleCopy, StationCopy
from planner.text.language import LANGUAGES, current_language, set_language
from planner.ui import menu, state, station_bar, tab, visitor
from planner.ui.draft import sync_drafts

# With no icon of our own, Streamlit fetches the page's from Google for the browser's tab.
_ICON = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16">
<path fill="#0072B2" d="M8 1 3.7 8a5 5 0 1 0 8.6 0z"/></svg>"""
_STYLE = """<style>
.stMainBlockContainer { padding: 3.8rem min(3vw, 3rem) 4rem }
.st-key-top { border-bottom: 1px solid #85858555; padding-bottom: 0.5rem }
.st-key-top > :first-child { flex: 1 1 14rem }
[data-testid="stMetricValue"] { font-size: 1.7rem }
/* A place that is kept for a message takes no room while it has none. */
[data-testid="stLayoutWrapper"]:has(> .stVerticalBlock:empty) { display: none }
/* Streamlit shows a field that has been replaced until the run ends. */
[data-retained][class*="-field-"] { display: none }
</style>"""


def main() -> None:
    st.set_page_config(page_title="pumpplan", page_icon=_ICON, layout="wide", initial_sidebar_state=250)
    # First of all, and in the language in which it was typed.
    set_language(st.session_state.setdefault("drawn_language", visitor.first_language()))
    _sync()
    _follow_language()
    st.html(_STYLE)
    tab.prepare_tab()
    with st.container(horizontal=True, vertical_alignment="center", key="top"):
        station_bar.show_station()
        _offer_languages()
    with st.container(key="notices"):
        station_bar.show_notices()
    try:
        menu.navigate()
    except Exception:
        tab.mark_drawn(station_bar.is_unsaved())
        raise
    # A page that has changed a draft itself has left the bar above it out of date.
    if _sync():
        st.rerun()
    state.note_drawn()
    tab.mark_drawn(station_bar.is_unsaved())


def _sync() -> bool:
    edited = sync_drafts()
    copy = state.STATION.copy
    if edited and isinstance(copy, StationCopy):
        copy.folder.prefer(station=copy.id)
    return edited


def _follow_language() -> None:
    """An example that the visitor has not touched goes over to the new language."""
    chosen = st.session_state.get("language")
    if chosen in LANGUAGES and chosen != current_language():
        set_language(chosen)
        visitor.folder().prefer(language=chosen)
        if isinstance(state.STATION.copy, ExampleCopy):
            state.STATION.open(state.copy_of(state.STATION.copy.id))
        st.session_state["drawn_language"] = chosen


def _offer_languages() -> None:
    st.segmented_control(
        "Language · Til · Язык",
        LANGUAGES,
        format_func=LANGUAGES.__getitem__,
        # A value set through the session is sent once, and a browser that is still loading can miss it.
        default=current_language(),
        key="language",
        required=True,
        label_visibility="collapsed",
    )
