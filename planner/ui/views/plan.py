"""The season plan: the page that the app opens on."""

import streamlit as st

from planner.studies.heads.document import station_heads_document
from planner.studies.plan.document import plan_document
from planner.ui import menu, state
from planner.ui.document import show_document


def render() -> None:
    station, plan = state.station(), state.plan()
    show_document(
        plan_document(station, plan).with_chapter(station_heads_document(station, plan.heads)), _links
    )


def _links() -> None:
    with st.container(horizontal=True):
        st.page_link(menu.page("quick_start"))
        st.page_link(menu.page("station"))
