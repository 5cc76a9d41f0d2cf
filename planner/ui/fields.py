"""A form for any key of the station file, drawn from its model. Each fault stands at its field."""

from collections.abc import Iterable
from typing import Any

import streamlit as st

from planner.station.hints import hint
from planner.station.keys import Holds, holds
from planner.station.model import GivenTable, Model
from planner.text.messages import Key, _
from planner.ui import state
from planner.ui.grids import edit_numbers, edit_table
from planner.ui.inputs import edit_value, field_key, show_faults_at

_NEW_ITEMS: dict[str, dict[str, Any]] = {"zones": {"factor": 1.0}}


def edit(key: Key) -> None:
    """One value, a table, a block of keys, or a list of blocks."""
    what = holds(key)
    if what.is_a(GivenTable):
        edit_table(key)
    elif what.is_a(Model):
        _edit_block(key, what)
    elif what.item and what.item.is_a(Model):
        _edit_list(key, what.item)
    else:
        edit_value(key)


def edit_keys(block: Key, names: Iterable[str]) -> None:
    """Some keys of a block: its values side by side, then its larger parts."""
    keys = [(*block, name) for name in names]
    small = [key for key in keys if not (holds(key).item or holds(key)).is_a(Model)]
    with st.container(horizontal=True):
        for key in small:
            with st.container(width=196):
                edit_value(key)
    for key in keys:
        if key not in small:
            edit(key)


def edit_curve_source(block: Key) -> None:
    """A curve or a rated point. The one not chosen is put by, so that trying the other loses nothing."""

    def switch() -> None:
        chosen = st.session_state[widget]
        state.set_aside((*block, "rated" if chosen == "curve" else "curve"))
        state.take_back((*block, chosen), {} if chosen == "rated" else None)

    widget = field_key((*block, "source"))
    titles = {"rated": _("The nameplate (the curve is estimated)"), "curve": _("Points of a curve")}
    index = int(state.value_at((*block, "rated")) is None)
    source = st.radio(
        _("The curve comes from"),
        titles,
        index,
        titles.__getitem__,
        widget,
        on_change=switch,
        horizontal=True,
    )
    if source == "curve":
        edit((*block, "curve"))
    else:
        edit_keys((*block, "rated"), holds((*block, "rated")).keys)


def _edit_block(key: Key, what: Holds) -> None:
    title, explanation = map(str, hint(key))
    if what.optional:

        def switch() -> None:
            if st.session_state[field_key(key)]:
                state.take_back(key, {})
            else:
                state.set_aside(key)

        if not st.toggle(title, state.value_at(key) is not None, field_key(key), explanation, switch):
            return
    show_faults_at(key)
    if "rated" in what.keys:
        edit_curve_source(key)
    else:
        edit_keys(key, what.keys)


def _edit_list(key: Key, item: Holds) -> None:
    title, explanation = map(str, hint(key))
    st.markdown(f"**{title}**", help=explanation)
    if all(holds((*key, 0, name)).kind is float for name in item.keys):
        edit_numbers(key, item.keys)
        return
    show_faults_at(key)
    for index in range(len(state.value_at(key, []))):
        with st.container(border=True):
            show_faults_at((*key, index))
            edit_keys((*key, index), item.keys)
            remove_button((*key, index))
    new = _NEW_ITEMS.get(str(key[-1]), {})
    st.button(
        _("Add"),
        field_key((*key, "add")),
        on_click=state.append,
        args=(key, dict(new)),
        icon=":material/add:",
    )


def remove_button(key: Key) -> None:
    st.button(
        _("Remove"),
        field_key((*key, "remove")),
        on_click=state.remove,
        args=(key,),
        icon=":material/delete:",
        type="tertiary",
    )
