"""What a form edits: plain dicts and lists in the shape of a model's file, held in the session.

A draft may be invalid. Figures come only from `checked()`, which then refuses, so none can be stale.

Streamlit abandons a run, callbacks and all, at any use of the session once the next click has come. So what a
widget holds is collected at the start of every run, and a draft changes only under its lock.
"""

import threading
import zlib
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar, cast

import streamlit as st

from planner.saved.draft_file import DraftData, copied, value_at
from planner.saved.merge import differences
from planner.saved.working_copy import FormCopy, WorkingCopy
from planner.station.draft_check import DraftCheck, check_draft
from planner.station.keys import KeySpec, key_spec
from planner.station.measures import plain_measure
from planner.station.model import Model
from planner.station.typed import Measure
from planner.tables import ColumnSpec
from planner.text.language import current_language, speaking
from planner.text.messages import Key, Message, key_text, refuse
from planner.ui import visitor
from planner.ui.aside import PartsAside

M = TypeVar("M", bound=Model)


@dataclass
class BoundField:
    """A widget that stands for a part of a draft."""

    arguments: dict[str, Any]
    """Its key and its callback."""
    start: Any
    """What it is drawn with: the present value, or for a grid the rows that its edits are counted from."""
    seen: Any
    """What it held when it was last collected."""
    stands_for: Any
    """What `shown` gave just then. Anything else means that the draft has changed behind it."""
    look: object
    shown: Callable[[], Any]
    take: Callable[[Any], None]
    dropped: bool = False
    """Once Streamlit has dropped it, a browser would start it afresh, and that would look like an edit."""


@dataclass
class _Editing:
    """What is known beside a draft's data."""

    copy: WorkingCopy
    lock: threading.RLock = field(default_factory=threading.RLock)
    edition: int = 0
    """Counts the times that keys have come to name something else."""
    fields: dict[Key, BoundField] = field(default_factory=dict)
    starts: Counter[Key] = field(default_factory=Counter)
    aside: PartsAside = field(default_factory=PartsAside)
    notes: dict[Key, tuple[Message, Any]] = field(default_factory=dict)
    """What is said about an entry, with the value that it gave."""
    checks: dict[str, DraftCheck] = field(default_factory=dict)
    """By language, in which a fault quotes its numbers."""

    def renumber(self) -> None:
        """Forget the widgets and the faults, as their keys now name something else."""
        self.edition += 1
        self.fields, self.checks = {}, {}


