"""A refusal on a page. Where a figure is out of scale, it has a button for each offered value, and one to go on."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, suppress

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from planner.station.scale.diagnosis import UnitSlip
from planner.station.scale.wording import WAY_ON, field_key, without_file_advice
from planner.station.station import Station
from planner.text.messages import InputError, Key, Message, _, key_text
from planner.ui import parts, state, subject
from planner.ui.mending import with_mend
from planner.ui.station_bar import key_titles

Take = Callable[[Station, tuple[Key, ...]], None]
"""Given the mended station, and the keys of the figures that were misread."""


def answering_for_station(place: DeltaGenerator) -> AbstractContextManager[None]:
    """`parts.answering`, for an answer that is worked out from the open station."""
    return parts.answering(place, show_refusal)


def show_refusal(
    messages: Sequence[Message],
    take: Take = lambda mended, _keys: state.set_station(mended),
    allow: Callable[[], None] = lambda: state.put(("plan", "allow_unusual"), True),
) -> None:
    if WAY_ON not in messages or state.faults():
        parts.show_faults(messages)
        return
    slips = state.station().unit_slips
    keys = [field_key(mend.misreading.keys[0]) for slip in slips for mend in slip.mends]
    titles = {key_text(key): key_titles([key]) for key in keys}
    parts.show_faults(without_file_advice(each, titles) for each in messages if each != WAY_ON)
    for slip in slips:
        if slip.messages[0] in messages:
            _offer_mends(slip, take)
    st.button(_("The figures are true as they stand"), subject.unique_key("slip:allow"), on_click=allow)


def _offer_mends(slip: UnitSlip, take: Take) -> None:
    for mend in slip.mends:
        keys = mend.misreading.keys
        with suppress(InputError):
            mended = with_mend(state.station(), mend)
            with parts.row():
                # A button that stands for another offer must be another button, or a second click would take that.
                key = subject.unique_key(f"slip:{keys}:{mend.misreading.unit.size}")
                st.button(parts.plain(mend.title), key, on_click=take, args=(mended, keys), type="primary")
                changed = key_titles(map(field_key, (*keys, *mend.following)))
                st.caption(parts.plain(_("This changes: {keys}.", keys=changed)))
