"""A document's table that sorts by its numbers, and in which a row can be chosen."""

import re
from typing import Any

import pandas as pd
import streamlit as st

from planner.documents import Column, Table

_MOST_ROWS_UNSCROLLED = 16
_MOST_CELLS_STYLED = 40_000
"""Wording more takes seconds. A larger table leaves the decimal mark to the browser."""


def _width(column: Column) -> int | None:
    """Pixels. Left to itself, the grid cuts the longer names."""
    longest = max(len(str(text)) for text in (column.header, *column.values))
    return None if column.spec else min(20 + 7 * longest, 220)


def sortable_table(table: Table, key: str, pinned: int = 1) -> int | None:
    """The index of the chosen row, however the rows are sorted. The first `pinned` columns do not scroll."""
    cells = pd.DataFrame(
        {
            column.header: pd.Series(column.values, dtype=float if column.spec else object)
            for column in table.columns
        }
    )
    texts = [column.header for column in table.columns if not column.spec]
    cells[texts] = cells[texts].fillna("")
    numeric = [column for column in table.columns if column.spec]
    looks = {
        column.header: st.column_config.Column(width=_width(column), pinned=True)
        for column in table.columns[:pinned]
    }
    shown: Any
    if cells.size <= _MOST_CELLS_STYLED:
        shown = cells.style.format({column.header: column.text for column in numeric})
    else:
        shown = cells.round(
            {
                column.header: int(found[1])
                for column in numeric
                if (found := re.search(r"\.(\d+)f", column.spec))
            }
        )
    chosen = st.dataframe(
        shown,
        hide_index=True,
        height="content" if len(table) <= _MOST_ROWS_UNSCROLLED else 500,
        column_config=looks,
        placeholder="",
        key=key,
        on_select="rerun",
        selection_mode="single-row",
    )
    return next((row for row in chosen["selection"]["rows"] if row < len(table)), None)
