"""Everything that a station file holds, and opening and saving one."""

from collections.abc import Callable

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
    sections: dict[str, Callable[[], None]] = {
        _("Season"): _season,
        _("Pumps"): _pumps,
        _("Pipes and site"): lambda: _blocks("pipeline", "site", "loss_estimate"),
        _("Tariff"): _tariff,
        _("Limits and outages"): lambda: _blocks("plan", "outages"),
        _("Storage"): lambda: _blocks("storage", "schedule"),
        _("Scenarios"): lambda: _blocks("scenarios"),
        _("Economics"): lambda: _blocks("economics"),
    }
    for tab, draw in zip(st.tabs(list(sections)), sections.values(), strict=True):
        with tab:
            draw()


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


def _blocks(*names: str) -> None:
    for name in names:
        edit((name,))


def _season() -> None:
    edit_keys((), ("name", "year", "season"))
    edit(("notes",))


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
