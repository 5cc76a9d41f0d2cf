"""A worksheet that is filled from the top down. Numbers go in as numbers, and text only ever as text."""

import io
import math
import re
import struct
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import partial
from itertools import accumulate, count
from typing import Any

import pandas as pd
import xlsxwriter

from planner.documents.amounts import fitting_format
from planner.documents.blocks import Figure, Plot
from planner.documents.chart_style import PALETTE, Drawing
from planner.documents.drawing import png
from planner.documents.table import Column, Table
from planner.text.messages import Text

_HEADER = {"bold": True, "bg_color": "#EEF3F7", "bottom": 1, "text_wrap": True, "valign": "bottom"}
_NARROWEST, _WIDEST, _PARAGRAPH = 11, 60, 70
"""In characters."""
_CHART_SIZE, _CHART_ROWS = {"width": 760, "height": 280}, 15
_LINE, _TALLEST_ROW = 15, 409
"""In points."""
_CHARACTER_PIXELS, _PAGE_PIXELS = 7, (660, 900)
"""A4 within its margins, with some height to spare for other programs' fonts."""
_ROW_PIXELS, _SHARPNESS = 20, 2
_HAIRLINE, _HEAVY_LINE = 7, 2
_MOST_CHARACTERS = 32_767
_TIME_FORMAT = "yyyy-mm-dd hh:mm"


def excel_format(spec: str, values: Iterable[float] = ()) -> str:
    """
    >>> [excel_format(spec, [3.4]) for spec in (",.2f", "+z,.0f", "#.4g", "g", "d", ".1%")]
    ['#,##0.00', '+#,##0;-#,##0;0', '0.000', 'General', '0', '0.0%']
    """
    found = re.search(r"\.(\d+)([fg%])", spec)
    if not found or (found[2] == "g" and "#" not in spec):
        return "0" if spec.endswith("d") else "General"
    decimals = int(found[1])
    if found[2] == "g":
        largest = max((abs(value) for value in values if value and math.isfinite(value)), default=1)
        decimals -= 1 + math.floor(math.log10(largest))
    digits = ("#,##0" if "," in spec else "0") + ("." + "0" * decimals if decimals > 0 else "")
    digits += "%" if found[2] == "%" else ""
    return f"+{digits};-{digits};0" if "+" in spec else digits


@dataclass(frozen=True)
class PlacedTable:
    """Where a table stands, for a chart to point at. Titles are pointed at too: as text they could be formulas."""

    sheet: str
    top: int
    table: Table

    def title(self, header: str) -> list[Any]:
        return [self.sheet, self.top, self.table.headers.index(header)]

    def values(self, header: str) -> list[Any]:
        """Without the total."""
        column = self.table.headers.index(header)
        return [self.sheet, self.top + 1, column, self.top + len(self.table), column]


