"""From nothing to a station of one's own: paste the table, give the nameplate and the pipe, read the plan."""

import math
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Annotated, Any, Literal, get_args

import streamlit as st
from pydantic import Field

from planner.formulas.pipework import MATERIALS
from planner.hydraulics.nameplate import FirstPipes, Nameplate, first_station
from planner.saved.draft_file import DraftData, draft_content, parse_draft, value_at
from planner.saved.merge import differences, merged
from planner.saved.working_copy import WorkingCopy
from planner.station.display import FlowUnit, flow_unit
from planner.station.file import outline
from planner.station.keys import KeySpec
from planner.station.measures import station_measure
from planner.station.model import Efficiency, Model
from planner.station.pumps import PumpKind
from planner.station.season import Season
from planner.station.station import Station
from planner.station.tables.season import read_season
from planner.station.tables.writing import table_text
from planner.station.typed import Measure
from planner.studies.plan.document import plan_sentence
from planner.tables import SEASON, ColumnSpec, TableSource
from planner.text.messages import InputError, Key, PumpplanError, _, label
from planner.ui import menu, parts, state, visitor
from planner.ui.draft import SessionDraft
from planner.ui.form import Form
from planner.ui.inputs import choice_input
from planner.ui.marking_input import marking_input
from planner.ui.slips import show_refusal
from planner.ui.table_input import clear_table, given_flow_unit, given_source, recall_table, table_input

_TABLE = "start:season"
_NO_OTHER_STATION = "<style>.st-key-top > :first-child { visibility: hidden }</style>"
_OF_ONE_UNIT = label("Of one unit, as on its nameplate.")
_OWN_LOSSES = label(
    "In one unit's inlet, valves and bends, at its rated flow: about 1.5 m. If each unit has a pipe of its own "
    "whose size you do not know, add 3 to 4 m for each km."
)
_MAIN_LOSSES = label("With all working units running: 3 to 4 m for each km.")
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
_Loss = Annotated[float, Field(ge=0, le=1e3)]


class _Rating(Model):
    flow: Annotated[float | None, Field(gt=0, le=1e7), label("Rated flow"), _OF_ONE_UNIT] = None
    flow_unit: Annotated[FlowUnit, label("Its unit"), _OF_ONE_UNIT] = "m3/s"
    head_m: Annotated[float | None, Field(gt=0, le=1e4)] = None
    efficiency: Efficiency | None = None
    kind: PumpKind = "centrifugal"


class _Pipe(Model):
    length_m: Annotated[float | None, Field(ge=0, le=1e6)] = None
    diameter_m: Annotated[float | None, Field(ge=0.02, le=20)] = None
    material: Literal[tuple(MATERIALS)] = "steel"  # type: ignore[valid-type]


class _Price(Model):
    price: Annotated[float | None, Field(ge=0, le=1e9)] = None
    currency: Annotated[str, Field(max_length=20)] = ""


class _Made(Model):
    """The station that these figures have made, and its file as they made it."""

    id: str
    content: str


class _MendedTable(Model):
    """It stands in for the pasted table, for as long as that reads as `given`."""

    given: str
    mended: str


class _FirstFigures(Model):
    """A blank is no fault, as the page waits for it. A key named as in a station file has its title there."""

    name: Annotated[str, Field(max_length=190), label("Station's name")] = ""
    pump: Annotated[str, Field(max_length=200), label("Pump's name")] = ""
    rated: _Rating = Field(default_factory=_Rating)
    count: Annotated[int | None, Field(ge=1, le=100)] = None
    standby: Annotated[int, Field(ge=0, le=100)] = 0
    shared: bool | None = None
    discharge: _Pipe = Field(default_factory=_Pipe)
    main_losses_m: Annotated[_Loss | None, label("Or the loss in the main"), _MAIN_LOSSES] = None
    losses_m: Annotated[_Loss | None, label("Other losses of a unit"), _OWN_LOSSES] = None
    tariff: _Price = Field(default_factory=_Price)
    allow_unusual: Annotated[bool, label("Allow unusual figures")] = False
    table: _MendedTable | None = None
    made: _Made | None = None


def _blank() -> DraftData:
    """No figure is filled in, since it would be saved as the user's own."""
    return {"tariff": {"currency": "UZS"}}


def _measure(data: Mapping[str, Any], key: Key, spec: KeySpec | ColumnSpec) -> Measure:
    """The rated flow is held in the unit that is chosen beside it."""
    if key == ("rated", "flow"):
        return Measure(flow_unit(value_at(data, ("rated", "flow_unit"), "m3/s")))
    return station_measure(data, key, spec)


_DRAFT = SessionDraft("start:figures", _FirstFigures, _blank, saved=True, measures=_measure)
_FORM = Form(_DRAFT)


def is_begun() -> bool:
    """Whether something has been entered that is not yet a station."""
    recall_table(_TABLE, _TABLE)
    return "made" not in _DRAFT.data() and (_DRAFT.data() != _blank() or given_source(_TABLE) is not None)


