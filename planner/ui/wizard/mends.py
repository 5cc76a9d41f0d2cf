"""An offered value for a figure in the wrong unit, taken into the first figures, and taken back."""

import json
from contextlib import suppress
from typing import Any

import streamlit as st

from planner.saved.draft_file import value_at
from planner.station.display import unit_of_size
from planner.station.file import outline
from planner.station.season import Season
from planner.station.station import Station
from planner.station.tables.writing import table_text
from planner.text.messages import Key, _
from planner.ui import parts, state
from planner.ui.wizard.corrected_table import CorrectedSeason, TableCorrection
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
_TABLE: Key = ("table",)
_Mend = list[tuple[Key, Any, Any]]
"""Each field that a correction changed, with its value before and after."""


def take_mend(pasted: Season, mended: Station, keys: tuple[Key, ...]) -> None:
    """Into this page's own figures, since the station is made from them again at each change."""
    FIGURES.collect()
    changes: dict[Key, Any] = {}
    for key in keys:
        if key[0] == "season":
            changes[_TABLE] = {"given": table_text(pasted), "mended": table_text(mended.needs_season())}
        elif key == ("pumps", 0, "rated", "flow_m3s"):
            changes |= _rated_flow(value_at(outline(mended), key))
        elif key in _FIELDS:
            changes[_FIELDS[key]] = value_at(outline(mended), key)
        else:
            state.set_station(mended)
    if mend := [(key, FIGURES.value_at(key), value) for key, value in changes.items()]:
        FIGURES.put(("mends",), json.dumps([*_taken(), mend]))
    for key, value in changes.items():
        FIGURES.put(key, value)


def _rated_flow(flow_m3s: float) -> dict[Key, Any]:
    """The typed figure stays, if one of the units on offer makes it right."""
    if unit := unit_of_size(flow_m3s / FIGURES.value_at(("rated", "flow"))):
        return {("rated", "flow_unit"): unit}
    return {("rated", "flow"): flow_m3s, ("rated", "flow_unit"): "m3/s"}


def table_correction() -> TableCorrection:
    return TableCorrection(**FIGURES.value_at(_TABLE, {}))


def overrule(field: str) -> None:
    """For good: a correction that came back with its figures would undo what the user has chosen since."""
    if (correction := table_correction()).given and field not in correction.overruled:
        FIGURES.put((*_TABLE, "overruled"), [*correction.overruled, field])


def _taken() -> list[_Mend]:
    """A damaged record only loses the way back."""
    with suppress(TypeError, ValueError):
        saved = json.loads(FIGURES.value_at(("mends",), "[]"))
        return [[(tuple(key), before, after) for key, before, after in mend] for mend in saved]
    return []


def _stands(mend: _Mend, table_is_corrected: bool) -> bool:
    return all(
        FIGURES.value_at(key) == after and (key != _TABLE or table_is_corrected)
        for key, _before, after in mend
    )


def _undo(mend: _Mend) -> None:
    for key, before, _after in mend:
        FIGURES.put(key, before)
    FIGURES.put(("mends",), json.dumps([each for each in _taken() if each != mend]))


def offer_ways_back(table: CorrectedSeason | None) -> None:
    """The bar's Undo is not on this page. The latest correction that still stands is undone first."""
    corrected = table is not None and table.is_corrected
    standing = [mend for mend in _taken() if _stands(mend, corrected)]
    with parts.row():
        if corrected:
            st.caption(_("The plan takes the table with your correction. The pasted cells are unchanged."))
            standing.insert(0, [(_TABLE, None, None)])
        elif table and table_correction().given:
            st.caption(_("Your earlier correction of the table no longer holds."))
        if standing:
            # Another correction has another button, so that a double click undoes only one.
            key = f"start:undo:{len(standing)}"
            st.button(_("Undo the correction"), key, on_click=_undo, args=(standing[-1],))
    if FIGURES.value_at(("allow_unusual",)):
        FORM.edit_side_by_side([("allow_unusual",)])
