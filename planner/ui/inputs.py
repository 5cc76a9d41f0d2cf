"""The widget for one value. Every number is typed as text, and read by our own reader."""

import re
from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any

import streamlit as st

from planner.station.keys import KeySpec, Typed, unit_code
from planner.station.typed import TYPED, Measure
from planner.text.messages import Key, _
from planner.ui.draft import SessionDraft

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
            key, lambda: measure.text(draft.value_at(key)), lambda text: store(measure.read(text)), measure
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