def start_anew() -> None:
    recall_table(_TABLE, _TABLE)
    clear_table(_TABLE)
    _DRAFT.replace(_blank())


def render() -> None:
    if (made := _DRAFT.value_at(("made", "id"))) and _is_gone(made):
        _DRAFT.put(("made",), None)
    elif made and _has_moved_on(made):
        _lead_to_the_editor(made)
        return
    if _DRAFT.value_at(("made", "id")) != state.STATION.copy.id:
        st.html(_NO_OTHER_STATION)
    with parts.row():
        made = "made" in _DRAFT.data()
        st.caption(
            _("These figures have made a station, and a change here changes it.")
            if made
            else _("What you enter here is saved as you go. It becomes a station as soon as there is a plan.")
        )
        with st.popover(
            _("Start another station") if made else _("Start again"), key=_DRAFT.widget_key(("anew",))
        ):
            st.button(_("Clear this page"), "start:anew", on_click=start_anew, type="primary")
    st.subheader(_("1. Paste the season table"), anchor=False)
    st.caption(
        _("Copy it from your spreadsheet as it is, with its headers: periods, flows and water levels.")
    )
    season = table_input(_TABLE, read_season, SEASON, _TABLE)
    st.subheader(_("2. Give the nameplate"), anchor=False)
    _ask_for_the_nameplate()
    st.markdown(f"**{_('The pipe from the pumps to the outlet')}**")
    _ask_for_the_pipe()
    st.subheader(_("3. Read the plan"), anchor=False)
    _FORM.edit_side_by_side([("name",), *(("tariff", name) for name in _Price.model_fields)])
    with st.container():
        _offer_ways_back(season)
    with parts.answering(st.container()):
        if faults := _DRAFT.faults():
            parts.show_faults(map(_FORM.worded, faults))
        elif (lacking := _lacking(season, _DRAFT.checked())) or season is None:
            st.info(
                parts.plain(
                    _("The plan appears here once you have given: {lacking}.", lacking="; ".join(lacking))
                )
            )
        else:
            _plan(_station(_mended_season(season) or season, _DRAFT.checked()), season)


def _is_gone(station: str) -> bool:
    with suppress(InputError):
        return not visitor.folder().knows(station) or visitor.folder().content(station) is None
    return False


def _has_moved_on(station: str) -> bool:
    """Whether something that these figures gave it has been changed elsewhere, so that they no longer describe it."""
    if not (content := _DRAFT.value_at(("made", "content"))):
        return False
    made = parse_draft(Station, content.encode(), "", {})
    now = state.draft() if station == state.STATION.copy.id else state.copy_of(station).base
    return any(
        key[0] in ("season", "pumps", "pipeline", "tariff", "display") for key in differences(made, now)
    )


def _lead_to_the_editor(station: str) -> None:
    st.info(_("The station that this page made has since been changed. Go on with it in the editor."))
    with st.container(horizontal=True):
        if st.button(_("Edit the station"), "start:edit", type="primary"):
            state.open_station(station)
            st.switch_page(menu.page("station"))
        st.button(_("Start another station"), "start:anew", on_click=start_anew)


def _ask_for_the_nameplate() -> None:
    with st.expander(_("Fill it in from the pump's marking"), key="start:by_marking"):
        if keys := marking_input("start:marking"):
            rated = keys["rated"]
            given = {"head_m": rated.get("head_m"), "kind": rated.get("kind")}
            if flow := rated.get("flow_m3s"):
                given |= {"flow": round(3600 * flow, 6), "flow_unit": "m3/h"}
            _DRAFT.put(("rated",), _DRAFT.value_at(("rated",), {}) | {k: v for k, v in given.items() if v})
            _DRAFT.put(("pump",), keys["name"])
    _FORM.edit_side_by_side(
        [("pump",), *(("rated", name) for name in _Rating.model_fields), ("count",), ("standby",)]
    )


def _ask_for_the_pipe() -> None:
    def answer(shared: bool) -> None:
        _DRAFT.put(("shared",), shared)
        _DRAFT.put(("main_losses_m",), None)

    titles = {False: _("No, each unit has its own pipe"), True: _("Yes, they pump into one main")}
    question = _("Do the units share a main?")
    choice_input(
        st.radio,
        _DRAFT,
        ("shared",),
        question,
        titles,
        lambda: _DRAFT.value_at(("shared",)),
        answer,
        horizontal=True,
    )
    in_main = [("main_losses_m",)] if _DRAFT.value_at(("shared",)) else []
    _FORM.edit_side_by_side([*(("discharge", name) for name in _Pipe.model_fields), *in_main])
    _FORM.edit_side_by_side([("losses_m",)])
    st.caption(
        _(
            "If you do not know them, an efficiency of 80 to 85 % and other losses of 1.5 m are illustrative values."
        )
    )


