"""A field that explains a typed pump marking, and offers what it gives."""

from typing import Any

import streamlit as st

from planner.studies.marking.document import marking_document
from planner.studies.marking.families import read_marking
from planner.studies.selection.catalogue import shipped_catalogue
from planner.text.messages import InputError, _
from planner.ui.document import show_document
from planner.ui.parts import show_faults


def marking_input(key: str, offer: bool = True) -> dict[str, Any] | None:
    """The pump keys that the marking gives, in the run in which the user accepts them.

    They are `name`, `rated` and, where known, `motor_kw`. `rated` holds the kind, and the flow and head
    where known, but never an efficiency. Without `offer`, the marking is only explained.
    """
    text = st.text_input(
        _("Pump marking"),
        key=key,
        max_chars=60,
        placeholder="Д1600-90, OP2-110",
        help=_("As on the nameplate, in Cyrillic or Latin letters."),
        persist_state="session",
    )
    # A place of its own, so that the fields below keep theirs.
    with st.container():
        return _explained(text, key, offer) if text.strip() else None


def _explained(text: str, key: str, offer: bool) -> dict[str, Any] | None:
    try:
        marking = read_marking(text, shipped_catalogue().markings())
    except InputError as error:
        show_faults(error.messages)
        return None
    show_document(marking_document(marking))
    keys = marking.pump_keys()
    return keys if offer and keys and st.button(_("Use these figures"), key=f"{key}:accept") else None
