"""The server's half of board.js, which draws the picture and its guide, and sends what the user does.

The browser numbers its acts, and sends all that are not yet known to be taken. So none is lost when Streamlit
abandons a run, or the connection drops.
"""

import base64
from pathlib import Path
from typing import Any

import streamlit as st

from planner.studies.tracing.editing import TracingAct

_FOLDER = Path(__file__).parent
_SOURCES = {
    "html": (_FOLDER / "board.html").read_text("utf-8"),
    "css": (_FOLDER / "board.css").read_text("utf-8"),
    "js": "\n".join((_FOLDER / name).read_text("utf-8") for name in ("sheet.js", "board.js")),
}


def _sent(key: str) -> dict[str, Any]:
    return dict((st.session_state.get(key) or {}).get("sent") or {})


def new_acts(key: str, taken: dict[str, int]) -> tuple[str, dict[int, TracingAct]]:
    """The name of the board in the browser, and its acts by their numbers."""
    board = str(_sent(key).get("board"))
    acts = (each for each in _sent(key).get("acts", ()) if each["number"] > taken.get(board, 0))
    return board, {each["number"]: TracingAct.model_validate(each) for each in acts}


def show_board(key: str, view: dict[str, Any], picture: bytes) -> None:
    """The picture goes only to a browser that lacks it, and has no address that another visitor could open."""
    if _sent(key).get("picture") != view["picture"]:
        view = view | {"source": f"data:image/jpeg;base64,{base64.b64encode(picture).decode()}"}
    # Each server has a register of its own, and takes the same component again without a word.
    board = st.components.v2.component(
        "pumpplan_tracing", html=_SOURCES["html"], css=_SOURCES["css"], js=_SOURCES["js"]
    )
    board(key=key, data=view | {"key": key}, on_sent_change=lambda: None)
