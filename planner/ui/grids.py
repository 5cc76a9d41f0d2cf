"""The station's tables, edited in a grid or pasted. Both ways go through the one table reader."""

import io
from typing import Any

import pandas as pd
import streamlit as st

from planner.station.file import reader_for
from planner.station.hints import hint
from planner.station.keys import holds
from planner.station.tables.writing import table_text
from planner.tables import TableSource, TableSpec
from planner.tables.blank import header_of
from planner.text.messages import InputError, Key, _, key_text
from planner.ui import state
from planner.ui.inputs import field_key, show_faults_at
from planner.ui.parts import show_faults, show_warnings
from planner.ui.table_input import table_input

_MOST_ROWS = 2000
"""A longer table is replaced whole, and not edited cell by cell."""


def edit_table(key: Key) -> None:
    title, explanation = map(str, hint(key))
    read, spec = reader_for(holds(key).kind, state.value_at(("year",)))
    table = state.value_at(key)
    st.markdown(f"**{title}**", help=explanation)
    with st.expander(_("Paste or upload a table"), icon=":material/upload:"):
        box = f"table:{state.edition()}:{key_text(key)}"
        given = table_input(box, read, spec)
        if given is not None and given != st.session_state.get(f"{box}:taken"):
            st.session_state[f"{box}:taken"] = given
            state.put(key, given)
            state.redraw_fields()
            st.rerun()

    refused = state.unread().get(key)
    cells = refused.cells if refused else _cells(key, table, spec)
    config = {column.name: st.column_config.TextColumn(header_of(column)) for column in spec.columns}
    if len(cells) > _MOST_ROWS:
        st.caption(_("{count:,} rows. To change them, paste or upload the table again.", count=len(cells)))
    elif (edited := _edited(key, cells, config)) is not None:
        filled = edited.fillna("").astype(str).map(str.strip)
        filled = filled.loc[filled.ne("").any(axis=1), filled.ne("").any(axis=0)]
        try:
            state.put(key, read(TableSource(title, filled.to_csv(index=False)))[0] if len(filled) else None)
        except InputError as error:
            state.refuse_table(key, edited, error.messages)
        st.rerun()
    show_faults(refused.faults if refused else [])
    show_faults_at(key, inside=True)
    if table is not None and not refused:
        show_warnings(table.remarks.messages)
        if key[0] not in ("season", "pumps"):
            st.button(
                _("Remove"), field_key((*key, "remove")), on_click=state.remove, args=(key,), type="tertiary"
            )


def _cells(key: Key, table: Any, spec: TableSpec) -> pd.DataFrame:
    """The table as text, with a blank column for each usual one that it lacks."""

    def as_text() -> pd.DataFrame:
        usual = [column.name for column in spec.columns if not column.advanced]
        if table is None:
            return pd.DataFrame(columns=usual, dtype=str)
        cells = pd.read_csv(io.StringIO(table_text(table)), dtype=str, keep_default_na=False)
        return cells.assign(**{name: "" for name in usual if name not in cells})

    return state.remembered(f"cells:{key_text(key)}", table, as_text)


def edit_numbers(key: Key, names: list[str]) -> None:
    """A list of blocks that hold only numbers."""
    hints = {name: hint((*key, name)) for name in names}
    config = {
        name: st.column_config.NumberColumn(str(title), help=str(text))
        for name, (title, text) in hints.items()
    }
    rows = pd.DataFrame(state.value_at(key, []), columns=names, dtype=float)
    if (edited := _edited(key, rows, config)) is not None:
        state.put(
            key, [row.dropna().to_dict() for _index, row in edited.dropna(how="all").iterrows()] or None
        )
        st.rerun()
    show_faults(fault for fault in state.faults() if fault.key[: len(key)] == key)


def _edited(key: Key, current: pd.DataFrame, config: dict[str, Any]) -> pd.DataFrame | None:
    """The grid's cells, if the user has just changed them.

    Streamlit keeps edits as differences from the table first given, so that table must not change under them.
    """
    widget, grids = field_key(key), st.session_state.setdefault("grids", {})
    if widget not in st.session_state or key not in grids:
        grids[key] = (current.reset_index(drop=True),) * 2
    first, last = grids[key]
    edited: pd.DataFrame = st.data_editor(
        first, key=widget, num_rows="dynamic", hide_index=True, column_config=config
    )
    grids[key] = (first, edited)
    return None if edited.equals(last) else edited
