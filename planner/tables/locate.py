"""From a source to the sheet that holds the table, with its columns known."""

import codecs
import re
from collections.abc import Callable
from dataclasses import replace

from planner.disk import MAX_FILE_BYTES, too_large
from planner.tables.column_map import ColumnMap
from planner.tables.delimited import split_text
from planner.tables.encoding import decode_text
from planner.tables.epanet_curves import epanet_grid, is_epanet
from planner.tables.excel_csv import unguarded
from planner.tables.grid import Grid, filled, text_of
from planner.tables.header import Header, find_header
from planner.tables.mapping import map_columns
from planner.tables.reading import Reading, TableError
from planner.tables.source import TableSource
from planner.tables.spec import TableSpec
from planner.tables.vocabulary import Phrases, listed, tokens, vocabulary
from planner.tables.wishes import Wishes, wishes_of
from planner.tables.workbook import is_workbook, workbook_grids
from planner.text.messages import InputError, Message, label, msg, unknown_name

Reshape = Callable[[Grid, Header, Wishes], Header]
"""Brings a form that is particular to one kind of table into the usual one."""

_SEARCHED_SHEETS = 100
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|table|meta|head)", re.IGNORECASE)
_CONTROLS = re.compile("[\0-\x08\x0e-\x19]")


def locate(
    source: TableSource, spec: TableSpec, reshape: Reshape | None = None
) -> tuple[ColumnMap, tuple[str, ...]]:
    """The table's columns, and the names of all the sheets."""
    sheets: tuple[str, ...] = ()
    try:
        grids, hidden, unread = _grids(source, spec)
        sheets = (*(grid.sheet for grid in grids if grid.sheet is not None), *unread)
        wanted = (source.sheet or "").strip().casefold()
        if cause := next(
            (cause for name, cause in unread.items() if not grids or name.strip().casefold() == wanted), None
        ):
            raise InputError(cause)
        columns = _best_sheet(_candidates(grids, hidden, source.sheet), source, spec, reshape)
        for name, cause in () if wanted else unread.items():
            remark = msg("table.unread", 'the sheet "{sheet}" was not read: {cause}', sheet=name, cause=cause)
            (columns.faults if columns.missing else columns.warnings).append(remark)
        return columns, sheets
    except InputError as error:
        faults = (fault.at(source.name) for fault in error.messages)
        raise TableError(*faults, reading=Reading(source.name, sheets=sheets)) from None


def _grids(source: TableSource, spec: TableSpec) -> tuple[list[Grid], set[str], dict[str, Message]]:
    if len(content := source.content) > MAX_FILE_BYTES:
        raise InputError(too_large())
    if isinstance(content, str):
        return [_text_grid(content, source, spec)], set(), {}
    if is_workbook(content):
        return workbook_grids(content)
    text = decode_text(content)
    if text.startswith("%PDF") or len(_CONTROLS.findall(text[:2000])) > 5:
        raise InputError(msg("table.not_table", "this is not a table. Give a CSV file or a workbook."))
    if _MARKUP.match(text[:2000]):
        raise InputError(
            msg("table.markup", "this is a web page or XML. Open it in Excel and save it as xlsx.")
        )
    if content.startswith(codecs.BOM_UTF8):
        text = unguarded(text)
    return [_text_grid(text.rstrip("\0"), source, spec)], set(), {}


def _text_grid(text: str, source: TableSource, spec: TableSpec) -> Grid:
    if spec.own_flows and is_epanet(text):
        return epanet_grid(text, source.values.get("pump", "").strip())
    return split_text(text, spec.most_rows)


def _candidates(grids: list[Grid], hidden: set[str], wanted: str | None) -> list[Grid]:
    names = [grid.sheet for grid in grids if grid.sheet is not None]
    if wanted and names:
        alike = [grid for grid in grids if str(grid.sheet).strip().casefold() == wanted.strip().casefold()]
        if not alike:
            raise InputError(unknown_name(wanted, names).at(label("sheet")))
        grids = alike[:1]
    grids = [grid for grid in grids if grid.rows]
    if not grids:
        raise InputError(msg("table.empty", "the table is empty."))
    return ([grid for grid in grids if grid.sheet not in hidden] or grids)[:_SEARCHED_SHEETS]


def _unpacked(grid: Grid, spec: TableSpec) -> Grid:
    """Excel puts each whole line in the first column when a CSV file's separator is not its own."""
    if any(len(filled(row)) > 1 for row in grid.rows) or len(grid.rows) < 2:
        return grid
    lines = "\n".join(text_of(cell) for row in grid.rows for cell in filled(row).values())
    inner = split_text(lines, spec.most_rows)
    if not any(len(row) > 1 for row in inner.rows):
        return grid
    indices = [grid.indices[index] for index in inner.indices]
    return replace(inner, sheet=grid.sheet, indices=indices, hidden_rows=grid.hidden_rows)


def _best_sheet(
    grids: list[Grid], source: TableSource, spec: TableSpec, reshape: Reshape | None
) -> ColumnMap:
    wishes = wishes_of(source, spec)
    named = {text_of(wish).casefold() for wish in wishes.columns.values() if len(wish) > 2}
    tables, refusals = [], []
    for grid in grids:
        try:
            grid = _unpacked(grid, spec).corrected(source.corrections)
            header = find_header(grid, spec, named)
            tables.append(map_columns(reshape(grid, header, wishes) if reshape else header, spec, wishes))
        except InputError as error:
            refusals.append(error)
    fitting = [table for table in tables if not table.missing]
    if not tables or (refusals and not fitting):
        raise refusals[0]
    titles = Phrases(listed(vocabulary()["sheets"].get(spec.name, spec.name)))
    fitting = [table for table in fitting if titles.found(tokens(table.header.grid.sheet or ""))] or fitting
    if not fitting:
        return min(tables, key=lambda table: (len(table.missing), -len(table.found)))
    best, *others = sorted(fitting, key=lambda table: bool(table.faults))
    if others:
        best.warnings.append(
            msg(
                "table.sheets",
                "other sheets hold such a table too: {others}. To read one of them, choose the sheet.",
                others=tuple(table.header.grid.sheet for table in others),
            )
        )
    return best
