"""The one form builder. It draws any key of any model over a draft, and each fault stands at its field."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from planner.station.file import outline
from planner.station.hints import titled
from planner.station.model import GivenTable, Model
from planner.station.tables.rows import read_rows, table_spec
from planner.text.messages import Key, Message, _, key_text
from planner.ui.draft import SessionDraft
from planner.ui.grids import Reader, at_grid_row, edit_given_table, edit_rows, offer_paste
from planner.ui.inputs import heading_in, value_input
from planner.ui.lazy import lazy_fold
from planner.ui.parts import plain, show_faults
from planner.ui.toml_upload import toml_upload

FileParser = Callable[[bytes, str, Mapping[str, bytes]], tuple[Model, tuple[Message, ...]]]
"""From a file's content, its name and the files beside it, to the model and what was noticed in reading it."""


@dataclass(frozen=True)
class Form:
    draft: SessionDraft[Any]

    def edit(self, key: Key) -> None:
        """One value, a table, a block of keys, or a list of blocks."""
        spec = self.draft.spec(key)
        if spec.is_value:
            value_input(self.draft, key, self.options(key), partial(self.store, key), self.default(key))
            self.show_faults_at(key, inside=True)
        elif spec.is_a(GivenTable) or spec.item:
            st.markdown(f"**{plain(spec.heading)}**", help=spec.help or None)
            if spec.is_a(GivenTable) or self.fits_a_grid(key):
                self._edit_table(key)
            else:
                self._edit_list(key)
        elif not spec.optional or self._switched_on(key):
            self.show_faults_at(key)
            self.edit_block(key)

    def edit_keys(self, block: Key, names: Iterable[str]) -> None:
        """Some keys of a block: its short values side by side, then its larger parts."""
        keys = [(*block, name) for name in names]
        if short := list(filter(self._is_short, keys)):
            self.edit_side_by_side(short)
        for key in keys:
            if not self._is_short(key):
                self.edit(key)

    def edit_folded(self, block: Key, usual: Sequence[str], title: str, but: Sequence[str] = ()) -> None:
        """A block's usual keys, and the others under a fold."""
        self.edit_keys(block, usual)
        others = [name for name in self.draft.spec(block).keys if name not in (*usual, *but)]
        self.fold(title, block, lambda: self.edit_keys(block, others))

    def fold(self, title: str, key: Key, draw: Callable[[], object]) -> None:
        lazy_fold(f"{self.draft.name}:fold:{key_text(key)}", title, draw)

    def edit_side_by_side(self, keys: Iterable[Key]) -> None:
        with st.container(horizontal=True):
            for key in keys:
                with st.container(width=180):
                    self.edit(key)

    def show_faults_at(self, key: Key, inside: bool = False, places: Sequence[int] = ()) -> None:
        """`places` are those of a grid's rows, where blank ones stand among them."""
        found = [
            at_grid_row(each, key, places)
            for each in self.draft.faults()
            if (each.key[: len(key)] if inside else each.key) == key
        ]
        # A field's own title stands just above, but a grid's row and column must be named.
        in_grid = bool(self.draft.spec(key).keys)
        # Always there, since a field is drawn anew, without what is being typed, when one above it appears.
        with st.container():
            show_faults(self.worded(each, with_key=in_grid and each.key != key) for each in found)

    def worded(self, fault: Message, with_key: bool = True) -> Message:
        """With the form's titles in the place of a file's keys."""
        text, key = self.fault_text(fault), fault.key if with_key else ()
        if not key and not fault.place:
            text = text[:1].upper() + text[1:]
        bare = Message(fault.code, "{fault}", (("fault", text),), key=key)
        worded = titled(bare, self._title)
        return worded.at(fault.place) if fault.place else worded

    def offer_removal(self, key: Key) -> None:
        st.button(
            _("Remove"),
            self.draft.widget_key((*key, "remove")),
            on_click=self.draft.remove,
            args=(key,),
            icon=":material/delete:",
            type="tertiary",
        )

    def offer_opening(self, title: str, parse: FileParser) -> None:
        """A TOML file, with the tables that it names, replaces the draft."""

        def take(content: bytes, name: str, beside: Mapping[str, bytes]) -> tuple[Message, ...]:
            model, noticed = parse(content, name, beside)
            self.draft.replace(outline(model))
            return noticed

        toml_upload(title, f"{self.draft.name}:open", take)

    # What is special to one model goes in a subclass that overrides some of the next ten.

    def options(self, key: Key) -> dict[Any, str] | None:
        """The values to choose from, with their titles. None where the value is typed."""
        spec = self.draft.spec(key)
        return (spec.item or spec).choices or None

    def default(self, key: Key) -> Any:
        return self.draft.spec(key).default

    def store(self, key: Key, value: Any) -> None:
        self.draft.put(key, value)

    def take_back(self, key: Key, default: Any) -> None:
        self.draft.take_back(key, default)

    def edit_block(self, key: Key) -> None:
        self.edit_keys(key, self.draft.spec(key).keys)

    def fits_a_grid(self, key: Key) -> bool:
        """Whether a list's blocks are the rows of a grid. If not, each has a frame of fields."""
        return all(column.kind in (str, int, float) for column in self.draft.spec(key).keys.values())

    def reader(self, key: Key) -> Reader | None:
        """What reads a table, if it may be pasted or uploaded. A `GivenTable` needs its own."""
        spec = self.draft.spec(key)
        return partial(read_rows, table=spec), table_spec(spec)

    def new_item(self, key: Key) -> dict[str, Any]:
        return {}

    def pasted(self, key: Key, table: Any, flow_unit: str | None) -> None:
        self.store(key, table)

    def fault_text(self, fault: Message) -> str:
        return fault.text

    def _title(self, key: Key) -> Message:
        spec = self.draft.spec(key)
        if spec.kind is not float or (measure := self.draft.measure(key)).chosen is None:
            return spec.title
        return Message("", "{title}", (("title", heading_in(spec, measure)),))

    def _is_short(self, key: Key) -> bool:
        spec = self.draft.spec(key)
        return spec.is_value and (not spec.item or spec.is_pair or self.options(key) is not None)

    def _switched_on(self, key: Key) -> bool:
        def is_on() -> bool:
            return self.draft.value_at(key) is not None

        def switch(on: bool) -> None:
            if on:
                self.take_back(key, {})
            else:
                self.draft.set_aside(key)

        spec = self.draft.spec(key)
        with self.draft.bound(key, is_on, switch) as field:
            return st.toggle(spec.heading, field.start, help=spec.help, **field.arguments)

    def _edit_table(self, key: Key) -> None:
        if reader := self.reader(key):
            offer_paste(self.draft, key, reader, partial(self.pasted, key))
        if reader and self.draft.spec(key).is_a(GivenTable):
            places = edit_given_table(self.draft, key, reader[1], partial(self.store, key))
        else:
            places = edit_rows(self.draft, key, partial(self.store, key))
        self.show_faults_at(key, inside=True, places=places)

    def _edit_list(self, key: Key) -> None:
        self.show_faults_at(key)
        for index in range(len(self.draft.value_at(key, []))):
            with st.container(border=True):
                self.edit((*key, index))
                self.offer_removal((*key, index))
        st.button(
            _("Add a pipe") if "diameter_m" in self.draft.spec(key).keys else _("Add"),
            self.draft.widget_key((*key, "add")),
            on_click=self.draft.append,
            args=(key, self.new_item(key)),
            icon=":material/add:",
        )
