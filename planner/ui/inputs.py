"""The widget for one value. Every number is typed as text, and read by our own reader."""

import re
import zlib
from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any, TypeVar, cast

import streamlit as st

from planner.station.keys import KeySpec, Typed, unit_code
from planner.station.typed import TYPED, Measure, is_typed, number_text, typed_fault
from planner.text.messages import InputError, Key, Message, _, msg
from planner.ui.draft import SessionDraft
from planner.ui.parts import plain, show_faults

T = TypeVar("T")
Store = Callable[[Any], None]

_LONGEST_LINE = 1000
"""A text that may be longer gets a box of several lines."""


def value_input(
    draft: SessionDraft[Any], key: Key, options: dict[Any, str] | None, store: Store, default: Any = None
) -> None:
    """`options` are the values to choose from, with their titles. With None, the value is typed."""
    spec = draft.spec(key)
    default = spec.default if default is None else default

    def shown() -> Any:
        return draft.value_at(key, default)

    if spec.is_pair:
        _pair(draft, key, shown, store)
    elif spec.item and options is not None:
        _several_choices(draft, key, options, store)
    elif spec.item:
        _several_values(draft, key, shown, store)
    elif options:
        titles = options if shown() is None or shown() in options else options | {shown(): str(shown())}
        blank = {None: "—"} if shown() is None or (spec.optional and default is None) else {}
        choice_input(st.selectbox, draft, key, spec.heading, blank | titles, shown, store, help=spec.help)
    elif spec.kind is bool:
        with draft.bound(key, lambda: bool(shown()), store) as field:
            st.toggle(spec.heading, field.start, help=spec.help, **field.arguments)
    elif spec.kind in (int, float):
        measure, unset = draft.measure(key), next(iter(spec.annotated(Typed)), Typed()).blank
        with draft.bound(
            key, lambda: measure.text(draft.value_at(key)), lambda text: store(measure.read(text))
        ) as field:
            hint = measure.text(default) or str(unset or "")
            st.text_input(
                heading_in(spec, measure), field.start, help=spec.help, placeholder=hint, **field.arguments
            )
    else:
        box = st.text_area if (spec.max_length or 0) > _LONGEST_LINE else st.text_input
        with draft.bound(key, lambda: _as_text(shown()), lambda text: store(text.strip() or None)) as field:
            box(spec.heading, field.start, help=spec.help, **field.arguments)


def choice_input(
    widget: Callable[..., Any],
    draft: SessionDraft[Any],
    key: Key,
    title: str,
    titles: Mapping[Any, str],
    shown: Callable[[], Any],
    store: Store,
    **options: Any,
) -> None:
    """`widget` is st.selectbox or st.radio. The browser knows a choice by its title, so other titles make another."""
    with draft.bound(key, shown, store, look=tuple(titles.items())) as field:
        index = list(titles).index(field.start) if field.start in titles else None
        widget(title, list(titles), index, titles.__getitem__, **field.arguments, **options)


def page_choice(
    widget: Callable[..., Any], title: str, titles: Mapping[T, str], key: str, first: int = 0, **options: Any
) -> T:
    """A choice that belongs to a page, and outlasts another page and another language.

    `widget` is st.selectbox, st.radio or st.segmented_control.
    """
    values, chosen = list(titles), chosen_on_page(key)
    chosen = chosen if chosen in titles else values[first]
    # The browser knows a choice by its title, so other titles make another widget.
    own = f"{key}:{zlib.crc32(repr(list(titles.values())).encode()):x}"
    start = (
        {"default": chosen, "required": True}
        if widget == st.segmented_control
        else {"index": values.index(chosen)}
    )
    chosen = widget(title, values, format_func=titles.__getitem__, key=own, **start, **options)
    st.session_state.update({key: chosen, f"{key}:widget": own})
    return cast(T, chosen)


