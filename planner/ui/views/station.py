"""Everything that a station file holds, and opening and saving one."""

from itertools import chain

import streamlit as st

from planner.station.examples import EXAMPLES, translated_example
from planner.station.file import outline, parse_station, station_text
from planner.station.tariff import uzbek_zones
from planner.studies.plan.document import plan_sentence
from planner.text.messages import Key, PumpplanError, _
from planner.ui import parts, state
from planner.ui.fields import STATION_FORM, edit, edit_keys

_PUMP_BASICS = ("name", "count", "standby", "motor_efficiency", "branch_k")


def render() -> None:
    _files()
    with st.container(key="summary"):
        _summary()
    tabs = _tabs()
    for tab, names in zip(st.tabs(list(tabs)), tabs.values(), strict=True):
        with tab:
            _edit(names)


def _tabs() -> dict[str, list[str]]:
    """Each tab's keys. Any key that is not named here has a last tab, so that none is out of reach."""
    tabs = {
        _("Season"): ["name", "year", "season", "notes"],
        _("Pumps"): ["pumps"],
        _("Pipes and site"): ["pipeline", "site", "loss_estimate"],
        _("Tariff"): ["tariff"],
        _("Limits and outages"): ["plan", "outages"],
        _("Storage"): ["storage", "schedule"],
        _("Scenarios"): ["scenarios"],
        _("Economics"): ["economics"],
    }
    placed = {"format", "accepted", *chain(*tabs.values())}
    if others := [name for name in state.STATION.spec(()).keys if name not in placed]:
        tabs[_("Other")] = others
    return tabs


def _edit(names: list[str]) -> None:
    match names:
        case ["pumps"]:
            _pumps()
        case ["tariff"]:
            _tariff()
        case [*first, "notes"]:  # The notes' box needs the whole width.
            edit_keys((), first)
            edit(("notes",))
        case _:
            edit_keys((), names)


def _files() -> None:
    with st.container(horizontal=True):
        if state.faults():
            st.button(_("Save the station file"), disabled=True, help=_("Mend the faults first."))
        else:
            station = state.station()
            parts.offer_file(
                _("Save the station file"), "station.toml", lambda: station_text(station), primary=True
            )
        with st.popover(_("Open a station file")):
            STATION_FORM.offer_opening(
                _("A station file, with any tables that it names. It replaces the station here."),
                lambda content, name, beside: (parse_station(content, name, beside), ()),
            )
        with st.popover(_("Open an example")):
            st.caption(_("It replaces the station here."))
            for name, title in EXAMPLES.items():
                # Made here and not in the callback, which runs before the language is set.
                st.button(
                    str(title), on_click=state.set_station, args=(translated_example(name),), width="stretch"
                )


def _summary() -> None:
    try:
        sentence = plan_sentence(state.plan(), state.station().tariff.currency)
    except PumpplanError as error:
        parts.show_faults(error.messages)
    else:
        st.markdown(parts.plain(sentence))


def _pumps() -> None:
    taken = STATION_FORM.pump_names()
    STATION_FORM.show_faults_at(("pumps",))
    for index in range(len(taken)):
        with st.container(border=True):
            _pump(("pumps", index))
    name = next(
        f"P{number}" for number in range(len(taken) + 1, 2 * len(taken) + 2) if f"P{number}" not in taken
    )
    new = {"name": name, "rated": {}}
    st.button(
        _("Add a pump type"), on_click=state.STATION.append, args=(("pumps",), new), icon=":material/add:"
    )


def _pump(key: Key) -> None:
    STATION_FORM.show_faults_at(key)
    edit_keys(key, _PUMP_BASICS)
    STATION_FORM.edit_curve_source(key)
    with st.expander(_("Motor, drive, wear and own pipes")):
        edit_keys(
            key,
            [name for name in state.STATION.spec(key).keys if name not in (*_PUMP_BASICS, "curve", "rated")],
        )
    STATION_FORM.offer_removal(key)


def _tariff() -> None:
    edit(("tariff",))
    st.button(
        _("Use the three zones of Uzbekistan"),
        state.STATION.widget_key(("tariff", "preset")),
        on_click=_use_uzbek_zones,
    )
    st.caption(
        _(
            "Press reports give these zones for large consumers: ×1.5 at 06–09 and 17–22, ÷1.5 at 22–06. "
            "Check your own contract: it is unconfirmed whether state irrigation stations are billed by them."
        )
    )


def _use_uzbek_zones() -> None:
    state.put(("tariff", "zones"), outline(uzbek_zones()))
    state.redraw_fields()