class Worksheet:
    def __init__(self, book: xlsxwriter.Workbook, name: str) -> None:
        self.name, self._book, self._sheet = name, book, book.add_worksheet(name)
        self._formats: dict[str, Any] = {}
        self._widths: dict[int, int] = {}
        self._row, self._after_text, self._ruled = 0, False, False
        self._heights: dict[int, float] = {}
        self._drawings: dict[int, int] = {}
        """The rows that each takes, by its first."""
        self._left_to_finish: list[Callable[[], None]] = []
        self._sheet.set_paper(9)  # A4
        self._sheet.fit_to_pages(1, 0)

    def fit_to_one_page(self) -> None:
        """Before any table. Its rows are then ruled, as they are read across from a wall."""
        self._sheet.fit_to_pages(1, 1)
        self._sheet.set_margins(0.4, 0.4, 0.4, 0.4)
        self._ruled = True

    def heading(self, text: Text, size: int) -> None:
        self._write(self._take(1), 0, str(text), self._format(bold=True, font_size=size))

    def paragraph(self, text: Text, **look: Any) -> None:
        self._left_to_finish.append(partial(self._wrap, self._row, str(text), look))
        self._row, self._after_text = self._row + 1, True

    def figures(self, figures: Sequence[Figure], base_case: str) -> None:
        for row, figure in enumerate(figures, self._take(len(figures) + 1)):
            title = f"{figure.title}, {figure.unit}" if figure.unit else str(figure.title)
            spec = figure.spec or fitting_format([figure.value])
            look = self._format(num_format=excel_format(spec, [figure.value]))
            beside = () if figure.base is None else (base_case, figure.base)
            for column, cell in enumerate((title, figure.value, *beside)):
                self._write(row, column, cell, None if isinstance(cell, str) else look)
                self._widen(column, len(cell if isinstance(cell, str) else format(cell, spec)))

    def table(self, table: Table) -> PlacedTable:
        top = self._take(len(table) + table.has_totals + 2)
        for index, column in enumerate(table.columns):
            self._column(top, index, column, table)
        self._heights[top] = 2 * _LINE + 2
        return PlacedTable(self.name, top, table)

    def only_table(self, table: Table) -> PlacedTable:
        """With its header kept in sight, on the screen and on every printed page."""
        self._sheet.freeze_panes(1, 1)
        self._sheet.repeat_rows(0)
        return self.table(table)

    def picture(self, chart: Drawing) -> None:
        image = png(chart, _SHARPNESS)
        (height,) = struct.unpack(">I", image[20:24])
        row = self._take_for_drawing(math.ceil(height / _SHARPNESS / _ROW_PIXELS) + 1)
        # The picture is marked as 72 dots an inch, and Excel's screen has 96.
        scale = {"x_scale": 0.75 / _SHARPNESS, "y_scale": 0.75 / _SHARPNESS}
        options = {"image_data": io.BytesIO(image), "object_position": 2} | scale
        self._left_to_finish.append(partial(self._sheet.insert_image, row, 0, "chart.png", options))

    def plot(self, plot: Plot, source: Callable[[], PlacedTable]) -> None:
        """Its table may come later, so `source` is asked only at the end."""
        row = self._take_for_drawing(_CHART_ROWS)
        self._left_to_finish.append(lambda: self._chart(row, plot, source()))

    def finish(self) -> None:
        """Write what depends on the columns' widths, or on the places of other tables."""
        if not self._widths:
            self._widths[0] = _PARAGRAPH
        for column, width in self._widths.items():
            self._sheet.set_column(column, column, width)
        for write in self._left_to_finish:
            write()
        for row, height in self._heights.items():
            self._sheet.set_row(row, height)
        if self._drawings:
            self._sheet.set_h_pagebreaks(list(self._page_breaks()))

    def _page_breaks(self) -> Iterator[int]:
        """So that the end of a printed page cuts no drawing. A wide sheet is shrunk, and more rows fit."""
        width = max(_CHARACTER_PIXELS * sum(self._widths.values()), _PAGE_PIXELS[0])
        room, used = _PAGE_PIXELS[1] * width / _PAGE_PIXELS[0] * _LINE / _ROW_PIXELS, 0.0
        for row in range(self._row):
            height = self._heights.get(row, _LINE)
            if used + max(height, _LINE * self._drawings.get(row, 0)) > room:
                yield row
                used = 0
            used += height

    def _take_for_drawing(self, rows: int) -> int:
        self._drawings[first := self._take(rows)] = rows
        return first

    def _take(self, rows: int) -> int:
        """The first of the next rows. A blank one parts them from a paragraph."""
        first = self._row + self._after_text
        self._row, self._after_text = first + rows, False
        return first

    def _column(self, top: int, index: int, column: Column, table: Table) -> None:
        cells, side = column.values, "right" if column.spec else "left"
        if column.spec:
            shown = excel_format(column.spec, (cell for cell in cells if not isinstance(cell, str)))
        else:
            shown = _TIME_FORMAT if cells and isinstance(cells[0], datetime) else "@"
        self._write(top, index, column.header, self._format(**_HEADER, align=side))
        plain = {"num_format": shown, "align": side, "valign": "top"}
        # On a ruled sheet, a row whose first cell is blank goes on with the one above.
        going_on, opening = (
            ({"top": _HAIRLINE, "top_color": "#DDDDDD"}, {"top": _HEAVY_LINE, "bold": not index})
            if self._ruled
            else ({}, {})
        )
        looks: list[dict[str, Any]] = [plain | going_on, plain | opening]
        formats = [self._format(**look) for look in looks]
        for row, (cell, first) in enumerate(zip(cells, table.columns[0].values, strict=True), top + 1):
            opens = self._ruled and bool(first)
            if isinstance(cell, str) and (len(cell) > _WIDEST or "\n" in cell):
                lines = _wrapped_lines(cell, _WIDEST)
                self._heights[row] = min(max(self._heights.get(row, 0), _LINE * lines), _TALLEST_ROW)
                self._write(row, index, cell, self._format(**looks[opens], text_wrap=True))
            else:
                self._write(row, index, cell, formats[opens])
        if table.has_totals:
            look = self._format(
                num_format=shown, align=side, bold=True, top=_HEAVY_LINE if self._ruled else 1
            )
            self._write(top + len(cells) + 1, index, column.total, look)
        sample = map(column.text, [*cells[:200], *cells[-1:], column.total])
        self._widen(
            index,
            max(_in_two_lines(column.header), *(len(line) for text in sample for line in text.split("\n"))),
        )

    def _wrap(self, row: int, text: str, properties: dict[str, Any]) -> None:
        """Over as many columns as make a line of text."""
        spans = enumerate(accumulate(self._widths.get(column, 8) for column in count()))
        last, width = next(span for span in spans if span[1] >= _PARAGRAPH)
        look = self._format(text_wrap=True, valign="top", **properties)
        if last:
            self._sheet.merge_range(row, 0, row, last, "", look)
        self._write(row, 0, text, look)
        # Not every program fits a row to its wrapped text on opening.
        self._heights[row] = min(_LINE * _wrapped_lines(text, width), _TALLEST_ROW)

    def _chart(self, row: int, plot: Plot, source: PlacedTable) -> None:
        lines = plot.kind == "scatter"
        chart = self._book.add_chart({"type": plot.kind} | ({"subtype": "straight"} if lines else {}))
        for header, colour in zip(plot.series, PALETTE, strict=False):
            data = {"name": source.title(header), "categories": source.values(plot.x)}
            look = (
                {"fill": {"color": colour}}
                if plot.kind == "column"
                else {"line": {"color": colour, "width": 1.5}}
            )
            chart.add_series(data | {"values": source.values(header)} | look)
        font = {"name_font": {"bold": False, "size": 10}}
        span = _axis_over(source.table.columns[source.table.headers.index(plot.x)].values) if lines else {}
        chart.set_x_axis({"name": source.title(plot.x), "label_position": "low"} | font | span)
        grid = {"major_gridlines": {"visible": True, "line": {"color": "#DDDDDD"}}}
        chart.set_y_axis({"name": plot.y_title or source.title(plot.series[0])} | font | grid)
        chart.set_title({"none": True})
        chart.set_legend({"position": "bottom", "none": len(plot.series) == 1})
        chart.set_size(_CHART_SIZE)
        self._sheet.insert_chart(row, 0, chart, {"object_position": 2})

    def _format(self, **properties: Any) -> Any:
        if (key := repr(properties)) not in self._formats:
            self._formats[key] = self._book.add_format(properties)
        return self._formats[key]

    def _widen(self, column: int, characters: int) -> None:
        self._widths[column] = max(self._widths.get(column, _NARROWEST), min(characters + 2, _WIDEST))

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


def _wrapped_lines(text: str, width: int) -> int:
    return sum(len(textwrap.wrap(line, int(0.9 * width))) or 1 for line in text.splitlines())


def _axis_over(steps: list[Any]) -> dict[str, Any]:
    """From the first of even steps, in numbers or in times, to the end of the last."""
    if len(steps) < 2:
        return {}
    first, last = steps[0], steps[-1] + (steps[1] - steps[0])
    if not isinstance(first, datetime):
        return {"min": first, "max": last}
    days = (last - first) / timedelta(days=1)
    if days > 2:
        return {"min": first, "max": last, "num_format": "dd.mm", "major_unit": math.ceil(days / 12)}
    return {"min": first, "max": last, "num_format": "hh:mm", "major_unit": 1 / 6}


def _in_two_lines(header: str) -> int:
    """The least width at which it wraps so.

    >>> _in_two_lines("Flow of one unit, m³/s"), _in_two_lines("Days")
    (11, 4)
    """
    words = header.split(" ")
    return min(max(len(" ".join(words[:cut])), len(" ".join(words[cut:]))) for cut in range(len(words)))
