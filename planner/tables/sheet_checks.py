"""What a spreadsheet shows its user, and the bare values do not: errors, and rows that are hidden."""

from planner.tables.draft import Draft
from planner.tables.grid import UNCALCULATED, has_no_value, is_error, text_of
from planner.tables.mapping import LITERAL
from planner.text.messages import Message, first_few, msg


def check_sheet(draft: Draft) -> None:
    """Errors stop the reading at once, as whatever else is found in their rows would only follow from them."""
    _warn_of_hidden(draft)
    before = len(draft.faults)
    for name in draft.index:
        # A name of the user's own may look like a formula, and in a table that we wrote, like anything.
        is_text = draft.match(name).column.kind == "text"
        texts = set(cells := draft.cells(name)) if not (is_text and LITERAL in draft) else set()
        errors = {
            text
            for text in texts
            if isinstance(text, str)
            and text[:1] in "#=EО"
            and is_error(text)
            and not (draft.spec.gaps and has_no_value(text))
            and not (is_text and text.startswith("=") and text != UNCALCULATED)
        }
        if errors:
            rows = [row for row, cell in enumerate(cells) if cell in errors]
            addresses = first_few([draft.address(name, row) for row in rows[:100]])
            draft.fault(_error(text_of(cells[rows[0]]), addresses), rows[0], name)
    if len(draft.faults) > before:
        draft.check()


def _error(text: str, cells: tuple[str, ...]) -> Message:
    if text.startswith("="):
        return msg(
            "table.formula",
            "a formula has no stored result, in {cells}. Open the file in Excel, let it calculate, and save it.",
            cells=cells,
        )
    return msg(
        "table.error",
        "the spreadsheet shows the error {text}, in {cells}. Mend the formula, or type the value.",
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
