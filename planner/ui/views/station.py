"""Everything that a station file holds. What a first plan needs comes first, and the rest folds away."""

from typing import Any

import streamlit as st

from planner.station.file import outline
from planner.station.tariff import uzbek_zones
from planner.studies.plan.document import plan_sentence
from planner.text.messages import Key, PumpplanError, _, label
from planner.ui import menu, parts, state, station_files
from planner.ui.fields import STATION_FORM, edit, edit_keys
from planner.ui.lazy import lazy_tabs
from planner.ui.parts import plain
from planner.ui.slips import show_refusal
from planner.ui.station_bar import key_titles

_PUMP_BASICS = ("name", "count", "standby")
_OWN_PIPES = ("discharge", "suction", "branch_k", "suction_k")
_OF_A_MARKET = ("timezone", "prices")
_PLACED = (
    "format",
    "accepted",
    "log",
    "name",
    "year",
    "season",
    "limits",
    "display",
    "pumps",
    "pipeline",
    "tariff",
    "storage",
    "sump",
    "schedule",
)


def render() -> None:
    with st.container(horizontal=True):
        station_files.offer_saving()
        station_files.offer_import()
        station_files.offer_versions()
    summary = st.container(key="summary")
    tabs = {
        _("Season"): _season,
        _("Pumps"): _pumps,
        _("Pipes"): _pipes,
        _("Tariff"): _tariff,
        _("Storage"): _storage,
        _("More"): _more,
    }
    lazy_tabs("station:tabs", tabs)
    # Last, so that the fields need not wait for the plan.
    with summary:
        _summary()


def _summary() -> None:
    if faults := state.faults():
        in_tables = state.STATION.table_faults
        in_cells = [fault for each in in_tables.values() for fault in each]
        tables = (
            label("{table}: see the faults under the table.", table=key_titles([key])) for key in in_tables
        )
        parts.show_faults([*tables, *(STATION_FORM.worded(each) for each in faults if each not in in_cells)])
        return
    if not (station := state.station()).season and station.basin and station.schedule.series:
        st.page_link(menu.page("schedule"))
        return
    try:
        sentence = plan_sentence(state.plan(), state.station().tariff.currency)
    except PumpplanError as error:
        show_refusal(error.messages)
    else:
        st.markdown(plain(sentence))


def _season() -> None:
    STATION_FORM.edit_side_by_side([("name",), ("year",), ("display", "demand")])
    edit(("season",))
    STATION_FORM.edit_side_by_side([("limits", "water_m3"), ("limits", "energy_kwh")])


def _pumps() -> None:
    edit_keys(("display",), ("pump_flow",))
    STATION_FORM.show_faults_at(("pumps",))
    for index in range(len(STATION_FORM.pump_names())):
        with st.container(border=True):
            _pump(("pumps", index))
    st.button(_("Add a pump type"), "station:add_pump", on_click=_add_pump, icon=":material/add:")


def _pump(key: Key) -> None:
    edit_keys(key, _PUMP_BASICS)
    STATION_FORM.edit_curve_source(key)
    STATION_FORM.show_faults_at(key)
    _remark_on_pipes(key, _("Its pipes are on the Pipes tab."))
    STATION_FORM.edit_folded(
        key, (), _("Motor, drive, wear and more"), but=(*_PUMP_BASICS, *_OWN_PIPES, "curve", "rated")
    )
    STATION_FORM.offer_removal(key)


def _own_pipes(pump: dict[str, Any]) -> dict[str, Any]:
    return {name: pump[name] for name in _OWN_PIPES if pump.get(name)}


def _add_pump() -> None:
    """With the pipes of the type before it. With none, the plan would favour it for a loss that it does have."""
    state.STATION.collect()
    pumps, taken = state.value_at(("pumps",), []), STATION_FORM.pump_names()
    name = next(
        f"P{number}" for number in range(len(taken) + 1, 2 * len(taken) + 2) if f"P{number}" not in taken
    )
    pipes = next(filter(None, map(_own_pipes, reversed(pumps))), {})
    state.STATION.append(("pumps",), {"name": name, "rated": {}} | pipes)


def _remark_on_pipes(key: Key, where: str = "") -> None:
    pumps = state.value_at(("pumps",))
    own, before = _own_pipes(state.value_at(key)), pumps[: int(key[1])]
    with st.container():
        if not own and any(map(_own_pipes, pumps)):
            text = _("This type has no pipe loss, though another has. The plan will favour it.")
            st.warning(f"{text} {where}")
        elif own and (alike := next((pump for pump in before if _own_pipes(pump) == own), None)):
            text = _(
                "This type has the same pipes as {pump}. Change them if they differ.",
                pump=alike.get("name", ""),
            )
            st.info(f"{plain(text)} {where}")


def _pipes() -> None:
    edit_keys(("display",), ("diameter",))
    for index, name in enumerate(STATION_FORM.pump_names()):
        with st.container(border=True):
            st.markdown(f"##### {plain(_('Own pipes of each unit of {pump}', pump=name or ''))}")
            _remark_on_pipes(("pumps", index))
            edit_keys(("pumps", index), _OWN_PIPES)
    with st.container(border=True):
        st.markdown(f"##### {_('The main, if the units share one')}")
        STATION_FORM.show_faults_at(("pipeline",))
        STATION_FORM.edit_folded(("pipeline",), ("main", "main_k"), _("Fouling and profile"))


def _tariff() -> None:
    STATION_FORM.show_faults_at(("tariff",))
    edit_keys(
        ("tariff",), (name for name in state.STATION.spec(("tariff",)).keys if name not in _OF_A_MARKET)
    )
    st.button(
        _("Use the three zones of Uzbekistan"),
        state.STATION.widget_key(("tariff", "preset")),
        on_click=lambda: state.put(("tariff", "zones"), outline(uzbek_zones())),
    )
    st.caption(
        _(
            "Press reports give these zones for large consumers: ×1.5 at 06–09 and 17–22, ÷1.5 at 22–06. "
            "Check your own contract: it is unconfirmed whether state irrigation stations are billed by them."
        )
    )
    STATION_FORM.fold(
        _("A market's prices, and the time zone"),
        ("tariff", "prices"),
        lambda: edit_keys(("tariff",), _OF_A_MARKET),
    )


def _storage() -> None:
    for name, other in (("storage", "sump"), ("sump", "storage")):
        with st.container():
            if state.value_at((other,)) is None or state.value_at((name,)) is not None:
                edit((name,))
    _folded("schedule")


def _more() -> None:
    """Every key that no other tab has, so that none is out of reach."""
    for name in state.STATION.spec(()).keys:
        if name not in _PLACED:
            _folded(name)


def _folded(name: str) -> None:
    STATION_FORM.fold(plain(state.STATION.spec((name,)).title), (name,), lambda: edit((name,)))
