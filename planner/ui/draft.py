"""What a form edits: plain dicts and lists in the shape of a model's file, kept in the visitor's session.

A draft may be invalid. Figures come only from `checked()`, which then refuses, so none can be stale.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar, cast

import pandas as pd
import streamlit as st

from planner.station.keys import KeySpec, key_spec
from planner.station.model import Model
from planner.text.language import current_language
from planner.text.messages import InputError, Key, Message, key_text, refuse

M = TypeVar("M", bound=Model)


class Refused(NamedTuple):
    """A grid as the user left it, which is not yet a table."""

    cells: pd.DataFrame
    faults: tuple[Message, ...]


@dataclass
class _Editing:
    """What is known beside a draft's data."""

    edition: int = 0
    """Counts the times that keys have come to name something else."""
    revision: int = 0
    """Counts the times that the fields have had to start anew."""
    unread: dict[Key, Refused] = field(default_factory=dict)
    aside: dict[Key, Any] = field(default_factory=dict)
    checked: Model | InputError | None = None


@dataclass(frozen=True)
class SessionDraft(Generic[M]):
    """It only says where the draft lives, so all visitors may share it."""

    name: str
    """Its key in the session."""
    model: type[M]
    first: Callable[[], dict[str, Any]]
    """What a visitor starts from."""

    def data(self) -> dict[str, Any]:
        if self.name not in st.session_state:
            self.replace(self.first())
        return cast(dict[str, Any], st.session_state[self.name])

    def spec(self, key: Key) -> KeySpec:
        return key_spec(self.model, key)

    def value_at(self, key: Key, default: Any = None) -> Any:
        found: Any = self.data()
        for part in key:
            try:
                found = found[part]
            except LookupError:
                return default
        return found

    def replace(self, data: dict[str, Any]) -> None:
        st.session_state[self.name] = data
        self._renumbered()

    def put(self, key: Key, value: Any) -> None:
        """Set one key. None takes it out."""
        block: Any = self.data()
        for part in key[:-1]:
            block = block.setdefault(part, {}) if isinstance(part, str) else block[part]
        if value is not None:
            block[key[-1]] = value
        elif isinstance(key[-1], int) or key[-1] in block:
            del block[key[-1]]
        editing = self._editing
        editing.checked = None
        editing.unread = {at: left for at, left in editing.unread.items() if at[: len(key)] != key}

    def append(self, key: Key, item: dict[str, Any]) -> None:
        items = self.value_at(key)
        if items is None:
            self.put(key, items := [])
        items.append(item)
        self._editing.checked = None

    def remove(self, key: Key) -> None:
        self.put(key, None)
        self._renumbered()

    def set_aside(self, key: Key) -> None:
        """Take a part out, but keep it for `take_back`."""
        self._editing.aside[key] = self.value_at(key)
        self.put(key, None)

    def take_back(self, key: Key, default: Any) -> None:
        self.put(key, self._editing.aside.pop(key, None) or default)

    @property
    def unread(self) -> dict[Key, Refused]:
        return self._editing.unread

    def faults(self) -> tuple[Message, ...]:
        editing = self._editing
        if editing.checked is None:
            try:
                editing.checked = self.model.checked(self.data())
            except InputError as error:
                editing.checked = error
        in_tables = tuple(fault for refused in editing.unread.values() for fault in refused.faults)
        return in_tables + (editing.checked.messages if isinstance(editing.checked, InputError) else ())

    def checked(self) -> M:
        """While the draft has faults this raises InputError."""
        refuse(self.faults())
        return cast(M, self._editing.checked)

    def widget_key(self, key: Key) -> str:
        """For a field. It names the language, since Streamlit forgets a grid's edits when its headers change."""
        return f"{self.name}:field:{self._editing.revision}:{current_language()}:{key_text(key)}"

    def lasting_key(self, key: Key) -> str:
        """For what outlasts a redrawing of the fields, such as a pasted table."""
        return f"{self.name}:given:{self._editing.edition}:{key_text(key)}"

    def redraw_fields(self) -> None:
        """Call after changing the draft other than through a field, so that the fields start from it anew."""
        self._editing.revision += 1

    @property
    def _editing(self) -> _Editing:
        self.data()
        return cast(_Editing, st.session_state[f"{self.name}:editing"])

    def _renumbered(self) -> None:
        """Forget all that is filed under a key, as that key now names something else."""
        before = st.session_state.get(f"{self.name}:editing", _Editing())
        st.session_state[f"{self.name}:editing"] = _Editing(before.edition + 1, before.revision + 1)
