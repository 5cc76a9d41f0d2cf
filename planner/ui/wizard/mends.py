"""An offered value for a figure in the wrong unit, taken into the first figures, and taken back."""

import math
from typing import Any, get_args

import streamlit as st

from planner.saved.draft_file import value_at
from planner.station.display import FlowUnit, flow_unit
from planner.station.file import outline
from planner.station.season import Season
from planner.station.station import Station
from planner.station.tables.season import read_season
from planner.station.tables.writing import table_text
from planner.tables import TableSource
from planner.text.messages import Key, _
from planner.ui import parts, state
from planner.ui.wizard.figures import (
    FIGURES,
    FORM,
)

_FIELDS: dict[Key, Key] = {
    **{("pumps", 0, "rated", name): ("rated", name) for name in ("head_m", "efficiency")},
    **{
        (*line, 0, name): ("discharge", name)
        for line in (("pumps", 0, "discharge"), ("pipeline", "main"))
        for name in ("length_m", "diameter_m")
    },
    ("tariff", "price"): ("tariff", "price"),
}
"""For a station's key, the field of this page that gives it as it stands."""
_LAST_MEND = "start:last_mend"


def take_mend(pasted: Season, mended: Station, keys: tuple[Key, ...]) -> None:
    """Into this page's own figures, since the station is made from them again at each change."""
    FIGURES.collect()
    changes: dict[Key, Any] = {}
    for key in keys:
        if key[0] == "season":
            changes["table",] = {"given": table_text(pasted), "mended": table_text(mended.needs_season())}
        elif key == ("pumps", 0, "rated", "flow_m3s"):
            changes |= _rated_flow(value_at(outline(mended), key))
        elif key in _FIELDS:
            changes[_FIELDS[key]] = value_at(outline(mended), key)
        else:
            state.set_station(mended)
    st.session_state[_LAST_MEND] = {key: FIGURES.value_at(key) for key in changes}, changes
    _put_all(changes)


def _rated_flow(flow_m3s: float) -> dict[Key, Any]:
    """The typed figure stays, if one of the units on offer makes it right."""
    typed = FIGURES.value_at(("rated", "flow"), 0)
    for unit in get_args(FlowUnit):
        if math.isclose(typed * flow_unit(unit).size, flow_m3s):
            return {("rated", "flow_unit"): unit}
    return {("rated", "flow"): flow_m3s, ("rated", "flow_unit"): "m3/s"}


def _put_all(values: dict[Key, Any]) -> None:
    for key, value in values.items():
        FIGURES.put(key, value)


def mended_season(pasted: Season | None) -> Season | None:
    table = FIGURES.value_at(("table",))
    holds = pasted and table and table["given"] == table_text(pasted)
    return read_season(TableSource("", table["mended"]))[0] if holds else None


def offer_ways_back(pasted: Season | None) -> None:
    """The bar's Undo is not on this page."""
    before, after = st.session_state.get(_LAST_MEND, ({}, {}))
    if any(FIGURES.value_at(key) != value for key, value in after.items()):
        before = {}
    with parts.row():
        if mended_season(pasted):
            st.caption(_("The plan takes the table with your correction. The pasted cells are unchanged."))
            before = before or {("table",): None}
        if before:
            st.button(_("Undo the correction"), "start:undo", on_click=_put_all, args=(before,))
    if FIGURES.value_at(("allow_unusual",)):
        FORM.edit_side_by_side([("allow_unusual",)])
