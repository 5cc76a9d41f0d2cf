"""A draft's tables: edited in a grid, or pasted or uploaded through the one table reader."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from planner.saved.draft_file import copied
from planner.station.season import RATIONING
from planner.station.tables.cells import (
    column_title,
    edited_rows,
    rows_table,
    table_rows,
    with_assumed_units,
    with_blocks_spread,
)
from planner.station.tables.rows import Blocks, table_spec
from planner.station.typed import TYPED, Measure, is_unread
from planner.tables import ColumnSpec, Reading, TableSource, TableSpec
from planner.tables.blank import header_of
from planner.tables.kinds import SEASON
from planner.tables.reading import ROW
from planner.text.language import current_language
from planner.text.messages import InputError, Key, Message, _, key_text
from planner.ui import visitor
from planner.ui.draft import SessionDraft
from planner.ui.inputs import Store, heading_in
from planner.ui.lazy import lazy_fold
from planner.ui.parts import kept, plain, show_faults, show_warnings
from planner.ui.pasted_header import Edits, Measures, with_header_read
from planner.ui.table_input import given_flow_unit, given_source, recall_table, table_input

Reader = tuple[Callable[[TableSource], tuple[Any, Reading]], TableSpec]

_MOST_ROWS = 2000
"""A longer table is replaced whole, and not edited cell by cell."""
_NO_EDITS: dict[str, Any] = {"edited_rows": {}, "added_rows": [], "deleted_rows": []}


class GridColumn(NamedTuple):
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


def edit_given_table(draft: SessionDraft[Any], key: Key, table: TableSpec, store: Store) -> list[int]:
    """A table that is a model of its own, such as a season. Cells that make none are kept as typed.

    Returns the place of each row in the grid.
    """
    spec = draft.spec(key)

    def take(rows: Blocks) -> None:
        try:
            made = rows_table(spec.kind, rows, spec.heading, draft.value_at(("year",))) if rows else None
            store(made and with_assumed_units(made, draft.value_at(key)))
        except InputError:
            store({TYPED: rows})

    def rows() -> Blocks:
        return table_rows(spec.kind, draft.value_at(key))

    places = list[int]()
    if (count := len(rows())) > _MOST_ROWS:
        st.caption(_("{count:,} rows. To change them, paste or upload the table again.", count=count))
    else:
        columns = {each.name: _table_column(draft, key, each) for each in table.columns}
        columns = _with_limits(draft, key, columns, rows()) if table is SEASON else columns
        places = edit_grid(draft, key, table, columns, rows, take)
    with st.container():
        show_faults(at_grid_row(each, key, places) for each in draft.table_faults.get(key, ()))
        if (value := draft.value_at(key)) is not None and not is_unread(value):
            show_warnings(at_grid_row(each, key, places) for each in value.remarks.messages)
    return places


def _with_limits(
    draft: SessionDraft[Any], key: Key, columns: Mapping[str, GridColumn], rows: Blocks
) -> dict[str, GridColumn]:
    """Few stations have limits by period, so their columns are shown on request, or once one is filled.

    They stand beside the demand, since after the levels they would be out of sight.
    """
    filled = any(name in row for row in rows for name in RATIONING)
    with st.container():
        title = _("Show limits and priorities by period")
        asked = filled or st.toggle(title, **kept(draft.lasting_key((*key, "limits")), 400))
    rule = _(
        "When a limit cuts the water, 1 loses least, 2 twice that share, and 0 only when all the others are dry."
    )
    limits = {
        name: columns[name]._replace(usual=True, help=rule if name == "priority" else "")
        for name in RATIONING
        if asked
    }
    first = {name: columns[name] for name in ("period", "days", "flow_m3s")}
    return first | limits | {name: column for name, column in columns.items() if name not in limits}


def at_grid_row(message: Message, key: Key, places: Sequence[int]) -> Message:
    """The draft keeps no blank row, but the user counts those that the grid shows."""

    def moved(index: Any) -> Any:
        return places[index] if isinstance(index, int) and 0 <= index < len(places) else index

    def renumbered(part: Any) -> Any:
        if type(part) is tuple:
            return tuple(map(renumbered, part))
        if not isinstance(part, Message):
            return part
        if part.template == ROW.template:
            return replace(part, values=(("name", moved(dict(part.values)["name"] - 1) + 1),))
        return replace(part, values=renumbered(part.values), place=renumbered(part.place))

    parts = (moved(part) if depth == len(key) else part for depth, part in enumerate(message.key))
    placed: Message = renumbered(message)
    return replace(placed, key=tuple(parts))


def _table_column(draft: SessionDraft[Any], key: Key, column: ColumnSpec) -> GridColumn:
    if column.kind in ("text", "time"):
        return GridColumn(header_of(column), None, usual=not column.advanced)
    measure = draft.measure((*key, column.name), column)
    column = replace(column, title=column_title(draft.spec(key).kind, column))
    heading = header_of(replace(column, unit=measure.chosen.symbols[0]) if measure.chosen else column)
    return GridColumn(heading, measure, usual=not column.advanced)


def edit_rows(draft: SessionDraft[Any], key: Key, store: Store) -> list[int]:
    """A list of blocks that hold only numbers and names. Returns the place of each in the grid."""
    columns = {}
    for name, spec in draft.spec(key).keys.items():
        measure = None if spec.kind is str else draft.measure((*key, name))
        columns[name] = GridColumn(heading_in(spec, measure or Measure()), measure, spec.help)
    return edit_grid(
        draft,
        key,
        table_spec(draft.spec(key)),
        columns,
        lambda: copied(draft.value_at(key, [])),
        lambda rows: store(rows or None),
    )


def edit_grid(
    draft: SessionDraft[Any],
    key: Key,
    table: TableSpec,
    columns: Mapping[str, GridColumn],
    rows: Callable[[], Blocks],
    store: Store,
) -> list[int]:
    """Every cell is text. Streamlit keeps edits as differences from the rows first given, so those stay."""
    measures = {name: column.measure for name, column in columns.items()}
    before_block: Edits | None = None

    def take(edits: Edits) -> None:
        nonlocal before_block
        earlier = before_block or field.seen
        spread = with_blocks_spread(edits, len(field.start), list(shown))
        read, account = with_header_read(spread, earlier, field.start, table, measures)
        store(edited_rows(field.start, read, measures))
        # The grid still shows the block as it fell, and sends it so with any edit until it is drawn anew.
        field.dropped |= read != edits
        if account:
            before_block = earlier
            draft.note(key, account)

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
                column.heading,
                help=column.help or None,
                alignment="right" if column.measure else "left",
                pinned=name == "period",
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
    with st.container():
        if account := draft.note_at(key):
            st.info(plain(account))
    return _filled_places(field.start, field.seen, measures)


def _filled_places(start: Blocks, edits: Edits, measures: Measures) -> list[int]:
    kept = [
        (row, edits["edited_rows"].get(at, {}))
        for at, row in enumerate(start)
        if at not in edits["deleted_rows"]
    ]
    return [
        place
        for place, (row, cells) in enumerate([*kept, *(({}, cells) for cells in edits["added_rows"])])
        if edited_rows([row], _NO_EDITS | {"edited_rows": {0: cells}}, measures)
    ]
