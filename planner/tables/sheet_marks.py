"""What calamine does not tell of a workbook: its error cells, its uncalculated formulas, and what is hidden."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree

from planner.limits import MAX_ROWS
from planner.tables.grid import MAX_COLUMNS, UNCALCULATED, column_index

_CELL = re.compile(rb'<(?:\w+:)?c\s([^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*?)(?<!/)>(.*?)</(?:\w+:)?c>', re.DOTALL)
_VALUE = re.compile(rb"<(?:\w+:)?v(?:\s[^>]*)?>([^<]*)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col)\s([^>]*\bhidden="(?:1|true)"[^>]*)>')
_NUMBER = re.compile(rb'\b(r|min|max)="(\d+)"')
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


@dataclass
class SheetMarks:
    """Rows and columns count from 0."""

    faulty: dict[tuple[int, int], str] = field(default_factory=dict)
    """The text to put in the place of each such cell."""
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)


def zipped_marks(data: bytes) -> dict[str, SheetMarks] | None:
    """By sheet, for xlsx and ods. None for a format that does not show them to us."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = {name.lower(): name for name in archive.namelist()}
        if "content.xml" in names:
            return _ods_marks(archive.read(names["content.xml"]))
        if "xl/workbook.xml" not in names:
            return None
        book = archive.read(names["xl/workbook.xml"])
        links = ElementTree.fromstring(archive.read(names["xl/_rels/workbook.xml.rels"]))
        paths = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
        marks = {}
        for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet"):
            link = next(value for name, value in sheet.attrib.items() if name.endswith("}id"))
            if member := names.get(posixpath.normpath(paths[link]).lstrip("/").lower()):
                marks[sheet.get("name", "")] = _xlsx_marks(archive.read(member), b"fullCalcOnLoad" in book)
        return marks


def _xlsx_marks(xml: bytes, to_calculate: bool) -> SheetMarks:
    marks = SheetMarks()
    for kind, attributes in _HIDDEN.findall(xml) if b"hidden=" in xml else ():
        numbers = {name: int(value) - 1 for name, value in _NUMBER.findall(attributes)}
        if kind == b"col":
            marks.hidden_columns.update(range(numbers[b"min"], min(numbers[b"max"] + 1, MAX_COLUMNS)))
        elif b"r" in numbers:
            marks.hidden_rows.add(numbers[b"r"])
    if not any(sign in xml for sign in (b't="e"', b"f>", b"<f ")):
        return marks
    results: dict[tuple[int, int], bytes] = {}
    for attributes, column, row, inner in (found.groups() for found in _CELL.finditer(xml)):
        if (is_error := b't="e"' in attributes) or _FORMULA.search(inner):
            place, value = (int(row) - 1, column_index(column.decode())), _VALUE.search(inner)
            if is_error:
                marks.faulty[place] = (
                    value[1].decode(errors="replace") if value and value[1] else UNCALCULATED
                )
            elif value and value[1]:
                results[place] = value[1]
            elif b't="str"' not in attributes and b't="inlineStr"' not in attributes:
                marks.faulty[place] = UNCALCULATED
    # Programs that write formulas and cannot calculate them store a zero for each, and ask Excel to do it.
    if to_calculate and set(results.values()) == {b"0"}:
        marks.faulty |= dict.fromkeys(results, UNCALCULATED)
    return marks


def _ods_marks(xml: bytes) -> dict[str, SheetMarks]:
    if not any(sign in xml for sign in (b":formula=", b":visibility=", b'value-type="error"')):
        return {}
    found, marks, row, column = {}, SheetMarks(), 0, 0
    for _event, element in ElementTree.iterparse(io.BytesIO(xml)):
        hidden = element.get(f"{_TABLE}visibility", "visible") != "visible"
        if element.tag == f"{_TABLE}table-column":
            span = _repeated(element, "columns", column, MAX_COLUMNS)
            marks.hidden_columns.update(span if hidden else ())
            column = span.stop
        elif element.tag == f"{_TABLE}table-row":
            span = _repeated(element, "rows", row, MAX_ROWS)
            marks.hidden_rows.update(span if hidden else ())
            marks.faulty |= {(at, cell): text for cell, text in _ods_faulty(element) for at in span[:1000]}
            row = span.stop
            element.clear()
        elif element.tag == f"{_TABLE}table":
            found[element.get(f"{_TABLE}name", "")], marks, row, column = marks, SheetMarks(), 0, 0
    return found


def _repeated(element: ElementTree.Element, what: str, first: int, limit: int) -> range:
    return range(first, min(first + int(element.get(f"{_TABLE}number-{what}-repeated", 1)), limit))


def _ods_faulty(row: ElementTree.Element) -> Iterator[tuple[int, str]]:
    column = 0
    for cell in row:
        span, text = _repeated(cell, "columns", column, MAX_COLUMNS), "".join(cell.itertext()).strip()
        types = {value for name, value in cell.attrib.items() if name.endswith("}value-type")}
        if "error" in types or (f"{_TABLE}formula" in cell.attrib and not types and not len(cell)):
            yield from ((each, text or UNCALCULATED) for each in span)
        column = span.stop


def xls_marks(data: bytes) -> dict[str, SheetMarks]:
    import xlrd

    found = {}
    for sheet in xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO()).sheets():
        faulty = {
            (row, column): xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#N/A")
            for row in range(sheet.nrows)
            for column, kind in enumerate(sheet.row_types(row))
            if kind == xlrd.XL_CELL_ERROR
        }
        rows, columns = (
            {at for at, each in of.items() if each.hidden} for of in (sheet.rowinfo_map, sheet.colinfo_map)
        )
        found[sheet.name] = SheetMarks(faulty, rows, columns)
    return found
