"""The widget for one value of the station. It writes to the draft before the page is drawn again."""

from collections.abc import Callable
from datetime import datetime
from decimal import Decimal
from typing import Any, Literal, get_args, get_origin

import streamlit as st

from planner.formulas.fittings import FITTINGS
from planner.station.hints import hint
from planner.station.hints.pumps import CHOICES
from planner.station.keys import Holds, holds
from planner.station.scenarios import PUMP_KEYS
from planner.text.messages import Key, _, key_text
from planner.ui import state
from planner.ui.parts import plain

_NAME_A_PUMP = ("pump", *PUMP_KEYS)


def field_key(key: Key) -> str:
    return f"field:{state.revision()}:{key_text(key)}"


def show_faults_at(key: Key, inside: bool = False) -> None:
    for fault in state.faults():
        if fault.key == key or (inside and fault.key[: len(key)] == key):
            st.error(plain(fault.text[:1].upper() + fault.text[1:]))


def edit_value(key: Key) -> None:
    what, value = holds(key), state.value_at(key)
    title, explanation = map(str, hint(key))
    shown = what.default if value is None else value

    def bound(convert: Callable[[Any], Any] = lambda given: given) -> dict[str, Any]:
        def store() -> None:
            _store(key, convert(st.session_state[field_key(key)]))

        return {"key": field_key(key), "help": explanation, "on_change": store}

    if what.is_pair:
        _edit_pair(key, title, explanation, shown)
    elif what.item:
        _edit_several(key, what.item, title, list(shown or ()), bound)
    elif options := _options(key, what):
        options |= {} if shown is None or shown in options else {shown: str(shown)}
        choices = [None, *options] if what.optional or shown is None else list(options)
        st.selectbox(title, choices, choices.index(shown), lambda choice: options.get(choice, "—"), **bound())
    elif what.kind is bool:
        st.toggle(title, bool(shown), **bound())
    elif what.kind in (int, float):
        _number(title, what.kind, value, what.default, **bound())
    else:
        text = f"{shown:%Y-%m-%d %H:%M}" if isinstance(shown, datetime) else str(shown or "")
        widget = st.text_area if key == ("notes",) else st.text_input
        widget(title, text, **bound(lambda given: given.strip() or None))
    show_faults_at(key, inside=True)


def _store(key: Key, value: Any) -> None:
    if key[0] == "pumps" and key[2:] == ("name",) and value:
        old, names = state.value_at(key), [pump.get("name") for pump in state.value_at(("pumps",))]
        # While two pumps share a name, it cannot be told whose an outage is.
        if names.count(old) == 1 and value not in names:
            _rename(state.draft(), old, value)
    state.put(key, value)


def _rename(block: Any, old: str | None, new: str) -> None:
    """Outages and scenarios follow a pump to its new name."""
    for part, item in block.items() if isinstance(block, dict) else enumerate(block):
        if isinstance(item, dict | list):
            _rename(item, old, new)
        elif part in _NAME_A_PUMP and item == old:
            block[part] = new


def _options(key: Key, what: Holds) -> dict[Any, str]:
    if key[-1] in _NAME_A_PUMP:
        return {pump["name"]: pump["name"] for pump in state.value_at(("pumps",), []) if pump.get("name")}
    values = get_args(what.kind) if get_origin(what.kind) is Literal else ()
    return {value: str(CHOICES.get(value, value)) for value in values}


def _number(title: str, kind: type, value: Any, default: Any, **binding: Any) -> None:
    """It starts from None and takes its value from the session, as only then can the user clear it."""
    st.session_state.setdefault(binding["key"], None if value is None else kind(value))
    whole, step = kind is int, 10.0 ** (Decimal(str(value or default or 1)).adjusted() - 1)
    blank = "" if default is None else f"{default:g}"
    st.number_input(
        title,
        value=None,
        step=1 if whole else step,
        format="%d" if whole else "%g",
        placeholder=blank,
        **binding,
    )


def _edit_pair(key: Key, title: str, explanation: str, shown: Any) -> None:
    widgets = [field_key((*key, side)) for side in (0, 1)]

    def store() -> None:
        pair = [st.session_state[widget] for widget in widgets]
        state.put(key, None if pair == [None, None] else pair)

    for side, wording in enumerate((_("{title}, from", title=title), _("{title}, to", title=title))):
        _number(
            wording,
            float,
            shown[side] if shown else None,
            None,
            key=widgets[side],
            help=explanation,
            on_change=store,
        )


def _edit_several(
    key: Key, item: Holds, title: str, shown: list[Any], bound: Callable[..., dict[str, Any]]
) -> None:
    season = state.value_at(("season",))
    names = {"fittings": list(FITTINGS), "periods": season.names if season else []}.get(str(key[-1]))
    if names is None:
        text = "; ".join(f"{value:.15g}" if isinstance(value, float) else str(value) for value in shown)

        def parted(given: str) -> list[str] | None:
            parts = (
                given.split(";")
                if item.kind is str
                else given.replace(", ", ";").replace(",", ".").replace(";", " ").split()
            )
            return [part.strip() for part in parts if part.strip()] or None

        st.text_input(title, text, placeholder="… ; … ; …", **bound(parted))
        return

    def with_repeats(chosen: list[str]) -> list[str] | None:
        """A file may list a fitting twice, and the widget shows it once."""
        return [name for name in chosen for _copy in range(max(shown.count(name), 1))] or None

    def worded(name: str) -> str:
        return str(CHOICES.get(name, name) if key[-1] == "fittings" else name) + (
            f" × {shown.count(name)}" if shown.count(name) > 1 else ""
        )

    options = list(dict.fromkeys([*names, *shown]))
    st.multiselect(title, options, list(dict.fromkeys(shown)), worded, placeholder="—", **bound(with_repeats))
