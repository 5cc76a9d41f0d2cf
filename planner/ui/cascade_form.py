"""A cascade's form: its lifts, each with one of the visitor's stations, an offtake and a reach."""

from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from planner.saved.cascades import offtake_rows
from planner.saved.folder import first_free
from planner.station.cascade import MAX_LIFTS
from planner.station.cascade_file import read_offtake
from planner.station.examples import EXAMPLES
from planner.station.file import reader_for
from planner.station.hints import with_field_titles
from planner.station.storage import Levels
from planner.tables import Reading, TableSource
from planner.tables.offtake import OFFTAKE
from planner.text.messages import InputError, Key, Message, _
from planner.ui import cascade_choice, visitor
from planner.ui.form import Form
from planner.ui.grids import Reader
from planner.ui.inputs import choice_input

_LIFTS = ("lifts",)


class CascadeForm(Form):
    def edit_cascade(self) -> None:
        self.edit_side_by_side([("name",), ("max_power_kw",)])
        for index in range(len(self._lifts)):
            with st.container(border=True):
                self._edit_lift((*_LIFTS, index))
        if len(self._lifts) < MAX_LIFTS:
            stations, key = _stations(), self.draft.widget_key(("add", len(self._lifts)))
            st.selectbox(
                _("Add a lift"),
                list(stations),
                None,
                stations.__getitem__,
                key=key,
                on_change=lambda: self._add(st.session_state[key], stations),
                placeholder=_("Choose its station"),
                width=320,
            )
        self.fold(_("Notes"), ("notes",), partial(self.edit, ("notes",)))

    def options(self, key: Key) -> dict[Any, str] | None:
        if key[-1] != "station":
            return super().options(key)
        removed = {each.id: _("{name} (removed)", name=each.name) for each in visitor.folder().removed()}
        return _stations() | {
            each: name for each, name in removed.items() if each == self.draft.value_at(key)
        }

    def store(self, key: Key, value: Any) -> None:
        """What names a lift follows it to its new name."""
        old = self.draft.value_at(key)
        if key[0] == "lifts" and key[2:] == ("name",):
            value = value or old
            if value not in self._names:
                self._redirect(old, value)
        super().store(key, value)

    def reader(self, key: Key) -> Reader | None:
        def rows(source: TableSource) -> tuple[Any, Reading]:
            table, reading = read_offtake(source, self._year(key[:2]))
            return offtake_rows(table), reading

        return (rows, OFFTAKE) if key[-1] == "offtake" else reader_for(Levels)

    def fault_text(self, fault: Message) -> str:
        return with_field_titles(fault.text)

    @property
    def _lifts(self) -> list[dict[str, Any]]:
        return list(self.draft.value_at(_LIFTS, []))

    @property
    def _names(self) -> list[str]:
        return [lift.get("name", "") for lift in self._lifts]

    def _year(self, lift: Key) -> int | None:
        with suppress(InputError):
            return cascade_choice.folder().station(self.draft.value_at((*lift, "station"), "")).year
        return None

    def _edit_lift(self, key: Key) -> None:
        own, feeder = self.draft.value_at((*key, "name")), (*key, "draws_from")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            for name, width in (("name", 180), ("station", 240)):
                with st.container(width=width):
                    self.edit((*key, name))
            titles = {None: _("The source")} | {name: name for name in self._names if name != own}
            with st.container(width=180):
                shown, store = partial(self.draft.value_at, feeder), partial(self.store, feeder)
                choice_input(st.selectbox, self.draft, feeder, _("Draws from"), titles, shown, store)
            st.button(
                _("Remove"),
                self.draft.widget_key((*key, "remove")),
                on_click=self._remove,
                args=(key,),
                icon=":material/delete:",
                type="tertiary",
            )
        self.fold(_("Its reach"), (*key, "reach"), partial(self._edit_reach, (*key, "reach")))
        self.fold(_("Its offtake"), (*key, "offtake"), partial(self._edit_offtake, key))

    def _edit_reach(self, key: Key) -> None:
        self.edit_keys(key, ("efficiency", "delay_h", "min_m3", "max_m3", "initial_m3"))
        levels = ("bottom_m", "area_m2", "max_fall_m_per_h", "levels")
        self.fold(_("Its levels"), (*key, "levels"), partial(self.edit_keys, key, levels))

    def _edit_offtake(self, key: Key) -> None:
        with st.container():
            if not self.draft.value_at((*key, "offtake")):
                st.caption(
                    _("With no table there is no offtake, but a last lift serves its station's own season.")
                )
                st.button(
                    _("Start from the station's periods"),
                    self.draft.widget_key((*key, "periods")),
                    on_click=self._fill,
                    args=(key,),
                )
        self.edit_keys(key, ("priority", "offtake"))

    def _fill(self, key: Key) -> None:
        with suppress(InputError):
            season = (
                cascade_choice.folder().station(self.draft.value_at((*key, "station"), "")).needs_season()
            )
            name = self.draft.value_at((*key, "name"))
            # A last lift serves that season already.
            none = {"flow_m3s": 0.0} if any(lift.get("draws_from") == name for lift in self._lifts) else {}
            self.store((*key, "offtake"), [row | none for row in offtake_rows(season) or ()])

    def _add(self, station: str | None, titles: dict[str, str]) -> None:
        if station:
            self.draft.collect()
            own = first_free(titles[station][:190], names := self._names)
            self.draft.append(
                _LIFTS, {"name": own, "station": station, "draws_from": names[-1] if names else None}
            )

    def _remove(self, key: Key) -> None:
        """The lifts above it then draw from the one below."""
        self.draft.collect()
        if (lift := self.draft.value_at(key)) is None:
            return
        kept = [
            each for each in self.draft.value_at(("scenarios",), []) if each.get("lift") != lift.get("name")
        ]
        self.draft.put(("scenarios",), kept or None)
        self._redirect(lift.get("name"), lift.get("draws_from"))
        self.draft.remove(key)

    def _redirect(self, old: str | None, new: str | None) -> None:
        for block, name in (("lifts", "draws_from"), ("scenarios", "lift")):
            for index, each in enumerate(self.draft.value_at((block,), [])):
                if old and each.get(name) == old:
                    self.draft.put((block, index, name), new)


def _stations() -> dict[str, str]:
    own = sorted(visitor.folder().stations(), key=lambda each: each.name.casefold())
    names = [each.name for each in own]
    titles = {
        each.id: each.name if names.count(each.name) == 1 else f"{each.name} ({each.file})" for each in own
    }
    return titles | {name: _("{name} (example)", name=title) for name, title in EXAMPLES.items()}
