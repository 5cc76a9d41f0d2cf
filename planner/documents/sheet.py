"""A worksheet that is filled from the top down. Numbers go in as numbers, and text only ever as text."""

import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

import pandas as pd
import xlsxwriter

from planner.documents.chart_style import PALETTE
from planner.documents.grid import Grid

_HEADER = {"bold": True, "bg_color": "#EEF3F7", "bottom": 1, "text_wrap": True, "valign": "bottom"}
_NARROWEST, _WIDEST = 11, 60
"""In characters."""
_CHART_SIZE, _CHART_ROWS = {"width": 760, "height": 280}, 15
_LINE = 15
"""In points."""
_MOST_CHARACTERS = 32_767
_TIME_FORMAT = "yyyy-mm-dd hh:mm"


def excel_format(spec: str, values: Iterable[float] = ()) -> str:
    """
    >>> [excel_format(spec, [3.4]) for spec in (",.2f", "+z,.0f", "#.4g", "g", "d")]
    ['#,##0.00', '+#,##0;-#,##0;0', '0.000', 'General', '0']
    """
    found = re.search(r"\.(\d+)([fg])", spec)
    if not found or (found[2] == "g" and "#" not in spec):
        return "0" if spec.endswith("d") else "General"
    decimals = int(found[1])
    if found[2] == "g":
        largest = max((abs(value) for value in values if value and not pd.isna(value)), default=1)
        decimals -= 1 + math.floor(math.log10(largest))
    digits = ("#,##0" if "," in spec else "0") + ("." + "0" * decimals if decimals > 0 else "")
    return f"+{digits};-{digits};0" if "+" in spec else digits


@dataclass(frozen=True)
class Placed:
    """Where a table stands, for a chart to point at. Titles are pointed at too: as text they could be formulas."""

    sheet: str
    top: int
    rows: int
    headers: list[str]

    def title(self, header: str) -> list[Any]:
        return [self.sheet, self.top, self.headers.index(header)]

    def values(self, header: str) -> list[Any]:
        column = self.headers.index(header)
        return [self.sheet, self.top + 1, column, self.top + self.rows, column]


