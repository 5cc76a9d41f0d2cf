"""Where a table comes from, and what the user says about it."""

import os
import stat
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from planner.messages import InputError, Message, msg

MAX_FILE_MB = 50
MAX_FILE_BYTES = MAX_FILE_MB * 2**20


@dataclass(frozen=True)
class TableSource:
    name: str
    content: bytes | str = field(repr=False)
    """A file's bytes, or pasted or inline text."""
    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    """Field -> header text, or a column's letter or number from 1. "" says that the table lacks it."""
    units: Mapping[str, str] = field(default_factory=dict)
    """Field -> unit, as users write it."""
    corrections: Mapping[str, str | float] = field(default_factory=dict)
    """Cell, such as "E8" -> the value that the user has accepted in place of the one written."""

    @classmethod
    def from_path(
        cls,
        path: str | os.PathLike[str],
        sheet: str | None = None,
        columns: Mapping[str, str] | None = None,
        units: Mapping[str, str] | None = None,
    ) -> Self:
        return cls(Path(path).name, read_bytes(path), sheet, dict(columns or {}), dict(units or {}))


def too_large() -> Message:
    return msg("file.large", "the file is larger than the limit of {most} MB.", most=MAX_FILE_MB)


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """A file's content. A pipe or a device is refused unopened, as reading it might never end."""
    try:
        facts = Path(path).stat()
        if stat.S_ISDIR(facts.st_mode):
            fault = msg("file.folder", "this is a folder. Name a file in it.")
        elif not stat.S_ISREG(facts.st_mode):
            fault = msg("file.special", "this is not an ordinary file. Save the data to a file first.")
        elif facts.st_size > MAX_FILE_BYTES:
            fault = too_large()
        else:
            with Path(path).open("rb") as file:
                return file.read(MAX_FILE_BYTES)
    except (FileNotFoundError, NotADirectoryError, ValueError):
        fault = msg("file.missing", "there is no such file.")
    except PermissionError:
        fault = msg("file.locked", "the file may not be read. If another program has it open, close it.")
    except OSError as error:
        fault = msg("file.unreadable", "the file cannot be read: {cause}.", cause=error.strerror)
    raise InputError(fault.at(os.fspath(path)))
