"""Pieces that the pages share."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import streamlit as st

from planner.documents import Warnings
from planner.documents.chart_style import Drawing
from planner.documents.csv_file import csv_download
from planner.documents.drawing import chart_spec
from planner.documents.grid import Grid
from planner.operation.budget import Budget
from planner.station.hints import titled
from planner.station.station import Station
from planner.text.language import current_language, speaking
from planner.text.messages import Message, Rank, _, number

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


def show_answer(sentence: str) -> None:
    st.markdown(f"##### {plain(sentence)}")


def short(value: float, signed: bool = False) -> str:
    """A figure that fits a tile.

    >>> short(101_692_800), short(12_345.6), short(-0.5, signed=True)
    ('101.69 million', '12,346', '-0.5')
    """
    sign = "+" if signed else ""
    if abs(value) >= 1e9:
        return _("{value} billion", value=number(value / 1e9, f"{sign},.3f"))
    if abs(value) >= 1e6:
        return _("{value} million", value=number(value / 1e6, f"{sign},.2f"))
    return number(value, f"{sign},.0f" if abs(value) >= 1000 else f"{sign}.4g")


def show_figures(*figures: tuple[str, str]) -> None:
    """Tiles of (title, value), which wrap on a narrow screen."""
    with st.container(horizontal=True, gap="medium"):
        for title, value in figures:
            st.metric(plain(title), plain(value), width="content")


def show_chart(chart: Drawing) -> None:
    st.vega_lite_chart(chart_spec(chart), width="stretch")


def show_grid(grid: Grid, download: str | None = None) -> None:
    """A table, and a CSV button if `download` gives the file's name."""
    import pandas as pd

    st.dataframe(
        pd.DataFrame(grid.texts(), columns=grid.frame.columns),
        hide_index=True,
        height="content" if len(grid.frame) <= 16 else 500,
        column_config={header: st.column_config.TextColumn(alignment="right") for header in grid.formats},
    )
    if download:
        offer_file(_("Download the table (CSV)"), download, lambda: csv_download(grid.frame))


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


def choose_pump(station: Station, key: str) -> str:
    """The name of the pump type to show. With one type there is nothing to ask."""
    names = station.pump_names
    return (
        names[0]
        if len(names) == 1
        else st.selectbox(_("Pump"), names, key=key, persist_state="session", width=300)
    )


def with_progress(title: str, work: Callable[[Budget], T], seconds: float = 60) -> T:
    """Long work, under a time limit and a bar that goes when it is done."""
    bar = st.empty()
    try:
        return work(Budget(seconds, lambda share: bar.progress(share, title)))
    finally:
        bar.empty()