class Sheet:
    def __init__(self, book: xlsxwriter.Workbook, name: str) -> None:
        self._book, self._sheet = book, book.add_worksheet(name)
        self._formats: dict[str, Any] = {}
        self._widths: dict[int, int] = {}
        self.row = 0
        self._sheet.set_paper(9)  # A4
        self._sheet.fit_to_pages(1, 0)

    def heading(self, text: object, size: int = 12) -> None:
        self._write(self.row, 0, str(text), self._format(bold=True, font_size=size))
        self.row += 1

    def paragraphs(self, texts: Iterable[object], width: int = 70) -> None:
        """For a sheet of one wide column."""
        self._sheet.set_column(0, 0, width)
        for text in texts:
            # Not every program fits a row to its wrapped text on opening.
            self._sheet.set_row(self.row, min(_LINE * len(textwrap.wrap(str(text), width - 5) or " "), 409))
            self._write(self.row, 0, str(text), self._format(text_wrap=True, valign="top"))
            self.row += 1
        self.row += 1

    def values(self, pairs: Sequence[tuple[str, float | str]], spec: str = "g") -> None:
        for title, value in pairs:
            self._write(self.row, 0, title, None)
            self._write(self.row, 1, value, self._format(align="right", num_format=excel_format(spec)))
            self._widen(0, len(title))
            self._widen(1, len(value if isinstance(value, str) else format(value, ",.10g")))
            self.row += 1
        self.row += 1

    def table(self, grid: Grid, summed: bool = False) -> Placed:
        """`summed` says that the last row is a total, which no chart is to draw."""
        top, frame = self.row, grid.frame
        sample = Grid(pd.concat([frame.head(200), frame.tail(1)]), grid.formats).texts()
        for column, header in enumerate(map(str, frame.columns)):
            cells, spec = frame.iloc[:, column].tolist(), grid.formats.get(header)
            shown = excel_format(spec, cells) if spec else _TIME_FORMAT if _holds_times(cells) else "@"
            side = "right" if spec else "left"
            self._write(top, column, header, self._format(**_HEADER, align=side))
            plain = self._format(num_format=shown, align=side)
            last = self._format(num_format=shown, align=side, bold=True, top=1) if summed else plain
            for row, cell in enumerate(cells, 1):
                self._write(top + row, column, cell, last if row == len(cells) else plain)
            self._widen(column, max([_in_two_lines(header), *(len(row[column]) for row in sample)]))
        self._sheet.set_row(top, 2 * _LINE + 2)
        if not top:
            self._sheet.freeze_panes(1, 1)
            self._sheet.repeat_rows(0)
        self.row += len(frame) + 2
        return Placed(self._sheet.get_name(), top, len(frame) - summed, list(map(str, frame.columns)))

    def chart(
        self, kind: str, table: Placed, x: str, series: Sequence[str], y_title: str = "", **x_axis: Any
    ) -> None:
        """`kind` is "column", "line" or "scatter". With no `y_title`, the first series' header is the title."""
        chart = self._book.add_chart({"type": kind} | ({"subtype": "straight"} if kind == "scatter" else {}))
        for header, colour in zip(series, PALETTE, strict=False):
            look = (
                {"fill": {"color": colour}} if kind == "column" else {"line": {"color": colour, "width": 1.5}}
            )
            data = {
                "name": table.title(header),
                "categories": table.values(x),
                "values": table.values(header),
            }
            chart.add_series(data | look)
        font = {"name_font": {"bold": False, "size": 10}}
        chart.set_x_axis({"name": table.title(x), "label_position": "low"} | font | x_axis)
        lines = {"major_gridlines": {"visible": True, "line": {"color": "#DDDDDD"}}}
        chart.set_y_axis({"name": y_title or table.title(series[0])} | font | lines)
        chart.set_title({"none": True})
        chart.set_legend({"position": "bottom", "none": len(series) == 1})
        chart.set_size(_CHART_SIZE)
        self._sheet.insert_chart(self.row, 0, chart, {"object_position": 2})
        self.row += _CHART_ROWS

    def _format(self, **properties: Any) -> Any:
        if (key := repr(properties)) not in self._formats:
            self._formats[key] = self._book.add_format(properties)
        return self._formats[key]

    def _widen(self, column: int, characters: int) -> None:
        self._widths[column] = max(self._widths.get(column, _NARROWEST), min(characters + 2, _WIDEST))
        self._sheet.set_column(column, column, self._widths[column])

    def _write(self, row: int, column: int, cell: Any, look: Any) -> None:
        if isinstance(cell, str) and cell.startswith("<r>"):
            # XlsxWriter would take such a text for its own markup, and not escape it.
            self._sheet.write_rich_string(row, column, cell[0], cell[1], cell[2:], *([look] if look else []))
        elif isinstance(cell, str) and cell:
            self._sheet.write_string(row, column, cell[:_MOST_CHARACTERS], look)
        elif pd.isna(cell) or cell in ("", math.inf, -math.inf):
            self._sheet.write_blank(row, column, None, look)
        elif isinstance(cell, date):
            self._sheet.write_datetime(row, column, cell, look)
        else:
            self._sheet.write_number(row, column, float(cell), look)


def _holds_times(cells: list[Any]) -> bool:
    return bool(cells) and isinstance(cells[0], datetime)


def _in_two_lines(header: str) -> int:
    """The least width at which it wraps so.

    >>> _in_two_lines("Flow of one unit, m³/s"), _in_two_lines("Days")
    (11, 4)
    """
    words = header.split(" ")
    return min(max(len(" ".join(words[:cut])), len(" ".join(words[cut:]))) for cut in range(len(words)))
