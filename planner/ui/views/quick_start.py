"""From nothing to a station of one's own: paste the table, give the nameplate and the pipe, read the plan."""

from functools import partial

import streamlit as st

from planner.saved.draft_file import draft_content
from planner.station.file import outline
from planner.station.season import Season
from planner.station.station import Station
from planner.studies.plan.document import plan_sentence
from planner.tables import SEASON
from planner.text.messages import PumpplanError, _
from planner.ui import menu, parts, state
from planner.ui.inputs import choice_input
from planner.ui.marking_input import marking_input
from planner.ui.slips import show_refusal
from planner.ui.table_input import clear_table, given_source, recall_table, table_input
from planner.ui.tracing.window import offer_tracing
from planner.ui.wizard.figures import (
    FIGURES,
    FORM,
    SEASON_BOX,
    PipeSize,
    Price,
    Rating,
    blank,
    follow_name,
    has_moved_on,
    is_gone,
    save_station,
    station_from,
    still_lacking,
)
from planner.ui.wizard.mends import offer_ways_back, overrule, table_correction, take_mend

_NO_OTHER_STATION = "<style>.st-key-top .stMarkdown p { display: none }</style>"


def is_begun() -> bool:
    """Whether something has been entered that is not yet a station."""
    recall_table(SEASON_BOX, SEASON_BOX)
    return "made" not in FIGURES.data() and (
        FIGURES.data() != blank() or given_source(SEASON_BOX) is not None
    )


def start_anew() -> None:
    recall_table(SEASON_BOX, SEASON_BOX)
    clear_table(SEASON_BOX)
    FIGURES.replace(blank())


def render() -> None:
    if (made := FIGURES.value_at(("made", "id"))) and is_gone(made):
        FIGURES.put(("made",), None)
    elif made and has_moved_on(made):
        _lead_to_the_editor(made)
        return
    elif made:
        follow_name(made)
    if FIGURES.value_at(("made", "id")) != state.STATION.copy.id:
        st.html(_NO_OTHER_STATION)
    with parts.row():
        made = "made" in FIGURES.data()
        st.caption(
            _("These figures have made a station, and a change here changes it.")
            if made
            else _("What you enter here is saved as you go. It becomes a station as soon as there is a plan.")
        )
        with st.popover(
            _("Start another station") if made else _("Start again"), key=FIGURES.widget_key(("anew",))
        ):
            st.button(_("Clear this page"), "start:anew", on_click=start_anew, type="primary")
    st.subheader(_("1. Paste the season table"), anchor=False)
    st.caption(
        _("Copy it from your spreadsheet as it is, with its headers: periods, flows and water levels.")
    )
    season = table_input(SEASON_BOX, table_correction(), SEASON, SEASON_BOX, on_choice=overrule)
    st.subheader(_("2. Give the nameplate"), anchor=False)
    _ask_for_the_nameplate()
    offer_tracing(("pumps", 0) if FIGURES.value_at(("made", "id")) == state.STATION.copy.id else None)
    st.markdown(f"**{_('The pipe from the pumps to the outlet')}**")
    _ask_for_the_pipe()
    st.subheader(_("3. Read the plan"), anchor=False)
    FORM.edit_side_by_side([("name",), *(("tariff", name) for name in Price.model_fields)])
    with st.container():
        offer_ways_back(season)
    with parts.answering(st.container()):
        if faults := FIGURES.faults():
            parts.show_faults(map(FORM.worded, faults))
        elif (lacking := still_lacking(season, FIGURES.checked())) or season is None:
            st.info(
                parts.plain(
                    _("The plan appears here once you have given: {lacking}.", lacking="; ".join(lacking))
                )
            )
        else:
            _plan(station_from(season, FIGURES.checked()), season.pasted)


def _lead_to_the_editor(station: str) -> None:
    st.info(_("The station that this page made has since been changed. Go on with it in the editor."))
    with st.container(horizontal=True):
        if st.button(_("Edit the station"), "start:edit", type="primary"):
            state.open_station(station)
            st.switch_page(menu.page("station"))
        st.button(_("Start another station"), "start:anew", on_click=start_anew)
    if station == state.STATION.copy.id:
        with parts.answering(st.container()):
            plan = state.plan()
            parts.show_answer(plan_sentence(plan, state.station().tariff.currency))
            parts.show_warnings(plan.warnings)


def _ask_for_the_nameplate() -> None:
    with st.expander(_("Fill it in from the pump's marking"), key="start:by_marking"):
        if keys := marking_input("start:marking"):
            rated = keys["rated"]
            given = {"head_m": rated.get("head_m"), "kind": rated.get("kind")}
            if flow := rated.get("flow_m3s"):
                given |= {"flow": round(3600 * flow, 6), "flow_unit": "m3/h"}
            FIGURES.put(("rated",), FIGURES.value_at(("rated",), {}) | {k: v for k, v in given.items() if v})
            FIGURES.put(("pump",), keys["name"])
    FORM.edit_side_by_side(
        [("pump",), *(("rated", name) for name in Rating.model_fields), ("count",), ("standby",)]
    )


def _ask_for_the_pipe() -> None:
    def answer(shared: bool) -> None:
        FIGURES.put(("shared",), shared)
        if shared:
            FIGURES.take_back(("main_losses_m",), None)
        else:
            FIGURES.set_aside(("main_losses_m",))

    titles = {False: _("No, each unit has its own pipe"), True: _("Yes, they pump into one main")}
    question = _("Do the units share a main?")
    choice_input(
        st.radio,
        FIGURES,
        ("shared",),
        question,
        titles,
        lambda: FIGURES.value_at(("shared",)),
        answer,
        horizontal=True,
    )
    in_main = [("main_losses_m",)] if FIGURES.value_at(("shared",)) else []
    FORM.edit_side_by_side([*(("discharge", name) for name in PipeSize.model_fields), *in_main])
    FORM.edit_side_by_side([("losses_m",)])
    st.caption(
        _(
            "If you do not know them, an efficiency of 80 to 85 % and other losses of 1.5 m are illustrative values."
        )
    )


def _plan(station: Station, pasted: Season) -> None:
    data = outline(station)
    content = draft_content(Station, data).decode()
    if content != FIGURES.value_at(("made", "content")):
        save_station(data, content)
        st.rerun()
    made = FIGURES.value_at(("made", "id"))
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
        take = partial(take_mend, pasted)
        show_refusal(error.messages, take, lambda: FIGURES.put(("allow_unusual",), True))
    else:
        parts.show_answer(plan_sentence(plan, state.station().tariff.currency))
        under_the_table = {each.text for each in pasted.remarks.messages}
        parts.show_warnings(each for each in plan.warnings if each.text not in under_the_table)
