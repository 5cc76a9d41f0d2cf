"""Choices and numbers that belong to a page, and to no draft."""

import zlib
from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

import streamlit as st

from planner.station.typed import TYPED, Measure, is_unread, number_text, typed_fault
from planner.text.messages import InputError, Message, msg
from planner.ui.parts import plain, show_faults

T = TypeVar("T")


def page_choice(
    widget: Callable[..., Any], title: str, titles: Mapping[T, str], key: str, first: int = 0, **options: Any
) -> T:
    """A choice that belongs to a page, and outlasts another page and another language.

    `widget` is st.selectbox, st.radio or st.segmented_control.
    """
    values, chosen = list(titles), chosen_on_page(key)
    chosen = chosen if chosen in titles else values[first]
    own = _widget_key(key, titles)
    start = (
        {"default": chosen, "required": True}
        if widget == st.segmented_control
        else {"index": values.index(chosen)}
    )
    chosen = widget(title, values, format_func=titles.__getitem__, key=own, **start, **options)
    st.session_state.update({key: chosen, f"{key}:widget": own})
    return cast(T, chosen)


def _widget_key(key: str, titles: Mapping[T, str]) -> str:
    """The browser knows a choice by its title, so other titles make another widget."""
    return f"{key}:{zlib.crc32(repr(list(titles.values())).encode()):x}"


def page_choices(title: str, titles: Mapping[T, str], key: str, first: list[T]) -> list[T]:
    """As `page_choice`, for any number of them."""
    own = _widget_key(key, titles)
    # The widget must keep the default with which it was first drawn.
    if own not in st.session_state:
        st.session_state[f"{key}:first"] = chosen_on_page(key, first)
    start = st.session_state[f"{key}:first"]
    chosen = st.pills(
        title, list(titles), selection_mode="multi", default=start, format_func=titles.__getitem__, key=own
    )
    st.session_state.update({key: chosen, f"{key}:widget": own})
    return chosen


def chosen_on_page(key: str, default: Any = None) -> Any:
    """What `page_choice` will return, for a page that needs it sooner."""
    return st.session_state.get(
        st.session_state.get(f"{key}:widget", key), st.session_state.get(key, default)
    )


class PageNumbers:
    """Numbers that belong to a page, and to no draft. Ask for them all, and `check` before any is used."""

    def __init__(self) -> None:
        self._faults: list[Message] = []

    def ask(
        self,
        title: str,
        key: str,
        bounds: tuple[float, float],
        blank: str = "",
        help: str = "",
        width: int = 200,
    ) -> float | None:
        """None where the field is blank or at fault. `blank` says what leaving it out means."""
        with st.container(width=width):
            text = st.text_input(plain(title), key=key, help=help, placeholder=blank, persist_state="session")
            # Read once, in the language in which it was typed.
            if st.session_state.get(f"{key}:read", (None,))[0] != text:
                st.session_state[f"{key}:read"] = text, Measure(whole=isinstance(bounds[0], int)).read(text)
            value = st.session_state[f"{key}:read"][1]
            if fault := _fault_of(value, *bounds):
                show_faults([fault])
                self._faults.append(fault.at(title))
        return None if fault else cast(float | None, value)

    def ask_whole(self, title: str, key: str, bounds: tuple[int, int], default: int, help: str = "") -> int:
        value = self.ask(title, key, bounds, str(default), help)
        return default if value is None else int(value)

    def check(self) -> None:
        if self._faults:
            raise InputError(*self._faults)


def _fault_of(value: Any, least: float, most: float) -> Message | None:
    if is_unread(value):
        return typed_fault(value[TYPED])
    if value is None or (least <= value <= most and (isinstance(value, int) or not isinstance(least, int))):
        return None
    bounds = {"least": number_text(least), "most": number_text(most)}
    if isinstance(least, int):
        return msg("key.whole", "Give a whole number from {least} to {most}.", **bounds)
    return msg("key.range", "Give a number from {least} to {most}.", **bounds)
