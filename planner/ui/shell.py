"""The frame around every page: the menu, the language, and a place for refusals."""

from pkgutil import resolve_name

import streamlit as st

from planner.contents import CONTENTS
from planner.text.language import LANGUAGES, current_language, set_language
from planner.text.messages import PumpplanError, _
from planner.ui import state
from planner.ui.parts import plain, show_faults
from planner.ui.streamlit_words import translate_streamlit

PAGES = {entry.name: entry for entry in CONTENTS if entry.page}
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
    menu: dict[str, list[st.Page]] = {}
    for name, entry in PAGES.items():
        menu.setdefault(str(entry.menu[0]), []).append(page(name))
    st.navigation(menu, expanded=True).run()
    st.sidebar.caption(_("Station: {name}", name=plain(state.draft().get("name") or "—")))


def page(name: str) -> st.Page:
    title, (_group, icon) = PAGES[name].title, PAGES[name].menu
    return st.Page(
        lambda: draw(name), title=str(title), icon=f":material/{icon}:", url_path=name, default=name == "plan"
    )


def draw(name: str) -> None:
    st.header(str(PAGES[name].title), anchor=False)
    try:
        resolve_name(PAGES[name].page)()
    except PumpplanError as error:
        show_faults(error.messages)
        st.page_link(page("station"))


def _choose_language() -> None:
    asked = (st.context.locale or "en")[:2].lower()
    before = st.session_state.get("spoken", asked if asked in LANGUAGES else "en")
    set_language(st.session_state.get("language") or before)
    st.session_state["spoken"] = current_language()
    if before != current_language():
        state.follow_language(before)
    with st.container(horizontal=True, horizontal_alignment="right", key="top"):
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
        st.html(
            _DECIMAL_COMMA.replace("LANGUAGE", current_language()),
            width="content",
            unsafe_allow_javascript=True,
        )
        translate_streamlit()
