"""The one table reader: files, uploads, pasted text and tables inside a station file.

A table passes through: `locate` (bytes to a grid, its `header`, the `mapping` of its columns), `body` (its rows),
`choosing` (those of one pump or zone), `table` (its cells) and `times`. A `long_form` log and a `day_matrix` of prices
are first turned into plain tables. Then its kind's own reader checks the rows against each other: `log` here, and the
station's in `planner.station.tables`.
"""

from planner.tables.encoding import decode_text
from planner.tables.kinds import CATALOGUE, CURVE, LEVELS, LOG, PRICES, READINGS, SEASON, SERIES
from planner.tables.log import read_log
from planner.tables.reading import Reading, TableError
from planner.tables.source import TableSource
from planner.tables.spec import ColumnSpec, TableSpec
from planner.tables.table import read_table

__all__ = [
    "CATALOGUE",
    "CURVE",
    "LEVELS",
    "LOG",
    "PRICES",
    "READINGS",
    "SEASON",
    "SERIES",
    "ColumnSpec",
    "Reading",
    "TableError",
    "TableSource",
    "TableSpec",
    "decode_text",
    "read_log",
    "read_table",
]
