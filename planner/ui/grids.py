"""A draft's tables: edited in a grid, or pasted or uploaded through the one table reader."""

import io
from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from planner.station.keys import KeySpec
from planner.station.tables.rows import filled_cells
from planner.station.tables.writing import table_text
from planner.tables import Reading, TableSource, TableSpec
from planner.tables.blank import header_of
from planner.text.messages import InputError, Key, _
from planner.ui.draft import Refused, SessionDraft
from planner.ui.parts import show_faults, show_warnings
from planner.ui.state import remembered
from planner.ui.table_input import table_input

Reader = tuple[Callable[[TableSource], tuple[Any, Reading]], TableSpec]

_MOST_ROWS = 2000
"""A longer table is replaced whole, and not edited cell by cell."""


def offer_paste(draft: SessionDraft[Any], key: Key, reader: Reader) -> None:
    """A table is taken once, when it is given, so that later edits in the grid stand."""
    box = draft.lasting_key(key)
    with st.expander(_("Paste or upload a table"), icon=":material/upload:"):
        given = table_input(box, *reader)
    before, st.session_state[f"{box}:taken"] = st.session_state.get(f"{box}:taken"), given
    if given is not None and given != before:
        draft.put(key, given)
        draft.redraw_fields()
        st.rerun()


def edit_given_table(draft: SessionDraft[Any], key: Key, reader: Reader) -> None:
    """A table that is a model of its own, such as a season. Its cells are text, for its reader to read."""
    (read, spec), table, refused = reader, draft.value_at(key), draft.unread.get(key)
    name = f"cells:{draft.name}:{key}"
    cells = refused.cells if refused else remembered(name, table, lambda: _as_text(table, spec))
    config = {column.name: st.column_config.TextColumn(header_of(column)) for column in spec.columns}
    if len(cells) > _MOST_ROWS:
        st.caption(_("{count:,} rows. To change them, paste or upload the table again.", count=len(cells)))
    elif (edited := _grid(draft, key, cells, config)) is not None:
        filled = edited.fillna("").astype(str).map(str.strip)
        filled = filled.loc[filled.ne("").any(axis=1), filled.ne("").any(axis=0)]
        source = TableSource(draft.spec(key).heading, filled.to_csv(index=False))
        try:
            draft.put(key, read(source)[0] if len(filled) else None)
        except InputError as error:
            draft.unread[key] = Refused(edited, error.messages)
        st.rerun()
    if refused:
        show_faults(refused.faults)
    elif table is not None:
        show_warnings(table.remarks.messages)


def _as_text(table: Any, spec: TableSpec) -> pd.DataFrame:
    """With a blank column for each usual one that the table lacks."""
    usual = [column.name for column in spec.columns if not column.advanced]
    if table is None:
        return pd.DataFrame(columns=usual, dtype=str)
    cells = pd.read_csv(io.StringIO(table_text(table)), dtype=str, keep_default_na=False)
    return cells.assign(**{name: "" for name in usual if name not in cells})


def edit_rows(draft: SessionDraft[Any], key: Key) -> None:
    """A list of blocks that hold only numbers and names."""
    columns = draft.spec(key).keys
    kinds = {name: "str" if column.kind is str else "float" for name, column in columns.items()}
    rows = pd.DataFrame(draft.value_at(key, []), columns=list(columns)).astype(kinds)
    config = {name: _column(column) for name, column in columns.items()}
    if (edited := _grid(draft, key, rows, config)) is not None:
        draft.put(key, [row for row in filled_cells(edited) if row] or None)
        st.rerun()


def _column(spec: KeySpec) -> Any:
    if spec.kind is str:
        return st.column_config.TextColumn(spec.heading, help=spec.help or None)
    return st.column_config.NumberColumn(spec.heading, help=spec.help or None, format="%.10g")


def _grid(
    draft: SessionDraft[Any], key: Key, current: pd.DataFrame, config: dict[str, Any]
) -> pd.DataFrame | None:
    """The grid's cells, if the user has just changed them.

    Streamlit keeps edits as differences from the table first given, so that table must not change under them.
    """
    widget, place = draft.widget_key(key), (draft.name, key)
    grids = st.session_state.setdefault("grids", {})
    if widget not in st.session_state or place not in grids:
        grids[place] = (current.reset_index(drop=True),) * 2
    first, last = grids[place]
    edited: pd.DataFrame = st.data_editor(
        first, key=widget, num_rows="dynamic", hide_index=True, column_config=config, placeholder=""
    )
    grids[place] = (first, edited)
    return None if edited.equals(last) else edited