def chosen_on_page(key: str, default: Any = None) -> Any:
    """What `page_choice` will return, for a page that needs it sooner."""
    return st.session_state.get(
        st.session_state.get(f"{key}:widget", key), st.session_state.get(key, default)
    )


def heading_in(spec: KeySpec, measure: Measure) -> str:
    """With the user's unit in the place of the file's, which ends the heading."""
    if measure.chosen is None or spec.annotated(Typed):
        return spec.heading
    title = spec.heading.rpartition(", ")[0] if unit_code(spec.name) else spec.heading
    return f"{title or spec.heading}, {measure.chosen}"


def _as_text(value: Any) -> str:
    return f"{value:%Y-%m-%d %H:%M}" if isinstance(value, datetime) else "" if value is None else str(value)


def list_entries(text: str) -> list[str]:
    """Between semicolons a space may part thousands. Without them it parts numbers.

    >>> list_entries("15 20,5, 25"), list_entries("1 500; 2 000;")
    (['15', '20,5', '25'], ['1 500', '2 000'])
    """
    return [entry.strip() for entry in re.split(r";|,\s" if ";" in text else r",?\s", text) if entry.strip()]


def _several_values(draft: SessionDraft[Any], key: Key, shown: Callable[[], Any], store: Store) -> None:
    spec, measure = draft.spec(key), draft.measure(key)
    read = measure.read if spec.item and spec.item.kind in (int, float) else str

    def take(text: str) -> None:
        exact = {measure.text(value): value for value in shown() or ()}
        store([exact[entry] if entry in exact else read(entry) for entry in list_entries(text)] or None)

    with draft.bound(key, lambda: "; ".join(map(measure.text, shown() or ())), take) as field:
        st.text_input(spec.heading, field.start, help=spec.help, placeholder="… ; … ; …", **field.arguments)


def _pair(draft: SessionDraft[Any], key: Key, shown: Callable[[], Any], store: Store) -> None:
    spec, measure, blank = draft.spec(key), draft.measure(key), {TYPED: ""}

    def pair() -> list[Any]:
        return [*(shown() or ()), blank, blank][:2]

    def ask(side: int, title: str) -> None:
        def take(text: str) -> None:
            both = pair()
            both[side] = measure.read(text) if text.strip() else blank
            store(None if both == [blank, blank] else both)

        with draft.bound((*key, side), lambda: measure.text(pair()[side]), take) as field:
            st.text_input(title, field.start, help=spec.help, **field.arguments)

    ask(0, _("{title}, from", title=heading_in(spec, measure)))
    ask(1, _("{title}, to", title=heading_in(spec, measure)))


def _several_choices(draft: SessionDraft[Any], key: Key, options: dict[Any, str], store: Store) -> None:
    spec = draft.spec(key)

    def listed() -> list[Any]:
        return list(draft.value_at(key, spec.default) or ())

    def with_repeats(chosen: list[Any]) -> None:
        """A file may list a value twice, and the widget shows it once."""
        store([name for name in chosen for _copy in range(max(listed().count(name), 1))] or None)

    repeats = {name: f" × {count}" for name in listed() if (count := listed().count(name)) > 1}
    titles = {name: options.get(name, str(name)) + repeats.get(name, "") for name in (*options, *listed())}
    with draft.bound(
        key, lambda: list(dict.fromkeys(listed())), with_repeats, tuple(titles.items())
    ) as field:
        st.multiselect(
            spec.heading,
            list(titles),
            field.start,
            titles.__getitem__,
            help=spec.help,
            placeholder="—",
            **field.arguments,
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
    if is_typed(value):
        return typed_fault(value[TYPED])
    if value is None or (least <= value <= most and (isinstance(value, int) or not isinstance(least, int))):
        return None
    bounds = {"least": number_text(least), "most": number_text(most)}
    if isinstance(least, int):
        return msg("key.whole", "Give a whole number from {least} to {most}.", **bounds)
    return msg("key.range", "Give a number from {least} to {most}.", **bounds)
