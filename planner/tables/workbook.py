"""Workbooks to cells: xlsx, xls and ods."""

import io
import marshal
import subprocess
import sys
import time
import zipfile
import zlib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

from planner.limits import MAX_ROWS
from planner.tables import sheets
from planner.tables.grid import MAX_CELLS, Grid, too_many_cells, too_many_rows
from planner.tables.sheet_marks import SheetMarks, xls_marks, zipped_marks
from planner.text.messages import InputError, Message, msg

MAX_UNPACKED_MB = 200
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_PASSWORD = msg("table.password", "the workbook has a password. Save a copy without one.")
_MOST_UNREAD = 5
_MB = 2**20
_ROW_ENDS = (b"</row>", b"</table:table-row>")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def workbook_grids(data: bytes) -> tuple[list[Grid], set[str], dict[str, Message]]:
    """The sheets that can be read, the names of the hidden ones, and why each other one cannot."""
    zipped = data.startswith(_ZIP)
    if not zipped and _ENCRYPTED in data:
        raise InputError(_PASSWORD)
    size = _unpacked_size(data) if zipped else len(data)
    with ThreadPoolExecutor(1) as beside:
        marking = beside.submit(_marks, data) if zipped else None
        listed, grids, unread = _sheets(data, size)
        marks = marking.result() if marking else _marks(data)
    hidden = {name for name, is_hidden in listed if is_hidden}
    return [_marked(grid, marks) for grid in grids], hidden, unread


def _sheets(data: bytes, size: int) -> tuple[list[tuple[str, bool]], list[Grid], dict[str, Message]]:
    """A sheet that ends the reading process is passed over, and the reading goes on after it."""
    grids, unread, deadline = list[Grid](), dict[str, Message](), time.monotonic() + 20 + size / _MB
    while True:
        first = len(grids) + len(unread)
        command = [
            sys.executable,
            "-P",
            sheets.__file__,
            *map(str, (300 * _MB + 20 * size, MAX_CELLS, first)),
        ]
        try:
            done = subprocess.run(
                command, input=data, capture_output=True, timeout=deadline - time.monotonic(), check=False
            )
        except subprocess.TimeoutExpired:
            raise _damaged() from None
        if not (parts := list(_parts(done.stdout))):
            raise InputError(_PASSWORD) if done.returncode == sheets.LOCKED else _damaged()
        listed, *found = parts
        for (name, _hidden), (merges, rows, indices) in zip(listed[first:], found, strict=False):
            grids.append(Grid(rows, indices, name, merges=merges))
        if first + len(found) < len(listed):
            too_large = done.returncode == sheets.TOO_LARGE
            unread[listed[first + len(found)][0]] = too_many_cells() if too_large else _damaged().messages[0]
        if len(grids) + len(unread) == len(listed):
            return listed, grids, unread
        if len(unread) > _MOST_UNREAD:
            raise _damaged()


def _parts(output: bytes) -> Iterator[Any]:
    rest = memoryview(output)
    while len(rest) >= 8 and len(rest) >= (end := 8 + int.from_bytes(rest[:8])):
        yield marshal.loads(rest[8:end])
        rest = rest[end:]


def _marks(data: bytes) -> dict[str, SheetMarks] | None:
    try:
        return zipped_marks(data) if data.startswith(_ZIP) else xls_marks(data)
    # The cells are read by other means, and a damaged file may make these parsers raise anything.
    except Exception:
        return None


def _marked(grid: Grid, marks: dict[str, SheetMarks] | None) -> Grid:
    if marks is None:
        warning = msg(
            "table.unmarked",
            "in this workbook an error such as #REF! cannot be told from a blank, nor a hidden row from the others. "
            "Save it as xlsx to have them checked.",
        )
        return replace(grid, warnings=(warning,))
    own = marks.get(grid.sheet or "", SheetMarks())
    return replace(
        grid.with_cells(own.faulty), hidden_rows=own.hidden_rows, hidden_columns=own.hidden_columns
    )


def _damaged() -> InputError:
    return InputError(
        msg(
            "table.damaged",
            "this cannot be read as a workbook. It may be damaged, or have a stray cell far from the table. "
            "Copy the table into a new workbook, or save it as CSV.",
        )
    )


def _unpacked_size(data: bytes) -> int:
    """Refuse what is past the limits before any of it is parsed."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            large = [member for member in archive.infolist() if member.file_size > 6 * MAX_ROWS]
            rows = [_count_rows(archive, member) for member in large] if size <= MAX_UNPACKED_MB * _MB else []
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError):
        raise _damaged() from None
    if size > MAX_UNPACKED_MB * _MB:
        raise InputError(
            msg(
                "table.unpacked",
                "the workbook unpacks to more than the limit of {most} MB. Save the table alone, as CSV.",
                most=MAX_UNPACKED_MB,
            )
        )
    if max(rows, default=0) > MAX_ROWS + 1:
        raise InputError(too_many_rows(MAX_ROWS))
    return size


def _count_rows(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> int:
    count = 0
    with archive.open(member) as file:
        while chunk := file.read(4 * _MB):
            count += sum(chunk.count(end) for end in _ROW_ENDS)
    return count
