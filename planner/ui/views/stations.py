"""The first screen: what this is, the visitor's stations, a new one, and the examples."""

import streamlit as st

from planner.saved.folder import ListedStation
from planner.station.examples import EXAMPLES
from planner.text.messages import _
from planner.ui import menu, parts, state, visitor
from planner.ui.parts import plain
from planner.ui.station_files import offer_import
from planner.ui.views import quick_start


def render() -> None:
    st.markdown(
        _(
            "pumpplan plans an irrigation pumping station. From your table of flows and water levels, and the "
            "pumps' nameplates or curves, it finds which units to run and when, and what the water and the "
            "energy come to."
        )
    )
    _offer_new()
    folder = visitor.folder()
    with st.container():
        for station in folder.stations():
            frame = st.container(border=True, key=f"listed:{station.id}")
            with parts.answering(frame), st.container(horizontal=True, vertical_alignment="center"):
                _show(station)
    with st.container():
        _offer_removed(folder.removed())
    if folder.is_owners:
        st.caption(plain(_("Every change is saved at once, in {folder}.", folder=folder.files.root)))
    else:
        st.caption(_("Every change is saved at once on the server, for this browser alone."))
    st.subheader(_("Examples"), anchor=False)
    st.caption(_("Their figures are illustrative. A change to one makes your own copy."))
    with st.container(horizontal=True):
        for name, title in EXAMPLES.items():
            if st.button(str(title), f"example:{name}"):
                _open(name)


def _offer_new() -> None:
    with st.container(horizontal=True):
        begun = quick_start.is_begun()
        title = _("Continue the new station") if begun else _("New station")
        if st.button(title, "stations:new", type="primary", icon=":material/add:"):
            if not begun:
                quick_start.start_anew()
            st.switch_page(menu.page("quick_start"))
        offer_import()
        if st.button(_("Start with an empty station"), "stations:empty", type="tertiary"):
            state.add_station({"pumps": [{"name": "P1", "rated": {}}]})
            st.switch_page(menu.page("station"))


def _open(station: str) -> None:
    """At its plan, or in the editor while it lacks what a plan needs."""
    state.open_station(station)
    needs = (("season",), ("pumps",), ("tariff", "price"))
    unfinished = state.faults() or any(state.value_at(key) is None for key in needs)
    st.switch_page(menu.page("station" if unfinished else "plan"))


def _show(station: ListedStation) -> None:
    badges = [
        f":blue-badge[{_('open')}]" * (station.id == state.STATION.copy.id),
        f":orange-badge[{_('unfinished')}]" * station.unfinished,
        f":red-badge[{_('damaged')}]" * bool(station.faults),
    ]
    about = f"{plain(station.file)} · {visitor.local_time(station.changed)}"
    st.markdown(f"**{plain(station.name)}** {' '.join(badges)}  \n:small[:gray[{about}]]", width="stretch")
    opened = st.button(_("Open"), f"open:{station.id}")
    copied = st.button(_("Copy"), f"copy:{station.id}", type="tertiary", icon=":material/content_copy:")
    # Under a key that holds the name, so that it closes when the name has changed.
    with (
        st.popover(
            _("Rename"), type="tertiary", icon=":material/edit:", key=f"rename:{station.id}:{station.name}"
        ),
        st.form(f"naming:{station.id}:{station.name}", border=False),
    ):
        name = st.text_input(_("New name"), station.name, max_chars=200).strip()
        renamed = st.form_submit_button(_("Rename"), type="primary")
    removed = st.button(_("Remove"), f"remove:{station.id}", type="tertiary", icon=":material/delete:")
    if opened:
        _open(station.id)
    elif copied:
        state.add_station(state.copy_of(station.id).base)
    elif renamed and name not in ("", station.name):
        _rename(station.id, visitor.folder().free_name(name))
    elif removed:
        _remove(station.id)
    else:
        return
    st.rerun()


def _rename(station: str, name: str) -> None:
    if station == state.STATION.copy.id:
        state.put(("name",), name)
    else:
        copy = state.copy_of(station)
        copy.sync(copy.base | {"name": name})


def _remove(station: str) -> None:
    visitor.folder().remove(station)
    st.session_state["stations:removed"] = station
    if station == state.STATION.copy.id:
        others = (each.id for each in visitor.folder().stations() if not each.faults)
        state.open_station(next(others, state.FIRST_EXAMPLE))


def _offer_removed(removed: list[ListedStation]) -> None:
    def offer(station: ListedStation, text: str) -> None:
        with parts.row():
            st.markdown(plain(text), width="stretch")
            st.button(
                _("Put it back"), f"back:{station.id}", on_click=visitor.folder().put_back, args=(station.id,)
            )

    latest = st.session_state.get("stations:removed")
    for station in removed:
        if station.id == latest:
            offer(station, _("«{name}» has been removed.", name=station.name))
    if older := [station for station in removed if station.id != latest]:
        with parts.fold(_("Removed stations: {count}", count=len(older))):
            for station in older:
                offer(station, f"{station.name} · {visitor.local_time(station.changed)}")