@dataclass(frozen=True)
class SessionDraft(Generic[M]):
    """It only says where the draft lives, so all visitors may share it."""

    name: str
    """Its key in the session, and its name in the visitor's folder."""
    model: type[M]
    first: Callable[[], DraftData] = dict
    """What a visitor starts from."""
    saved: bool = False
    """Whether it is kept in the visitor's folder, and so outlasts a reload."""
    first_copy: Callable[[], WorkingCopy] | None = None
    """In place of `first`, for a draft that is saved as a station."""
    measures: Callable[[Mapping[str, Any], Key, KeySpec | ColumnSpec], Measure] = plain_measure

    def data(self) -> DraftData:
        if self.name not in st.session_state:
            if self.first_copy:
                copy = self.first_copy()
            else:
                copy = FormCopy(visitor.folder(), self.name, self.model, self.first(), self.saved)
            st.session_state[f"{self.name}:editing"] = _Editing(copy)
            st.session_state.setdefault("drafts", {})[self.name] = self
            st.session_state[self.name] = copied(copy.base)
        return cast(DraftData, st.session_state[self.name])

    def spec(self, key: Key) -> KeySpec:
        return key_spec(self.model, key)

    def measure(self, key: Key, column: ColumnSpec | None = None) -> Measure:
        return self.measures(self.data(), key, column or self.spec(key))

    def value_at(self, key: Key, default: Any = None) -> Any:
        return value_at(self.data(), key, default)

    def replace(self, data: DraftData) -> None:
        with self._changing() as (editing, held):
            editing.aside.follow(held, copied(data))
            _refill(held, data)
            editing.renumber()

    def put(self, key: Key, value: Any) -> None:
        """Set one key. None takes it out."""
        with self._changing() as (editing, block):
            if value is None and value_at(block, key) is None:
                return
            for part in key[:-1]:
                block = block.setdefault(part, {}) if isinstance(part, str) else block[part]
            if value is None:
                del block[key[-1]]
            else:
                block[key[-1]] = copied(value)
            editing.checks = {}

    def append(self, key: Key, item: dict[str, Any]) -> None:
        self.put(key, [*self.value_at(key, []), item])

    def remove(self, key: Key) -> None:
        self.collect()
        with self._changing() as (editing, data):
            before = copied(data)
            self.put(key, None)
            editing.aside.follow(before, data)
            editing.renumber()

    def set_aside(self, key: Key) -> None:
        """Take a part out, but keep it for `take_back`."""
        if (part := self.value_at(key)) is not None:
            self._editing.aside.parts[key] = part
        self.put(key, None)

    def is_aside(self, key: Key) -> bool:
        return key in self._editing.aside.parts

    def take_back(self, key: Key, default: Any) -> None:
        self.put(key, self._editing.aside.parts.get(key) or default)

    def note(self, key: Key, remark: Message) -> None:
        """It holds for as long as the key keeps its present value."""
        self._editing.notes[key] = remark, copied(self.value_at(key))

    def note_at(self, key: Key) -> Message | None:
        remark, value = self._editing.notes.get(key, (None, None))
        return remark if value == self.value_at(key) else None

    @property
    def table_faults(self) -> Mapping[Key, tuple[Message, ...]]:
        """The faults of each table whose cells are kept as typed."""
        return self._check().in_tables

    def faults(self) -> tuple[Message, ...]:
        return self._check().faults

    def checked(self) -> M:
        """While the draft has faults this raises InputError."""
        refuse((check := self._check()).faults)
        return cast(M, check.model)

    @contextmanager
    def bound(
        self,
        key: Key,
        shown: Callable[[], Any],
        take: Callable[[Any], None],
        look: object = None,
        untouched: Any = None,
    ) -> Iterator[BoundField]:
        """Draw a widget inside. `shown` gives its value from the draft, and `take` puts a new one there.

        It gets a new key when the draft changes behind it, or its `look` does. A value pushed into the old
        widget could cross with the browser's next message, and come back as an edit. `untouched` is what the
        widget holds at first, where that is not what it shows.
        """
        editing, now = self._editing, shown()
        found = editing.fields.get(key)
        if (
            found is None
            or found.dropped
            or found.look != look
            or now not in (found.stands_for, found.seen)
            or found.arguments["key"] not in st.session_state
        ):
            editing.starts[key] += 1
            stamp = zlib.crc32(repr((editing.copy.id, editing.starts[key], look, now)).encode())
            arguments = {"key": f"{self.name}:field:{stamp:x}:{key_text(key)}", "on_change": self.collect}
            found = BoundField(
                arguments, now, now if untouched is None else untouched, now, look, shown, take
            )
            editing.fields[key] = found
        found.stands_for, found.shown, found.take = now, shown, take
        if untouched is None:
            found.start = now
        yield found
        # A browser that outlived its session brings an edit that no callback has seen.
        if st.session_state[found.arguments["key"]] != found.seen:
            self.collect()
            st.rerun()

    def collect(self) -> None:
        """Put into the draft whatever the user has changed in its widgets."""
        with self._changing() as (editing, _data), speaking(visitor.language()):
            # Inner ones first, so that a block that is switched off takes its last edit with it.
            for _key, each in sorted(editing.fields.items(), key=lambda pair: -len(pair[0])):
                each.dropped |= each.arguments["key"] not in st.session_state
                if (held := st.session_state.get(each.arguments["key"], each.seen)) != each.seen:
                    if held != each.shown():
                        each.take(held)
                    each.stands_for, each.seen = each.shown(), held

    def sync(self, then: Callable[[WorkingCopy], object] = lambda copy: None) -> bool:
        """Save the draft, and take in what was changed elsewhere, or by `then`. Whether it had changed."""
        self.collect()
        with self._changing() as (editing, data), speaking(visitor.language()):
            edited: bool = data != editing.copy.base
            editing.copy = editing.copy.sync(copied(data))
            then(editing.copy)
            if data != (kept := editing.copy.base):
                changed = (value_at(side, key) for key in differences(data, kept) for side in (data, kept))
                # A list has another length, so its rows' numbers may name other rows.
                if any(isinstance(part, list) for part in changed):
                    editing.fields = {}
                editing.aside.follow(data, kept)
                _refill(data, kept)
                editing.checks = {}
            return edited

    def open(self, copy: WorkingCopy) -> None:
        """Turn to another saved draft."""
        self.sync()
        with self._changing() as (editing, data):
            editing.copy, editing.aside, editing.notes = copy, PartsAside(), {}
            _refill(data, copy.base)
            editing.renumber()

    @property
    def copy(self) -> WorkingCopy:
        return self._editing.copy

    def widget_key(self, key: Key) -> str:
        """For a button."""
        return f"{self.name}:button:{self._editing.edition}:{key_text(key)}"

    def lasting_key(self, key: Key) -> str:
        """For what outlasts a redrawing of the fields, such as a pasted table."""
        return f"{self.name}:given:{self._editing.edition}:{key_text(key)}"

    def redraw_fields(self) -> None:
        """Start every field anew from the draft, and drop the spelling in which it was typed."""
        self.collect()
        self._editing.fields = {}

    def _check(self) -> DraftCheck:
        with self._changing() as (editing, data):
            if (language := current_language()) not in editing.checks:
                editing.checks[language] = check_draft(self.model, data, self.measures)
            return editing.checks[language]

    @property
    def _editing(self) -> _Editing:
        self.data()
        return cast(_Editing, st.session_state[f"{self.name}:editing"])

    @contextmanager
    def _changing(self) -> Iterator[tuple[_Editing, Any]]:
        editing, data = self._editing, self.data()
        with editing.lock:
            yield editing, data


def _refill(data: DraftData, source: DraftData) -> None:
    """In place, as a run that is abandoned can put nothing into the session."""
    fresh = copied(source)
    data.clear()
    data.update(fresh)


def sync_drafts() -> bool:
    """Save every draft of this session. Whether any had changed."""
    edited = [draft.sync() for draft in list(st.session_state.get("drafts", {}).values())]
    visitor.folder().files.flush()
    return any(edited)
