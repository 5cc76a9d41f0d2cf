"""What a spreadsheet shows its user, and the bare values do not: errors, and rows that are hidden."""

from planner.tables.column_map import LITERAL
from planner.tables.draft import Draft
from planner.tables.grid import UNCALCULATED, has_no_value, is_error, text_of
from planner.text.messages import Message, first_few, msg


def check_sheet(draft: Draft) -> None:
    """Errors stop the reading at once, as whatever else is found in their rows would only follow from them."""
    _warn_of_hidden(draft)
    found = sorted(
        (row, draft.index[name], name) for name in draft.index for row in _rows_in_error(draft, name)
    )
    for of_formulas in (False, True):
        cells = [
            (name, row)
            for row, _column, name in found
            if text_of(draft.cell(name, row)).startswith("=") == of_formulas
        ]
        if cells:
            addresses = first_few([draft.address(*cell) for cell in cells[:100]])
            draft.fault(_error(text_of(draft.cell(*cells[0])), addresses), cells[0][1], cells[0][0])
    if found:
        draft.check()


def _rows_in_error(draft: Draft, name: str) -> list[int]:
    # A name of the user's own may look like a formula, and in a table that we wrote, like anything.
    is_name = draft.match(name).column.kind == "text"
    if is_name and LITERAL in draft:
        return []
    cells = draft.cells(name)
    errors = {
        text
        for text in set(cells)
        if isinstance(text, str)
        and text[:1] in "#=EО"
        and is_error(text)
        and not (draft.spec.gaps and has_no_value(text))
        and not (is_name and text.startswith("=") and text != UNCALCULATED)
    }
    return [row for row, cell in enumerate(cells) if cell in errors] if errors else []


def _error(text: str, cells: tuple[str, ...]) -> Message:
    if text.startswith("="):
        return msg(
            "table.formula",
            "a formula has no stored result, in {cells}. Open the file in Excel, let it calculate, and save it.",
            cells=cells,
        )
    return msg(
        "table.error",
        "the spreadsheet shows an error such as {text} in these cells: {cells}. Mend the formula, or type the value.",
        text=text,
        cells=cells,
    )


def _warn_of_hidden(draft: Draft) -> None:
    grid = draft.grid
    rows = (
        [grid.row_name(row) for row in draft.rows if grid.indices[row] in grid.hidden_rows]
        if grid.hidden_rows
        else []
    )
    columns = [grid.column_name(column) for column in sorted(grid.hidden_columns & set(draft.index.values()))]
    rows, columns = (columns, rows) if grid.across else (rows, columns)
    if rows:
        warning = msg(
            "table.hidden",
            "hidden rows were read like the others: {rows}. If they do not belong, delete them.",
            rows=first_few(rows),
        )
        draft.warn(warning)
    if columns:
        warning = msg(
            "table.hidden",
            "hidden columns were read like the others: {columns}. If they do not belong, delete them.",
            columns=first_few(columns),
        )
        draft.warn(warning)
