"""The choice among the earlier versions of a station, a ledger or a cascade."""

from collections.abc import Mapping, Sequence

import streamlit as st

from planner.saved.versions import version_time
from planner.text.messages import _
from planner.ui import visitor


def choose_version(
    names: Sequence[str], key: str, notes: Mapping[str, str] | None = None, most: int | None = None
) -> str:
    """`names` run from the oldest, which is number 1. The `most` newest are listed, each with its note."""
    titles = {}
    for number, name in list(enumerate(names, 1))[::-1][:most]:
        title = f"{number}. {visitor.local_time(version_time(name), seconds=True)}"
        titles[name] = f"{title} · {notes[name]}" if notes and notes[name] else title
    # Another list starts again from the version before the present one.
    key = f"{key}:{hash(repr(titles))}"
    return st.selectbox(_("Saved at"), list(titles), min(1, len(titles) - 1), titles.__getitem__, key=key)
