"""The server's half of tab.js: a hidden button that draws the page again, and the marks of how far that has got."""

import json
import secrets
from pathlib import Path

import streamlit as st

from planner.text.language import current_language
from planner.text.messages import _
from planner.ui import state, visitor
from planner.ui.streamlit_words import translate_streamlit

_SCRIPT = "".join(
    Path(__file__).with_name(name).read_text("utf-8")
    for name in ("typed.js", "cover.js", "type_ahead.js", "tab.js")
)
_STYLE = """<style>
div:has(> .st-key-unseen), div:has(> .st-key-answer) { display: none }
body:not(.pumpplan-no-cookie) div:has(> .st-key-no_cookie) { display: none }
body:not(.pumpplan-cut-off) div:has(> .st-key-cut_off), .pumpplan-cut-off .st-key-top .stMarkdownBadge { display: none }
body:not(.pumpplan-in-doubt) div:has(> .st-key-in_doubt) { display: none }
div:has(> .st-key-cut_off, > .st-key-in_doubt) { position: sticky; top: 3.8rem; z-index: 99;
  backdrop-filter: blur(20px) }
#pumpplan-in-doubt { white-space: pre-wrap; max-height: 30vh; overflow: auto }
.pumpplan-held .st-key-top .stMarkdownBadge { display: none }
/* With no connection, a grid shows its rows without the edits. */
.stApp:not([data-test-connection-state=CONNECTED]) [class*="-field-"] .stDataFrame { filter: blur(5px) }
</style>"""


def prepare_tab() -> None:
    """Call it once the drafts are saved."""
    st.html(_STYLE)
    with st.container(key="unseen"):
        if st.button("↻", key="catch_up") or "tab:run" not in st.session_state:
            st.session_state["tab:run"] = secrets.token_hex(4)
        st.html(f'<i id="pumpplan-kept" data-run="{st.session_state["tab:run"]}">.</i>')
        # Bound to the address, where Streamlit then keeps it from page to page.
        if state.ADDRESS_KEY not in st.session_state:
            st.query_params[state.ADDRESS_KEY] = state.STATION.copy.id
        elif st.session_state[state.ADDRESS_KEY] != state.STATION.copy.id:
            st.session_state[state.ADDRESS_KEY] = state.STATION.copy.id
        st.text_input("ID", key=state.ADDRESS_KEY, bind="query-params")
        facts = {
            "language": current_language(),
            "station": state.STATION.copy.id,
            "cookie": visitor.COOKIE,
            "token": visitor.token(),
            "words": {
                "wait": _(
                    "The connection is back. Wait while your last changes are restored, and do not type yet."
                ),
                "refused": _("Typed during the wait, and not taken"),
            },
        }
        st.html(f"<script>{_SCRIPT}pumpplan.tell({json.dumps(facts)})</script>", unsafe_allow_javascript=True)
        translate_streamlit()
    with st.container(key="cut_off"):
        st.markdown(
            f":red[**{_('Your last change is not saved yet: pumpplan does not answer. Keep this tab open.')}**]"
        )
    with st.container(horizontal=True, wrap=False, key="in_doubt"):
        with st.container(gap=None):
            doubt = _("Your last change may not have been taken. Check that it is there.")
            st.markdown(f":red[**{doubt}**]")
            st.html('<div id="pumpplan-in-doubt">.</div>')
        st.button(_("Close"), "in_doubt:close")
    if visitor.token():
        with st.container(key="no_cookie"):
            st.error(
                _(
                    "This browser refuses cookies, so your work will not come back after a reload. "
                    "Save the station file."
                )
            )


def mark_drawn(unsaved: bool) -> None:
    with st.container(key="answer"):
        st.html(
            f'<i id="pumpplan-answer" data-run="{st.session_state["tab:run"]}" data-unsaved="{unsaved}">.</i>'
        )
