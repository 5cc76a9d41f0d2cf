"""A document drawn on a page, and offered as a file."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from itertools import groupby
from typing import Any, TypeGuard

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from planner.documents import (
    Alternatives,
    Attachment,
    Block,
    Bullets,
    Chart,
    Column,
    Detail,
    Document,
    Figure,
    Remark,
    Section,
    Step,
    Table,
    Verbatim,
    Warnings,
)
from planner.documents.blocks import Answer, Headline, inside
from planner.documents.drawing import chart_spec
from planner.documents.html import html_note
from planner.documents.workbook import workbook
from planner.formulas.rounding import significant
from planner.text.messages import Message, _
from planner.ui.acceptance import show_with_acceptance
from planner.ui.downloads import offer_result
from planner.ui.page_inputs import page_choice
from planner.ui.parts import plain, show_answer

_MOST_ROWS_UNSCROLLED = 16
_LONGEST_PINNED = 16
_ROWS_SAMPLED, _LETTER_PIXELS, _WIDEST_PIXELS = 9, 7, 340
_TABLE_DIGITS = 4
"""One more than a headline has, to tell near alternatives apart."""
_MOST_STEPS_STYLED = 500
"""A browser takes seconds over the Markdown of a few thousand."""


def show_document(
    document: Document,
    actions: Callable[[], object] | None = None,
    head: DeltaGenerator | None = None,
    lead: DeltaGenerator | None = None,
) -> None:
    """`actions` draws the page's buttons, under the main chart.

    The answer goes into `head`, and the main chart with the buttons into `lead`, if these are given.
    """
    with head or st.container():
        _show(document.head())
    with lead or nullcontext():
        _show(document.lead())
        if actions:
            actions()
    _show(document.rest())


def show_chapter(document: Document | Section) -> None:
    """Under its own title, on a page that shows several documents."""
    _show([document])


def offer_document(name: str, document: Callable[[], Document]) -> None:
    """As a note and as a workbook, made on the click."""
    with st.container(horizontal=True):
        offer_result(_("Calculation note (HTML)"), f"{name}.html", lambda: html_note(document()))
        offer_result(_("Workbook (Excel)"), f"{name}.xlsx", lambda: workbook(document()))


def _show(blocks: Iterable[Block], depth: int = 0) -> None:
    for together, run in groupby(blocks, _drawn_together):
        if together:
            together(list(run))
        else:
            for block in run:
                _show_block(block, depth)


def _drawn_together(block: Block) -> Callable[..., None] | None:
    if isinstance(block, Chart) and block.narrow:
        return _show_side_by_side
    return _show_steps if isinstance(block, Step) else None


def _show_block(block: Block, depth: int) -> None:
    match block:
        case Detail():
            with st.expander(plain(block.title)):
                _show(inside(block), depth + 1)
        case Section() | Document():
            if depth:
                st.markdown(f"**{plain(block.title)}**")
            else:
                st.subheader(plain(block.title), anchor=False)
            _show(inside(block), depth + 1)
        case Alternatives():
            _show(inside(_chosen(block) if block.usual is None else _chosen_from_list(block)), depth)
        case Table():
            _show_table(block)
        case Chart():
            _show_chart(block)
        case Attachment() if block.download:
            offer_result(plain(block.offer), block.download, lambda: block.table().csv())
        case _:
            _show_words(block)


def _show_words(block: Block) -> None:
    match block:
        case str() | Message():
            st.markdown(plain(block))
        case Answer():
            show_answer(str(block.text))
        case Remark():
            st.caption(plain(block.text))
        case Headline():
            with st.container(horizontal=True, gap="medium"):
                for figure in block.figures:
                    _show_figure(figure)
        case Bullets():
            st.markdown("\n".join(f"- {plain(item)}" for item in block.items))
        case Warnings():
            show_with_acceptance(block)
        case Verbatim():
            with st.container(horizontal=True, vertical_alignment="center"):
                if block.name:
                    st.markdown(plain(block.name), width="content")
                st.code(block.text, language=None, wrap_lines=True)


def _chosen(alternatives: Alternatives) -> Block:
    sections = inside(alternatives)
    titles = [str(section.title) for section in sections if isinstance(section, Section)]
    if len(sections) == 1:
        return sections[0]
    place = page_choice(
        st.segmented_control,
        plain(alternatives.title),
        dict(enumerate(map(plain, titles))),
        # Titles that are labels give the same key in every language, so a switch keeps the choice.
        f"alternatives:{[section.title for section in alternatives.sections]}",
        label_visibility="collapsed",
    )
    return sections[place]


def _chosen_from_list(alternatives: Alternatives) -> Block:
    titles = [str(section.title) for section in alternatives.sections]
    # The list tells its choices apart by their titles.
    if len(set(titles)) < len(titles):
        titles = [f"{number}. {title}" for number, title in enumerate(titles, 1)]
    key = f"alternatives:{[section.title for section in alternatives.sections]}"
    place = page_choice(
        st.selectbox,
        plain(alternatives.title),
        dict(enumerate(titles)),
        key,
        alternatives.usual or 0,
        width=300,
    )
    return alternatives.sections[place]


def _show_figure(figure: Figure) -> None:
    title, value = plain(figure.title), plain(figure.text(figure.value))
    if figure.base is None:
        st.metric(title, value, width="content")
        return
    with st.container(width="content", gap=None):
        st.metric(title, value, figure.change or None, "off", width="content")
        st.caption(plain(_("Base case: {value}", value=figure.text(figure.base))))


def _show_steps(steps: Sequence[Step]) -> None:
    """As one element, since a calculator may have thousands."""
    if len(steps) > _MOST_STEPS_STYLED:
        st.text("\n\n".join(f"{step.title}:\n{step.line}" for step in steps))
        return
    lines = (f"{plain(step.title)}:  \n{plain(step.working)} = **{plain(step.outcome())}**" for step in steps)
    st.markdown("\n\n".join(lines))


def _show_side_by_side(charts: Sequence[Chart]) -> None:
    for first in range(0, len(charts), 2):
        for column, chart in zip(st.columns(min(len(charts), 2)), charts[first:], strict=False):
            with column:
                _show_chart(chart)


def _show_chart(chart: Chart) -> None:
    drawing = chart.draw()
    # Vega-Lite fits a stack of panels to no window, so each is drawn alone.
    with st.container(gap=None):
        for panel in getattr(drawing, "vconcat", [drawing]):
            st.vega_lite_chart(chart_spec(panel), width="stretch")
    if chart.caption:
        st.caption(plain(chart.caption))


def _show_table(table: Table) -> None:
    # The grid tells its columns apart by their headers.
    headers = [
        header + " " * table.headers[:place].count(header) for place, header in enumerate(table.headers)
    ]
    cells = pd.DataFrame(Table(*map(_at_a_glance, table.columns)).texts(), columns=headers)
    looks = {
        header: st.column_config.TextColumn(alignment="right")
        for header, column in zip(headers, table.columns, strict=True)
        if column.spec
    }
    # The grid sizes a column by its first rows, and would cut a longer text below them.
    for header, column in zip(headers, table.columns, strict=True):
        longest = max(map(len, cells[header]), default=0)
        if not column.spec and longest > max(map(len, [header, *cells[header][:_ROWS_SAMPLED]])):
            looks[header] = st.column_config.TextColumn(
                width=min(_LETTER_PIXELS * (longest + 2), _WIDEST_PIXELS)
            )
    # On a phone a wide table scrolls, and its rows must keep their names.
    if len(headers) > 2 and cells[headers[0]].str.len().max() <= _LONGEST_PINNED:
        looks[headers[0]] = st.column_config.TextColumn(pinned=True)
    st.dataframe(
        cells,
        hide_index=True,
        height="content" if len(table) <= _MOST_ROWS_UNSCROLLED else 500,
        column_config=looks,
    )
    if table.download:
        offer_result(_("Download the table (CSV)"), table.download, table.csv)


def _at_a_glance(column: Column) -> Column:
    """Amounts that run to millions, rounded. The note, the workbook and the CSV file keep every digit."""
    cells = [*column.values, column.total]
    if not column.spec.endswith(",.0f") or not any(_is_amount(cell) and abs(cell) >= 1e6 for cell in cells):
        return column
    *values, total = (significant(cell, _TABLE_DIGITS) if _is_amount(cell) else cell for cell in cells)
    return Column(column.header, values, column.spec, total)


def _is_amount(cell: Any) -> TypeGuard[float]:
    return not isinstance(cell, str) and not pd.isna(cell)