def _lacking(season: Season | None, given: _FirstFigures) -> list[str]:
    sizes = (given.discharge.length_m, given.discharge.diameter_m)
    keys: list[Any] = [
        *(("rated", name) for name in ("flow", "head_m", "efficiency")),
        ("count",),
        ("losses_m",),
    ]
    if sizes != (None, None) or (given.shared and given.main_losses_m is None):
        keys += [("discharge", "length_m"), ("discharge", "diameter_m")]
    blank = [key for key in (*keys, ("tariff", "price")) if _DRAFT.value_at(key) is None]
    return [
        *([_("Season table")] if season is None else []),
        *([_("whether the units share a main")] if given.shared is None and given.count != 1 else []),
        *(str(_DRAFT.spec(key).title).partition(", ")[0] for key in blank),
    ]


def _station(season: Season, given: _FirstFigures) -> Station:
    plate = given.rated.model_dump() | {
        "name": given.pump or "P1",
        "count": given.count,
        "standby": given.standby,
    }
    pipes = {
        "shared": bool(given.shared),
        "pipe": given.discharge.model_dump() if given.discharge.diameter_m else None,
        "losses_m": given.losses_m,
        "main_losses_m": given.main_losses_m or 0,
    }
    return first_station(
        season,
        Nameplate.checked(plate),
        FirstPipes.checked(pipes),
        name=given.name,
        plan={"allow_unusual": given.allow_unusual},
        tariff=given.model_dump()["tariff"],
        display={"pump_flow": given.rated.flow_unit, "demand": given_flow_unit(_TABLE)},
    )


def _plan(station: Station, pasted: Season) -> None:
    data = outline(station)
    content = draft_content(Station, data).decode()
    if content != _DRAFT.value_at(("made", "content")):
        _save(data, content)
        st.rerun()
    made = _DRAFT.value_at(("made", "id"))
    with st.container():
        if made == state.STATION.copy.id:
            _show_plan(pasted)
    if st.button(_("Open the full plan"), "start:open", type="primary"):
        state.open_station(made)
        start_anew()
        st.switch_page(menu.page("plan"))


def _show_plan(pasted: Season) -> None:
    try:
        plan = state.plan()
    except PumpplanError as error:
        take = partial(_take_mend, pasted)
        show_refusal(error.messages, take, lambda: _DRAFT.put(("allow_unusual",), True))
    else:
        parts.show_answer(plan_sentence(plan, state.station().tariff.currency))
        parts.show_warnings(plan.warnings)


def _take_mend(pasted: Season, mended: Station, keys: tuple[Key, ...]) -> None:
    """Into this page's own figures, since the station is made from them again at each change."""
    _DRAFT.collect()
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
    st.session_state[_LAST_MEND] = {key: _DRAFT.value_at(key) for key in changes}, changes
    _put_all(changes)


def _rated_flow(flow_m3s: float) -> dict[Key, Any]:
    """The typed figure stays, if one of the units on offer makes it right."""
    typed = _DRAFT.value_at(("rated", "flow"), 0)
    for unit in get_args(FlowUnit):
        if math.isclose(typed * flow_unit(unit).size, flow_m3s):
            return {("rated", "flow_unit"): unit}
    return {("rated", "flow"): flow_m3s, ("rated", "flow_unit"): "m3/s"}


def _put_all(values: dict[Key, Any]) -> None:
    for key, value in values.items():
        _DRAFT.put(key, value)


def _mended_season(pasted: Season | None) -> Season | None:
    table = _DRAFT.value_at(("table",))
    holds = pasted and table and table["given"] == table_text(pasted)
    return read_season(TableSource("", table["mended"]))[0] if holds else None


def _offer_ways_back(pasted: Season | None) -> None:
    """The bar's Undo is not on this page."""
    before, after = st.session_state.get(_LAST_MEND, ({}, {}))
    if any(_DRAFT.value_at(key) != value for key, value in after.items()):
        before = {}
    with parts.row():
        if _mended_season(pasted):
            st.caption(_("The plan takes the table with your correction. The pasted cells are unchanged."))
            before = before or {("table",): None}
        if before:
            st.button(_("Undo the correction"), "start:undo", on_click=_put_all, args=(before,))
    if _DRAFT.value_at(("allow_unusual",)):
        _FORM.edit_side_by_side([("allow_unusual",)])


def _save(data: DraftData, content: str) -> None:
    """As a new station, or as a change to the one made before. What other pages have changed in that stays."""

    def make(figures: WorkingCopy) -> None:
        if "made" not in figures.base:
            figures.sync(figures.base | {"made": {"id": figures.folder.add_named(data), "content": ""}})

    # In one step, so that a run that is abandoned half way makes no second station.
    _DRAFT.sync(make)
    made = dict(_DRAFT.value_at(("made",)))
    if made["id"] != state.STATION.copy.id:
        state.open_station(made["id"])
    # Blank between the two, so that a run that is abandoned there does not take this for a change elsewhere.
    _DRAFT.put(("made", "content"), "")
    before = parse_draft(Station, made["content"].encode(), "", {}) if made["content"] else None
    state.set_draft(
        merged(before, data, state.draft())[0]
        if before
        else state.draft() | {key: part for key, part in data.items() if key != "name"}
    )
    _DRAFT.put(("made", "content"), content)
