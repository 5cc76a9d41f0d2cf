"""The frame around every page: the menu, the language, and a place for refusals."""

from importlib import import_module

import streamlit as st

from planner.text.language import LANGUAGES, current_language, set_language
from planner.text.messages import Message, PumpplanError, _, label
from planner.ui import state
from planner.ui.parts import plain, show_faults

MENU: list[tuple[Message, dict[str, tuple[Message, str]]]] = [
    (
        label("Operate"),
        {
            "plan": (label("Season plan"), "water_drop"),
            "quick_start": (label("Plan my station"), "add_circle"),
            "station": (label("Edit the station"), "edit"),
            "what_if": (label("What if"), "tune"),
            "risks": (label("Margins and risks"), "shield"),
            "schedule": (label("Hourly schedule"), "schedule"),
            "reports": (label("Reports"), "description"),
        },
    ),
    (
        label("Design"),
        {
            "selection": (label("Pump selection"), "checklist"),
            "pipes": (label("Pipes"), "valve"),
            "diameter": (label("Economic diameter"), "straighten"),
            "cavitation": (label("Cavitation and motors"), "bubble_chart"),
        },
    ),
    (label("Check"), {"pump_test": (label("Pump test"), "speed"), "audit": (label("Audit"), "fact_check")}),
    (label("Study"), {"calculators": (label("Course calculators"), "calculate")}),
]
_VIEWS = {name: view for _group, views in MENU for name, view in views.items()}
# With no icon of our own, Streamlit fetches the page's from Google for the browser's tab.
_ICON = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16">
<path fill="#0072B2" d="M8 1 3.7 8a5 5 0 1 0 8.6 0z"/></svg>"""
_STYLE = """<style>
.stMainBlockContainer { padding: 3.8rem min(3vw, 3rem) 4rem; position: relative }
@media (min-width: 1000px) {
  .st-key-top { position: absolute; right: 1rem; width: auto; margin-top: 2.2rem; z-index: 1 }
}
[data-testid="stMetricValue"] { font-size: 1.7rem }
</style>"""
# A browser set to English drops a comma typed in a number field, and 3,4 becomes 34.
_DECIMAL_COMMA = """<script>
document.documentElement.lang = "LANGUAGE";
document.onkeydown = (event) => {
  const decimal = document.documentElement.lang !== "en" || event.code === "NumpadDecimal";
  if (event.key === "," && event.target.type === "number" && decimal) {
    event.preventDefault();
    document.execCommand("insertText", false, ".");
  }
};
</script>"""


def main() -> None:
    st.set_page_config(page_title="pumpplan", page_icon=_ICON, layout="wide", initial_sidebar_state=250)
    st.html(_STYLE)
    _choose_language()
    pages = {str(group): [page(name) for name in views] for group, views in MENU}
    st.navigation(pages, expanded=True).run()
    st.sidebar.caption(_("Station: {name}", name=plain(state.draft().get("name") or "—")))


def page(name: str) -> st.Page:
    title, icon = _VIEWS[name]
    return st.Page(
        lambda: draw(name), title=str(title), icon=f":material/{icon}:", url_path=name, default=name == "plan"
    )


def draw(name: str) -> None:
    st.header(str(_VIEWS[name][0]), anchor=False)
    try:
        import_module(f"planner.ui.pages.{name}").render()
    except PumpplanError as error:
        show_faults(error.messages)
        st.page_link(page("station"))


def _choose_language() -> None:
    if "language" not in st.session_state:
        asked = (st.context.locale or "en")[:2].lower()
        st.session_state["language"] = asked if asked in LANGUAGES else "en"
    before = st.session_state.get("spoken", st.session_state["language"])
    set_language(st.session_state["language"])
    st.session_state["spoken"] = current_language()
    if before != current_language():
        state.follow_language(before)
    with st.container(horizontal=True, horizontal_alignment="right", key="top"):
        st.segmented_control(
            "Language · Til · Язык",
            LANGUAGES,
            format_func=LANGUAGES.__getitem__,
            key="language",
            required=True,
            label_visibility="collapsed",
        )
        st.html(
            _DECIMAL_COMMA.replace("LANGUAGE", current_language()),
            width="content",
            unsafe_allow_javascript=True,
        )
