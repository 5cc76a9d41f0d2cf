"""Workbooks to cells: xlsx, xls and ods."""

import io
import marshal
import subprocess
import sys
import zipfile
import zlib

from planner.limits import MAX_ROWS
from planner.tables import sheets
from planner.tables.grid import MAX_CELLS, Grid, too_many_cells, too_many_rows
from planner.text.messages import InputError, msg

MAX_UNPACKED_MB = 200
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MB = 2**20
_ROW_ENDS = (b"</row>", b"</table:table-row>")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def workbook_grids(data: bytes) -> tuple[list[Grid], set[str]]:
    """Every sheet, and the names of the hidden ones."""
    size = _unpacked_size(data) if data.startswith(_ZIP) else len(data)
    command = [sys.executable, "-P", sheets.__file__, str(300 * _MB + 20 * size), str(MAX_CELLS)]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=20 + size / _MB, check=False)
    except subprocess.TimeoutExpired:
        raise _damaged() from None
    if done.returncode == sheets.LOCKED:
        raise InputError(msg("table.password", "the workbook has a password. Save a copy without one."))
    if done.returncode:
        raise InputError(too_many_cells()) if done.returncode == sheets.TOO_LARGE else _damaged()
    found = marshal.loads(done.stdout)
    grids = [Grid(rows, indices, name, merges=merges) for name, _hidden, merges, rows, indices in found]
    return grids, {name for name, hidden, *_rest in found if hidden}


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
