"""The station's form: what the builder cannot read off the station's models."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

import streamlit as st

from planner.saved.draft_file import DraftData
from planner.saved.working_copy import StationCopy
from planner.station.file import reader_for
from planner.station.measures import display_unit, flow_choice
from planner.station.model import GivenTable
from planner.station.pipes import Bore
from planner.station.pumps import Impeller
from planner.station.scenarios import PUMP_KEYS
from planner.station.season import Season
from planner.station.tables.cells import table_rows
from planner.text.messages import InputError, Key, _
from planner.ui import state
from planner.ui.aside import last_held
from planner.ui.curve_preview import preview_curve
from planner.ui.form import Form
from planner.ui.grids import Reader
from planner.ui.inputs import choice_input
from planner.ui.tracing.window import offer_tracing

_NAME_A_PUMP = ("pump", *PUMP_KEYS)
_LINES = ("discharge", "suction", "main")
_RESISTANCES = ("branch_k", "suction_k", "main_k")


class StationForm(Form):
    def edit(self, key: Key) -> None:
        super().edit(key)
        spare_table = self.draft.spec(key).is_a(GivenTable) and key[0] not in ("season", "pumps")
        if spare_table:
            with st.container():
                if self.draft.value_at(key) is not None:
                    self.offer_removal(key)

    def edit_keys(self, block: Key, names: Iterable[str]) -> None:
        """People know a pipe's length and diameter, and seldom its K. So the pipes come first."""
        names = list(names)
        resistances = [name for name in names if name in _RESISTANCES and set(names) & set(_LINES)]
        super().edit_keys(block, [name for name in names if name not in resistances])
        if resistances:
            st.caption(
                _("A resistance K may stand in for pipes whose sizes you do not know. It is added to theirs.")
            )
            super().edit_keys(block, resistances)

    def default(self, key: Key) -> Any:
        return display_unit(self.draft.data(), str(key[1])) if key[0] == "display" else super().default(key)

    def options(self, key: Key) -> dict[Any, str] | None:
        if key[-1] in _NAME_A_PUMP:
            return {name: name for name in self.pump_names() if name}
        if key[-1] == "periods":
            rows = table_rows(Season, self.draft.value_at(("season",)))
            return {row["period"]: row["period"] for row in rows if "period" in row}
        return super().options(key)

    def store(self, key: Key, value: Any) -> None:
        if key[0] == "pumps" and key[2:] == ("name",) and value:
            old, names = self.draft.value_at(key), self.pump_names()
            # While two pumps share a name, it cannot be told whose an outage is.
            if names.count(old) == 1 and value not in names:
                _rename(self.draft.data(), old, value)
        choice = flow_choice(key)
        unit = choice and display_unit(self.draft.data(), choice)
        super().store(key, value)
        # A unit that was only inferred from the figures must not change under the user's hands.
        if choice and display_unit(self.draft.data(), choice) != unit:
            super().store(("display", choice), unit)

    def take_back(self, key: Key, default: Any) -> None:
        """After a reload, the earlier versions have what was set aside."""
        if not self.draft.is_aside(key):
            default = last_held(key, self.draft.data(), self._versions(str(key[-1]))) or default
        super().take_back(key, default)

    def pasted(self, key: Key, table: Any, flow_unit: str | None) -> None:
        super().pasted(key, table, flow_unit)
        # One curve does not change the unit in which the other pumps are shown.
        alone = key[0] != "pumps" or len(self.pump_names()) == 1
        if (
            alone
            and flow_unit
            and (choice := flow_choice(key))
            and flow_unit != self.default(("display", choice))
        ):
            self.store(("display", choice), flow_unit)

    def edit_block(self, key: Key) -> None:
        spec = self.draft.spec(key)
        if spec.kind is Impeller:
            self.edit_curve_source(key)
        elif spec.is_a(Bore):
            self.edit_folded(
                key, ("length_m", "diameter_m", "material"), _("Fittings, friction law and parallel pipes")
            )
        else:
            super().edit_block(key)

    def fits_a_grid(self, key: Key) -> bool:
        return all(column.kind is float for column in self.draft.spec(key).keys.values())

    def reader(self, key: Key) -> Reader | None:
        spec = self.draft.spec(key)
        return reader_for(spec.kind, self.draft.value_at(("year",))) if spec.is_a(GivenTable) else None

    def new_item(self, key: Key) -> dict[str, Any]:
        if "material" in self.draft.spec(key).keys:
            return {"material": "steel"}
        return {"factor": 1.0} if key[-1] == "zones" else {}

    def pump_names(self) -> list[str | None]:
        return [pump.get("name") for pump in self.draft.value_at(("pumps",), [])]

    def edit_curve_source(self, block: Key) -> None:
        """A curve or a rated point. The one not chosen is put by, so that trying the other loses nothing."""

        def source() -> str:
            return "curve" if self.draft.value_at((*block, "rated")) is None else "rated"

        def switch(chosen: str) -> None:
            self.draft.set_aside((*block, "rated" if chosen == "curve" else "curve"))
            self.take_back((*block, chosen), {} if chosen == "rated" else None)

        titles = {"rated": _("The nameplate (the curve is estimated)"), "curve": _("Points of a curve")}
        title = _("The curve comes from")
        choice_input(st.radio, self.draft, (*block, "source"), title, titles, source, switch, horizontal=True)
        offer_tracing(block)
        with st.container():
            if source() == "curve":
                self.edit((*block, "curve"))
            else:
                self.edit_block((*block, "rated"))
        with st.container():
            if source() == "rated" and self.draft.is_aside((*block, "curve")):
                st.info(_("The curve's points are no longer used. Choose them again to bring them back."))
        preview_curve(block)

    def _versions(self, word: str) -> Iterator[DraftData]:
        """From the newest. Reading them is slow, so there are none if none has this word."""
        copy = self.draft.copy
        if isinstance(copy, StationCopy):
            versions = copy.folder.versions(copy.id)
            with suppress(InputError):
                if not any(word.encode() in (versions.content(name) or b"") for name in versions.names()):
                    return
            for name in reversed(versions.names()):
                with suppress(InputError):
                    yield copy.version(name)


def _rename(block: Any, old: str | None, new: str) -> None:
    """Outages and scenarios follow a pump to its new name."""
    for part, item in block.items() if isinstance(block, dict) else enumerate(block):
        if isinstance(item, dict | list):
            _rename(item, old, new)
        elif part in _NAME_A_PUMP and item == old:
            block[part] = new


STATION_FORM = StationForm(state.STATION)
edit, edit_keys = STATION_FORM.edit, STATION_FORM.edit_keys
