"""Pieces that the pages share."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from planner.documents import Warnings
from planner.operation.budget import Budget
from planner.station.hints import titled
from planner.text.language import current_language, speaking
from planner.text.messages import Message, PumpplanError, Rank, _

T = TypeVar("T")


def plain(text: object) -> str:
    """Text for anything that Streamlit reads as Markdown. It stays text: no links, images or emoji.

    >>> plain("*P* [1]")
    '\\\\*P\\\\* \\\\[1\\\\]'
    """
    # Only what Markdown acts on is escaped, since a screen reader speaks a label's backslashes.
    line = " ".join(str(text).splitlines()).strip()
    escaped = re.sub(r"([\\`*_\[\]<>&$~|#@:]|^[-+]|(?<=-)-|(?<=\d)[.)](?= |$))", r"\\\1", line)
    # Addresses and :emoji: are recognised after escapes are undone. An invisible joiner parts them.
    return re.sub(r"(\\:(?=[A-Za-z+_\\])|\\@|(?i:www))", "\\1\N{WORD JOINER}", escaped)


def _bullets(messages: Sequence[Message]) -> str:
    lines = [plain(titled(message)) for message in messages[:60]]
    if len(messages) > len(lines):
        lines.append(_("… and {count} more.", count=len(messages) - len(lines)))
    return lines[0] if len(lines) == 1 else "\n".join(f"- {line}" for line in lines)


def show_faults(messages: Iterable[Message]) -> None:
    if found := list(messages):
        st.error(_bullets(found))


def show_warnings(messages: Iterable[Message]) -> None:
    """Those to act on stand apart, in red."""
    ranked = Warnings(list(messages)).ranked()
    show_faults(warning for warning in ranked if warning.rank is Rank.ACT)
    if others := [warning for warning in ranked if warning.rank is not Rank.ACT]:
        st.warning(_bullets(others))


def fold(title: str) -> DeltaGenerator:
    return st.expander(title, type="compact")


def row() -> DeltaGenerator:
    """For a text with its button, which stay side by side on a phone."""
    return st.container(horizontal=True, wrap=False, vertical_alignment="center")


def show_answer(sentence: str) -> None:
    st.markdown(f"##### {plain(sentence)}")


@contextmanager
def answering(place: DeltaGenerator) -> Iterator[None]:
    """A refusal takes the answer's place, and leaves the inputs to be mended."""
    with place:
        try:
            yield
        except PumpplanError as error:
            show_faults(error.messages)


def kept(key: str, width: int) -> dict[str, Any]:
    """The arguments of a widget whose value outlasts a visit to another page."""
    return {"key": key, "persist_state": "session", "width": width}


def offer_file(title: str, name: str, content: Callable[[], bytes | str], primary: bool = False) -> None:
    """A download that is made on the click. That happens in another thread, which must be told the language."""
    language = current_language()

    def made() -> bytes | str:
        with speaking(language):
            return content()

    st.download_button(
        title,
        made,
        name,
        key=f"download:{name}",
        on_click="ignore",
        type="primary" if primary else "secondary",
    )


def with_progress(title: str, work: Callable[[Budget], T], seconds: float = 60) -> T:
    """Long work, under a time limit and a bar that goes when it is done."""
    bar = st.empty()
    try:
        return work(Budget(seconds, lambda share: bar.progress(share, title)))
    finally:
        bar.empty()
