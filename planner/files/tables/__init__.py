"""The one table reader: files, uploads, pasted text and tables inside a station file.

A table passes through: `locate` (bytes to a grid, its `header`, the `mapping` of its columns), `body` (its rows),
`table` (its cells), and then the module of its kind, which checks the rows against each other.
"""

from planner.files.tables.curve import read_curve
from planner.files.tables.encoding import decode_text
from planner.files.tables.kinds import CURVE, LEVELS, LOG, SEASON, SERIES
from planner.files.tables.log import read_log
from planner.files.tables.reading import Reading, TableError
from planner.files.tables.scale import scale_warnings
from planner.files.tables.season import read_season
from planner.files.tables.series import read_levels, read_series
from planner.files.tables.source import TableSource, read_bytes
from planner.files.tables.spec import ColumnSpec, TableSpec
from planner.files.tables.table import read_table
from planner.files.tables.writing import header_of, season_frame, table_text, template

__all__ = [
    "CURVE",
    "LEVELS",
    "LOG",
    "SEASON",
    "SERIES",
    "ColumnSpec",
    "Reading",
    "TableError",
    "TableSource",
    "TableSpec",
    "decode_text",
    "header_of",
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
