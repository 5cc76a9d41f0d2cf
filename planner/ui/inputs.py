"""The widget for one value of a draft. It writes to the draft before the page is drawn again."""

from collections.abc import Callable
from datetime import datetime
from decimal import Decimal
from typing import Any

import streamlit as st

from planner.station.keys import KeySpec, Typed
from planner.text.messages import Key, _
from planner.ui.draft import SessionDraft

_LONGEST_LINE = 1000
"""A text that may be longer gets a box of several lines."""


def value_input(
    draft: SessionDraft[Any], key: Key, options: dict[Any, str] | None, store: Callable[[Any], None]
) -> None:
    """`options` are the values to choose from, with their titles. With None, the value is typed."""
    spec, value, widget = draft.spec(key), draft.value_at(key), draft.widget_key(key)
    title, shown = spec.heading, spec.default if value is None else value
    typed = next(iter(spec.annotated(Typed)), Typed())

    def bound(convert: Callable[[Any], Any] = lambda given: given) -> dict[str, Any]:
        return {
            "key": widget,
            "help": spec.help,
            "on_change": lambda: store(convert(st.session_state[widget])),
        }

    if spec.is_pair:
        _pair(spec, [draft.widget_key((*key, side)) for side in (0, 1)], shown, store)
    elif spec.item and options is not None:
        _several_choices(title, options, list(shown or ()), bound)
    elif spec.item:
        text = "; ".join(f"{each:.15g}" if isinstance(each, float) else str(each) for each in shown or ())
        st.text_input(title, text, placeholder="… ; … ; …", **bound(typed_numbers))
    elif options:
        titles = options if shown is None or shown in options else options | {shown: str(shown)}
        choices = [None, *titles] if spec.optional or shown is None else list(titles)
        st.selectbox(title, choices, choices.index(shown), lambda choice: titles.get(choice, "—"), **bound())
    elif spec.kind is bool:
        st.toggle(title, bool(shown), **bound())
    elif typed.in_percent:
        percent, usual = (None if share is None else 100 * share for share in (value, spec.default))
        binding = bound(lambda given: None if given is None else given / 100)
        # The field keeps to the range itself, since the model's fault would speak of shares.
        _number(title, float, percent, usual, min_value=0.0, max_value=100.0, **binding)
    elif spec.kind in (int, float):
        _number(title, spec.kind, value, spec.default, str(typed.blank or ""), typed.clearable, **bound())
    else:
        text = f"{shown:%Y-%m-%d %H:%M}" if isinstance(shown, datetime) else str(shown or "")
        box = st.text_area if (spec.max_length or 0) > _LONGEST_LINE else st.text_input
        box(title, text, **bound(lambda given: given.strip() or None))


def typed_numbers(text: str) -> list[float | str] | None:
    """What is no number stays as typed, for the model to name.

    >>> typed_numbers("15; 20,5, 25 x")
    [15.0, 20.5, 25.0, 'x']
    """

    def read(part: str) -> float | str:
        try:
            return float(part)
        except ValueError:
            return part

    return [
        read(part) for part in text.replace(", ", ";").replace(",", ".").replace(";", " ").split()
    ] or None


def _number(
    title: str, kind: type, value: Any, default: Any, blank: str = "", clearable: bool = True, **binding: Any
) -> None:
    """The user can clear a field only if it starts from None and takes its value from the session.

    Such a value is sent once, and a browser that is still loading the field at the next redrawing misses it.
    """
    shown = None if value is None else kind(value)
    if clearable:
        st.session_state.setdefault(binding["key"], shown)
    whole, step = kind is int, 10.0 ** (Decimal(str(value or default or 1)).adjusted() - 1)
    st.number_input(
        title,
        value=None if clearable else shown,
        step=1 if whole else step,
        format="%d" if whole else "%g",
        placeholder=blank if default is None else f"{default:g}",
        **binding,
    )


def _pair(spec: KeySpec, widgets: list[str], shown: Any, store: Callable[[Any], None]) -> None:
    def store_both() -> None:
        pair = [st.session_state[widget] for widget in widgets]
        store(None if pair == [None, None] else pair)

    titles = (_("{title}, from", title=spec.heading), _("{title}, to", title=spec.heading))
    for title, widget, value in zip(titles, widgets, shown or (None, None), strict=True):
        _number(title, float, value, None, key=widget, help=spec.help, on_change=store_both)


def _several_choices(
    title: str, options: dict[Any, str], shown: list[Any], bound: Callable[..., dict[str, Any]]
) -> None:
    def with_repeats(chosen: list[str]) -> list[str] | None:
        """A file may list a value twice, and the widget shows it once."""
        return [name for name in chosen for _copy in range(max(shown.count(name), 1))] or None

    def worded(name: str) -> str:
        return options.get(name, name) + (f" × {shown.count(name)}" if shown.count(name) > 1 else "")

    names = list(dict.fromkeys([*options, *shown]))
    st.multiselect(title, names, list(dict.fromkeys(shown)), worded, placeholder="—", **bound(with_repeats))
