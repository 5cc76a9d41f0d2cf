"""The station's form: what the builder cannot read off the station's models."""

from typing import Any

import streamlit as st

from planner.station.file import reader_for
from planner.station.model import GivenTable
from planner.station.pumps import Impeller
from planner.station.scenarios import PUMP_KEYS
from planner.text.messages import Key, _
from planner.ui import state
from planner.ui.form import Form
from planner.ui.grids import Reader

_NAME_A_PUMP = ("pump", *PUMP_KEYS)


class StationForm(Form):
    def edit(self, key: Key) -> None:
        super().edit(key)
        spare_table = self.draft.spec(key).is_a(GivenTable) and key[0] not in ("season", "pumps")
        if spare_table and self.draft.value_at(key) is not None and key not in self.draft.unread:
            self.offer_removal(key)

    def options(self, key: Key) -> dict[Any, str] | None:
        if key[-1] in _NAME_A_PUMP:
            return {name: name for name in self.pump_names() if name}
        if key[-1] == "periods":
            season = self.draft.value_at(("season",))
            return {name: name for name in (season.names if season else ())}
        return super().options(key)

    def store(self, key: Key, value: Any) -> None:
        if key[0] == "pumps" and key[2:] == ("name",) and value:
            old, names = self.draft.value_at(key), self.pump_names()
            # While two pumps share a name, it cannot be told whose an outage is.
            if names.count(old) == 1 and value not in names:
                _rename(self.draft.data(), old, value)
        super().store(key, value)

    def edit_block(self, key: Key) -> None:
        if self.draft.spec(key).kind is Impeller:
            self.edit_curve_source(key)
        else:
            super().edit_block(key)

    def fits_a_grid(self, key: Key) -> bool:
        return all(column.kind is float for column in self.draft.spec(key).keys.values())

    def reader(self, key: Key) -> Reader | None:
        spec = self.draft.spec(key)
        return reader_for(spec.kind, self.draft.value_at(("year",))) if spec.is_a(GivenTable) else None

    def new_item(self, key: Key) -> dict[str, Any]:
        return {"factor": 1.0} if key[-1] == "zones" else {}

    def pump_names(self) -> list[str | None]:
        return [pump.get("name") for pump in self.draft.value_at(("pumps",), [])]

    def edit_curve_source(self, block: Key) -> None:
        """A curve or a rated point. The one not chosen is put by, so that trying the other loses nothing."""

        def switch() -> None:
            chosen = st.session_state[widget]
            self.draft.set_aside((*block, "rated" if chosen == "curve" else "curve"))
            self.draft.take_back((*block, chosen), {} if chosen == "rated" else None)

        widget = self.draft.widget_key((*block, "source"))
        titles = {"rated": _("The nameplate (the curve is estimated)"), "curve": _("Points of a curve")}
        index = int(self.draft.value_at((*block, "rated")) is None)
        source = st.radio(
            _("The curve comes from"),
            titles,
            index,
            titles.__getitem__,
            widget,
            on_change=switch,
            horizontal=True,
        )
        if source == "curve":
            self.edit((*block, "curve"))
        else:
            self.edit_block((*block, "rated"))


def _rename(block: Any, old: str | None, new: str) -> None:
    """Outages and scenarios follow a pump to its new name."""
    for part, item in block.items() if isinstance(block, dict) else enumerate(block):
        if isinstance(item, dict | list):
            _rename(item, old, new)
        elif part in _NAME_A_PUMP and item == old:
            block[part] = new


STATION_FORM = StationForm(state.STATION)
edit, edit_keys = STATION_FORM.edit, STATION_FORM.edit_keys
