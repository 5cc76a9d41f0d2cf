"""From nothing to a plan of one's own: paste the table, give the nameplate, read the plan."""

from typing import Annotated, Any, Literal

import streamlit as st
from pydantic import Field

from planner.hydraulics.nameplate import FLOW_UNITS, Nameplate, first_station
from planner.station.keys import Typed
from planner.station.model import Model
from planner.station.pumps import PumpKind
from planner.station.season import Season
from planner.station.tables.season import read_season
from planner.studies.plan.document import plan_sentence
from planner.tables import SEASON
from planner.text.messages import InputError, _, label
from planner.ui import menu, parts, state
from planner.ui.draft import SessionDraft
from planner.ui.form import Form
from planner.ui.marking_input import marking_input
from planner.ui.table_input import table_input

_UNITS = dict(zip(FLOW_UNITS, (label("m³/s"), label("m³/h"), label("L/s")), strict=True))
_OF_ONE_UNIT = label("Of one unit, as on its nameplate.")
_USUAL_LOSSES = label("At the rated flow: about 1.5 m, and 3 to 4 m for each km of pipe.")
_FILLED_IN = Typed(clearable=False)


class _Rating(Model):
    flow: Annotated[float | None, Field(ge=0, le=1e7), label("Rated flow"), _OF_ONE_UNIT] = None
    flow_unit: Annotated[Literal["m³/s", "m³/h", "L/s"], label("Its unit"), _OF_ONE_UNIT, _UNITS] = "m³/s"
    head_m: Annotated[float | None, Field(ge=0, le=1e4)] = None
    efficiency: Annotated[float | None, Field(ge=0, le=100), _FILLED_IN] = None
    kind: PumpKind = "centrifugal"


class _Price(Model):
    price: Annotated[float | None, Field(ge=0, le=1e9), _FILLED_IN] = None
    currency: Annotated[str, Field(max_length=20)] = ""


class _FirstFigures(Model):
    """A blank is no fault, as the page waits for it. A key named as in a station file has its title there."""

    rated: _Rating
    count: Annotated[int | None, Field(ge=1, le=100), _FILLED_IN] = None
    standby: Annotated[int | None, Field(ge=0, le=100), _FILLED_IN] = None
    losses_m: Annotated[
        float | None, Field(ge=0, le=1e3), label("Pipe losses"), _USUAL_LOSSES, _FILLED_IN
    ] = None
    tariff: _Price


def _illustrative() -> dict[str, Any]:
    tariff = {"price": 1000, "currency": "UZS"}
    return {"rated": {"efficiency": 85}, "count": 3, "standby": 0, "losses_m": 1.5, "tariff": tariff}


_DRAFT = SessionDraft("start:figures", _FirstFigures, _illustrative)
_FORM = Form(_DRAFT)


def render() -> None:
    st.subheader(_("1. Paste the season table"), anchor=False)
    st.caption(
        _("Copy it from your spreadsheet as it is, with its headers: periods, flows and water levels.")
    )
    # A place of its own, so that the fields below keep theirs, and what is being typed, when the table is read.
    with st.container():
        season = table_input("start:season", read_season, SEASON)
    st.subheader(_("2. Give the nameplate"), anchor=False)
    _ask_for_the_nameplate()
    st.subheader(_("3. Read the plan"), anchor=False)
    if faults := _DRAFT.faults():
        parts.show_faults(map(_FORM.worded, faults))
        return
    given = _DRAFT.checked().model_dump()
    tariff, plate = given.pop("tariff"), given.pop("rated") | given
    if season is None or None in (*plate.values(), tariff["price"]):
        st.info(_("The plan appears here once the table is read and the nameplate is filled in."))
        return
    try:
        _plan(season, plate, tariff)
    except InputError as error:
        parts.show_faults(error.messages)


def _ask_for_the_nameplate() -> None:
    with st.expander(_("Fill it in from the pump's marking")):
        if rated := (marking_input("start:marking") or {}).get("rated"):
            given = {
                "flow": rated.get("flow_m3s"),
                "flow_unit": "m³/s",
                "head_m": rated.get("head_m"),
                "kind": rated.get("kind"),
            }
            known = {name: value for name, value in given.items() if value is not None}
            _DRAFT.put(("rated",), _DRAFT.value_at(("rated",)) | known)
            _DRAFT.redraw_fields()
    _FORM.edit_side_by_side(
        [
            *(("rated", name) for name in _Rating.model_fields),
            *((name,) for name in ("count", "standby", "losses_m")),
            *(("tariff", name) for name in _Price.model_fields),
        ]
    )
    st.caption(_("The values already filled in are illustrative. Replace them with your own."))


def _plan(season: Season, plate: dict[str, Any], tariff: dict[str, Any]) -> None:
    station = first_station(season, Nameplate.checked(plate), name=_("My station"), tariff=tariff)
    plan = state.plan_of("start", station)
    parts.show_answer(plan_sentence(plan, station.tariff.currency))
    parts.show_warnings(plan.warnings)
    if st.button(_("Make it my station, and open the full plan"), type="primary"):
        state.set_station(station)
        st.switch_page(menu.page("plan"))
    st.caption(_("It replaces the station here."))
