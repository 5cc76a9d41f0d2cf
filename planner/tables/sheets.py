"""A program of its own: a workbook on standard input, its sheets' cells on standard output.

calamine ends the whole process on some damaged files, and sets aside memory for every cell up to the
farthest one. Run apart and with its memory bounded, it cannot take the app down with it.
"""

import gc
import io
import marshal
import os
import sys
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any

LOCKED, TOO_LARGE = 3, 4
"""Exit statuses."""


def _plain(cell: object) -> str | float:
    if isinstance(cell, datetime):
        return (cell + timedelta(seconds=0.5)).isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02d}:{minutes % 60:02d}:{seconds:02d}"
    return float(cell) if isinstance(cell, int) and not isinstance(cell, bool) else str(cell)


def _cells(sheet: Any, most_cells: int) -> tuple[list[tuple[str | float, ...]], list[int]]:
    if sheet.end is None:
        return [], []
    if (sheet.end[0] + 1) * (sheet.end[1] + 1) > most_cells:
        sys.exit(TOO_LARGE)
    rows, indices = [], []
    for index, row in enumerate(sheet.to_python(skip_empty_area=False)):
        if row.count("") < len(row) and any(not isinstance(cell, str) or cell.strip() for cell in row):
            rows.append(tuple([cell if type(cell) in (str, float) else _plain(cell) for cell in row]))
            indices.append(index)
    return rows, indices


def main(most_bytes: int, most_cells: int, first: int) -> None:
    """Writes the sheets' names, and then each sheet from the `first` on, so that one which ends it can be told."""
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    gc.disable()
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_DATA, (most_bytes, most_bytes))
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    except PasswordError:
        sys.exit(LOCKED)
    sheets = [facts for facts in workbook.sheets_metadata if facts.typ == SheetTypeEnum.WorkSheet]
    _write([(facts.name, facts.visible != SheetVisibleEnum.Visible) for facts in sheets])
    for facts in sheets[first:]:
        sheet = workbook.get_sheet_by_name(facts.name)
        _write((sheet.merged_cell_ranges or [], *_cells(sheet, most_cells)))
    # Nothing is left to do but to free every cell.
    os._exit(0)


def _write(part: Any) -> None:
    content = marshal.dumps(part)
    sys.stdout.buffer.write(len(content).to_bytes(8) + content)
    sys.stdout.buffer.flush()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
