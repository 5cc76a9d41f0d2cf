"""A draft's tables: edited in a grid, or pasted or uploaded through the one table reader."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from planner.saved.draft_file import copied
from planner.station.tables.cells import (
    column_title,
    edited_rows,
    rows_table,
    table_rows,
    with_assumed_units,
    with_blocks_spread,
)
from planner.station.tables.rows import Blocks
from planner.station.typed import TYPED, Measure, is_unread
from planner.tables import ColumnSpec, Reading, TableSource, TableSpec
from planner.tables.blank import header_of
from planner.text.language import current_language
from planner.text.messages import InputError, Key, _, key_text
from planner.ui import visitor
from planner.ui.draft import SessionDraft
from planner.ui.inputs import Store, heading_in
from planner.ui.lazy import lazy_fold
from planner.ui.parts import show_faults, show_warnings
from planner.ui.table_input import given_flow_unit, given_source, recall_table, table_input

Reader = tuple[Callable[[TableSource], tuple[Any, Reading]], TableSpec]

_MOST_ROWS = 2000
"""A longer table is replaced whole, and not edited cell by cell."""
_NO_EDITS: dict[str, Any] = {"edited_rows": {}, "added_rows": [], "deleted_rows": []}


class _GridColumn(NamedTuple):
    heading: str
    measure: Measure | None
    """None for a column of text."""
    help: str = ""
    usual: bool = True
    """Whether it is shown when it is empty."""


def offer_paste(
    draft: SessionDraft[Any], key: Key, reader: Reader, take: Callable[[Any, str | None], None]
) -> None:
    """A table is taken once, with the unit of its flows, when it is given, so that later edits in the grid stand."""
    box, kept_as = draft.lasting_key(key), f"{draft.copy.id}:{key_text(key)}"
    recall_table(box, kept_as)

    def ask() -> None:
        given = table_input(box, *reader, kept_as, warns=False)
        if given is not None and given_source(box) is not st.session_state.get(f"{box}:taken"):
            take(given, given_flow_unit(box))
            st.session_state[f"{box}:taken"] = given_source(box)
            draft.sync()
            visitor.folder().keep_pasted(kept_as, None)
            st.rerun()

    # One that could not be used before a reload, or before another page, must be seen.
    waiting = given_source(box) not in (None, st.session_state.get(f"{box}:taken"))
    lazy_fold(f"{box}:fold", _("Paste or upload a table"), ask, waiting, ":material/upload:")


def edit_given_table(draft: SessionDraft[Any], key: Key, table: TableSpec, store: Store) -> None:
    """A table that is a model of its own, such as a season. Cells that make none are kept as typed."""
    spec = draft.spec(key)

    def take(rows: Blocks) -> None:
        try:
            made = rows_table(spec.kind, rows, spec.heading, draft.value_at(("year",))) if rows else None
            store(made and with_assumed_units(made, draft.value_at(key)))
        except InputError:
            store({TYPED: rows})

    def rows() -> Blocks:
        return table_rows(spec.kind, draft.value_at(key))

    if (count := len(rows())) > _MOST_ROWS:
        st.caption(_("{count:,} rows. To change them, paste or upload the table again.", count=count))
    else:
        _grid(draft, key, {each.name: _table_column(draft, key, each) for each in table.columns}, rows, take)
    with st.container():
        show_faults(draft.table_faults.get(key, ()))
        if (value := draft.value_at(key)) is not None and not is_unread(value):
            show_warnings(value.remarks.messages)


def _table_column(draft: SessionDraft[Any], key: Key, column: ColumnSpec) -> _GridColumn:
    if column.kind in ("text", "time"):
        return _GridColumn(header_of(column), None, usual=not column.advanced)
    measure = draft.measure((*key, column.name), column)
    column = replace(column, title=column_title(draft.spec(key).kind, column))
    heading = header_of(replace(column, unit=measure.chosen.symbols[0]) if measure.chosen else column)
    return _GridColumn(heading, measure, usual=not column.advanced)


def edit_rows(draft: SessionDraft[Any], key: Key, store: Store) -> None:
    """A list of blocks that hold only numbers and names."""
    columns = {}
    for name, spec in draft.spec(key).keys.items():
        measure = None if spec.kind is str else draft.measure((*key, name))
        columns[name] = _GridColumn(heading_in(spec, measure or Measure()), measure, spec.help)
    _grid(draft, key, columns, lambda: copied(draft.value_at(key, [])), lambda rows: store(rows or None))


def _grid(
    draft: SessionDraft[Any],
    key: Key,
    columns: Mapping[str, _GridColumn],
    rows: Callable[[], Blocks],
    store: Store,
) -> None:
    """Every cell is text. Streamlit keeps edits as differences from the rows first given, so those stay."""

    def take(edits: Mapping[str, Any]) -> None:
        spread = with_blocks_spread(edits, len(field.start), list(shown))
        store(edited_rows(field.start, spread, {name: column.measure for name, column in columns.items()}))
        # The grid still shows the block in its one cell.
        field.dropped |= spread != edits

    with draft.bound(key, rows, take, (current_language(), columns), _NO_EDITS) as field:
        shown = {
            name: column
            for name, column in columns.items()
            if column.usual or any(name in row for row in field.start)
        }
        cells = {
            name: [(column.measure or Measure()).text(row.get(name)) for row in field.start]
            for name, column in shown.items()
        }
        config = {
            name: st.column_config.TextColumn(
                column.heading, help=column.help or None, alignment="right" if column.measure else "left"
            )
            for name, column in shown.items()
        }
        st.data_editor(
            pd.DataFrame(cells, dtype=str),
            num_rows="dynamic",
            hide_index=True,
            column_config=config,
            placeholder="",
            **field.arguments,
        )
