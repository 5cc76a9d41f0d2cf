"""Whose session this is: their folder, their language and their clock."""

import os
from datetime import datetime, timedelta, timezone
from typing import cast
from urllib.parse import urlsplit

import streamlit as st

from planner.saved.folder import StationFolder
from planner.saved.home import (
    CLASSROOM_VARIABLE,
    home_folder,
    is_this_computer,
    visitor_folder,
    visitor_token,
)
from planner.text.language import LANGUAGES, current_language

COOKIE = "pumpplan_visitor"


def token() -> str | None:
    """A classroom visitor's secret. It lives in a cookie, since an address gets copied. None for the owner."""
    if "visitor:token" not in st.session_state:
        st.session_state["visitor:token"] = (
            None if _is_owner() else visitor_token(st.context.cookies.get(COOKIE))
        )
    return cast(str | None, st.session_state["visitor:token"])


def _is_owner() -> bool:
    """Only where the server listens to this computer alone, and is not reached by another name through a proxy."""
    if os.environ.get(CLASSROOM_VARIABLE):
        return False
    asked_for = st.context.headers.get("Host")
    if not isinstance(asked_for, str):
        return True  # There is no server, as under Streamlit's AppTest.
    return is_this_computer(st.get_option("server.address")) and is_this_computer(
        urlsplit(f"//{asked_for}").hostname
    )


def folder() -> StationFolder:
    secret = token()
    return StationFolder(visitor_folder(secret), is_owners=False) if secret else StationFolder(home_folder())


def language() -> str:
    """That of the page as it was last drawn. A callback runs before the language is set."""
    return cast(str, st.session_state.get("drawn_language", current_language()))


def first_language() -> str:
    """The one chosen last time, or else the browser's."""
    wishes = (folder().preferences().language, (st.context.locale or "")[:2].lower())
    return next((wish for wish in wishes if wish in LANGUAGES), "en")


def local_time(moment: datetime, seconds: bool = False) -> str:
    offset = st.context.timezone_offset
    local = moment.astimezone(None if offset is None else timezone(-timedelta(minutes=offset)))
    return f"{local:%d.%m.%Y %H:%M}" + (f":{local:%S}" if seconds else "")
