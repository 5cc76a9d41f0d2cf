"""Pieces that the pages share."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from planner.documents import Warnings
from planner.operation.budget import Budget
from planner.station.hints import titled, with_field_titles
from planner.text.language import current_language, speaking
from planner.text.messages import Message, PumpplanError, Rank, _, first_few

T = TypeVar("T")
_MOST_LISTED, _MOST_OF_A_KIND = 60, 3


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


def _for_a_page(message: Message) -> str:
    """A fault of a file or a table keeps the names that the user must find there."""
    text = str(titled(message))
    of_fields = message.code.startswith(("plan.", "schedule.", "infeasible.", "mend."))
    return with_field_titles(text) if of_fields else text


def _bullets(messages: Sequence[Message]) -> str:
    lines = [plain(_for_a_page(message)) for message in messages[:_MOST_LISTED]]
    if len(messages) > len(lines):
        lines.append(_("… and {count} more.", count=len(messages) - len(lines)))
    return lines[0] if len(lines) == 1 else "\n".join(f"- {line}" for line in lines)


def show_faults(messages: Iterable[Message]) -> None:
    if found := list(messages):
        st.error(_bullets(found))


def show_warnings(
    messages: Iterable[Message], prominent: bool = False, beside: Callable[[Message], None] | None = None
) -> None:
    """Red, then yellow, and the assumptions folded unless `prominent`. `beside` draws a yellow one's button."""
    ranked = Warnings(list(messages)).ranked()
    pressing, doubtful, assumptions = ([each for each in ranked if each.rank is rank] for rank in Rank)

    def show_doubtful(warnings: Sequence[Message]) -> None:
        if beside is None or len(warnings) > _MOST_LISTED:
            st.warning(_bullets(warnings))
            return
        for warning in warnings:
            with row():
                st.warning(_bullets([warning]))
                beside(warning)

    _fold_repeats(pressing, show_faults)
    _fold_repeats(doubtful + assumptions if prominent else doubtful, show_doubtful)
    if assumptions and not prominent:
        title = _("Assumptions: {count}", count=len(assumptions))
        # Every figure rests on the curve, so that much is said outside the fold.
        if any(each.code == "assumed.curve" for each in assumptions):
            title = _("Assumptions: {count}, with an estimated pump curve", count=len(assumptions))
        with fold(title):
            st.markdown(_bullets(assumptions))


def _fold_repeats(warnings: Sequence[Message], show: Callable[[Sequence[Message]], None]) -> None:
    """A warning for each of twenty periods must not push the other kinds, or the result, off the screen."""
    seen, first, repeats = Counter[str](), list[Message](), list[Message]()
    for warning in warnings:
        seen[warning.code] += 1
        (first if seen[warning.code] <= _MOST_OF_A_KIND else repeats).append(warning)
    if len(repeats) == 1:
        first, repeats = list(warnings), []
    if first:
        show(first)
    if repeats:
        with fold(_("More of the same kind: {count}", count=len(repeats))):
            show(repeats)


def fold(title: str) -> DeltaGenerator:
    return st.expander(title, type="compact")


def row() -> DeltaGenerator:
    """For a text with its button, which stay side by side on a phone."""
    return st.container(horizontal=True, wrap=False, vertical_alignment="center")


def show_answer(sentence: str) -> None:
    st.markdown(f"##### {plain(sentence)}")


@contextmanager
def answering(
    place: DeltaGenerator, show: Callable[[Sequence[Message]], None] = show_faults
) -> Iterator[None]:
    """A refusal takes the answer's place, and leaves the inputs to be mended."""
    with place:
        try:
            yield
        except PumpplanError as error:
            show(error.messages)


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


def show_clashes(titles: Iterable[str], key: str, close: Callable[[], None]) -> None:
    """What was changed both in this tab and elsewhere, if anything was."""
    if named := list(dict.fromkeys(titles)):
        text = _(
            "Changed both here and in another tab or program: {keys}. Your change here stands, and the other is "
            "among the earlier versions.",
            keys=first_few(named),
        )
        with row():
            st.warning(plain(text))
            st.button(_("Close"), key, on_click=close)
