"""The open station's file: saving it elsewhere, bringing one in, and its earlier versions."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import PurePosixPath
from typing import Any

import streamlit as st

from planner.saved.draft_file import copied, draft_content, parse_draft
from planner.saved.folder import station_stem
from planner.saved.ledger import LedgerCopy, carrying, take_carried
from planner.saved.merge import differences
from planner.saved.versions import Versions
from planner.saved.working_copy import StationCopy
from planner.station.station import Station
from planner.station.toml_input import parse_toml
from planner.text.language import current_language
from planner.text.messages import InputError, Message, _
from planner.ui import parts, session_results, state, visitor
from planner.ui.station_bar import key_titles
from planner.ui.toml_upload import toml_upload
from planner.ui.versions import choose_version


def offer_saving() -> None:
    """An unfinished station too."""
    data = copied(state.draft())
    name = f"{station_stem(str(data.get('name', '')))}.toml"
    ledger = partial(LedgerCopy, visitor.folder(), state.STATION.copy.id)
    parts.offer_file(
        _("Save the station file"), name, lambda: carrying(draft_content(Station, data), ledger().rows)
    )
    parts.show_faults((kept := ledger()).out_of_reach or ([kept.damage] if kept.damaged else ()))


def offer_import() -> None:
    def take(content: bytes, name: str, beside: Mapping[str, bytes]) -> tuple[Message, ...]:
        data = parse_draft(Station, content, name, beside)
        state.add_station({"name": PurePosixPath(name).stem} | data)
        take_carried(visitor.folder(), state.STATION.copy.id, content)
        return ()

    with st.popover(_("Open a station file"), icon=":material/upload:"):
        title = _("A station file, with any tables that it names. It is added to your stations.")
        toml_upload(title, "station:import", take)


def offer_versions() -> None:
    copy = state.STATION.copy
    fold = st.popover(
        _("Earlier versions"),
        icon=":material/history:",
        disabled=not isinstance(copy, StationCopy),
        key="station:versions",
        on_change="rerun",
    )
    if fold.open and isinstance(copy, StationCopy):
        with fold, st.container(width=480):
            _choose_version(copy)


def _choose_version(copy: StationCopy) -> None:
    versions = copy.folder.versions(copy.id)
    names = versions.names()
    inputs = (copy.id, names, current_language())
    notes = session_results.remembered("versions", inputs, lambda: _version_notes(versions, names))
    version = choose_version(names, f"station:version:{copy.id}", notes)
    try:
        data = copy.version(version)
    except InputError as error:
        parts.show_faults(error.messages)
    else:
        if changes := key_titles(differences(copy.base, data)):
            st.caption(parts.plain(_("It differs from the present one in: {keys}.", keys=changes)))
        st.button(
            _("Go back to this version"),
            on_click=state.set_draft,
            args=(data,),
            type="primary",
            disabled=not changes,
        )
    parts.offer_file(
        _("Save this version as a file"), f"{version}.toml", lambda: versions.content(version) or b""
    )


def _version_notes(versions: Versions, names: list[str]) -> dict[str, str]:
    """What each version changed."""
    notes: dict[str, str] = {}
    before: dict[str, Any] | None = None
    for name in names:
        change = _("damaged")
        with suppress(InputError):
            data = parse_toml(versions.content(name) or b"", name)
            change, before = "" if before is None else key_titles(differences(before, data)), data
        notes[name] = change
    return notes
