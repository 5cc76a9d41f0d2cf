"""The one table reader: files, uploads, pasted text and tables inside a station file."""

from planner.files.tables.first import (
    CURVE,
    LEVELS,
    LOG,
    SEASON,
    SERIES,
    read_curve,
    read_levels,
    read_log,
    read_season,
    read_series,
    read_table,
    scale_warnings,
    season_frame,
    table_text,
    template,
)
from planner.files.tables.reading import Reading
from planner.files.tables.source import TableSource, decode_text, read_bytes
from planner.files.tables.spec import ColumnSpec, TableSpec

__all__ = [
    "CURVE",
    "LEVELS",
    "LOG",
    "SEASON",
    "SERIES",
    "ColumnSpec",
    "Reading",
    "TableSource",
    "TableSpec",
    "decode_text",
    "read_bytes",
    "read_curve",
    "read_levels",
    "read_log",
    "read_season",
    "read_series",
    "read_table",
    "scale_warnings",
    "season_frame",
    "table_text",
    "template",
]
