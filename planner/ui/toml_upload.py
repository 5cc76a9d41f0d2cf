"""A TOML file from the user, with the tables that it names."""

from collections.abc import Callable, Mapping

import streamlit as st

from planner.text.messages import InputError, Message, msg
from planner.ui.parts import show_faults, show_warnings

TomlTaker = Callable[[bytes, str, Mapping[str, bytes]], tuple[Message, ...]]
"""Takes a file's content, its name and the files beside it, and returns what it noticed in them."""


def toml_upload(
    title: str, key: str, take: TomlTaker, is_main: Callable[[bytes], bool] | None = None
) -> None:
    """The box is emptied once a file is taken. After a fault it is not, so that a missing table can be added."""
    taken, noticed = st.session_state.get(key, (0, ()))
    files = st.file_uploader(title, accept_multiple_files=True, key=f"{key}:{taken}")
    with st.container():
        if not files:
            show_warnings(noticed)
            return
        try:
            st.session_state[key] = (
                taken + 1,
                _taken({file.name: file.getvalue() for file in files}, take, is_main),
            )
        except InputError as error:
            show_faults(error.messages)
        else:
            st.rerun()


def _taken(
    uploads: Mapping[str, bytes], take: TomlTaker, is_main: Callable[[bytes], bool] | None
) -> tuple[Message, ...]:
    # Notepad adds .txt to a name that it does not know.
    names = [name for name in uploads if ".toml" in name.lower()] or list(uploads)
    # A cascade comes with its stations' files.
    names = [name for name in names if is_main and is_main(uploads[name])] or names
    if len(names) != 1:
        raise InputError(msg("open.one", "Give exactly one file that ends in .toml."))
    return take(uploads[names[0]], names[0], uploads)
