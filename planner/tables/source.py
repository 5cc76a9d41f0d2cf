"""Where a table comes from, and what the user says about it."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from planner.disk import read_bytes

TABLE_ENDINGS = ("csv", "tsv", "txt", "xlsx", "xlsm", "xlsb", "xls", "ods")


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
    values: Mapping[str, str] = field(default_factory=dict)
    """Field or header -> the value of the rows to read; or, where the table lacks that column, of every row."""
    saved: frozenset[tuple[str, str]] = frozenset()
    """The directions, such as ("columns", "flow"), that were given for an earlier table."""
    flags: str = field(default="", compare=False)
    """How the flags that direct this table begin, such as "--", where a command names it."""
    entry: tuple[str, str] | None = field(default=None, compare=False)
    """Its key and its file, where a TOML file names it."""

    @classmethod
    def from_path(
        cls,
        path: str | os.PathLike[str],
        sheet: str | None = None,
        columns: Mapping[str, str] | None = None,
        units: Mapping[str, str] | None = None,
        values: Mapping[str, str] | None = None,
    ) -> Self:
        directions = (sheet, dict(columns or {}), dict(units or {}))
        return cls(Path(path).name, read_bytes(path), *directions, values=dict(values or {}))
