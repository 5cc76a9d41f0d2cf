"""A result's warnings on a page, each with a way to accept it, and the accepted ones with a way back."""

from collections.abc import Callable, Iterable

import streamlit as st

from planner.documents import Warnings
from planner.station.file import outline
from planner.station.hints import titled
from planner.station.station import MOST_ACCEPTED, AcceptedWarning
from planner.text.acceptance import accepting, can_be_accepted, covers, gist
from planner.text.messages import Message, _
from planner.ui import parts, state, subject


def show_with_acceptance(warnings: Warnings) -> None:
    with accepting(subject.accepted()):
        standing, accepted = warnings.standing(), warnings.accepted()
    offered = subject.is_about_station() and not warnings.prominent
    parts.show_warnings(standing, warnings.prominent, _offer_to_accept if offered else None)
    if accepted:
        with parts.fold(_("Accepted warnings: {count}", count=len(accepted))):
            for warning in accepted:
                with parts.row():
                    st.caption(parts.plain(titled(warning)))
                    _button(_("Show again"), _take_back, warning)


def _offer_to_accept(warning: Message) -> None:
    if can_be_accepted(warning):
        _button(
            _("Accept"), _accept, warning, _("It is folded away for this station, until its figures change.")
        )


def _button(title: str, act: Callable[[Message], None], warning: Message, explanation: str = "") -> None:
    key = subject.unique_key(f"{act.__name__}:{gist(warning).text}")
    st.button(title, key, explanation or None, act, (warning,), type="tertiary")


def _accept(warning: Message) -> None:
    found = gist(warning)
    _store([*_stored(), AcceptedWarning(text=found.text, figures=found.figures)][-MOST_ACCEPTED:])


def _take_back(warning: Message) -> None:
    _store(each for each in _stored() if not covers(each, warning))


def _stored() -> list[AcceptedWarning]:
    return [AcceptedWarning.checked(each) for each in state.value_at(("accepted",), ())]


def _store(accepted: Iterable[AcceptedWarning]) -> None:
    state.put(("accepted",), outline(tuple(accepted)) or None)
