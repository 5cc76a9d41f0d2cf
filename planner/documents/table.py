"""A document's table: worded headers over real numbers."""

import re
from collections.abc import Iterable
from functools import cache
from typing import Any

import pandas as pd

from planner.documents.amounts import fitting_format
from planner.tables.excel_csv import DIGITS, excel_csv, to_digits
from planner.text.messages import Message, Text, number

_MOST_DIGITS, _MOST_DECIMALS = 10, 12


@cache
def _precision(spec: str) -> tuple[int, str]:
    found = re.search(r"\.(\d+)(\D)$", spec)
    return (int(found[1]), found[2]) if found else (0, "")


class Column:
    def __init__(self, header: Text, values: Iterable[Any], spec: str = "", total: Any = None) -> None:
        """`spec` is a format, such as ",.2f". Text and times have none. `total` is its cell in the last row."""
        self.header, self.spec, self.total = str(header), spec, total
        self.values = [str(value) if isinstance(value, Message) else value for value in values]

    @classmethod
    def of_amounts(
        cls, header: Text, values: Iterable[float], total: float | None = None, signed: bool = False
    ) -> "Column":
        """Water, energy or money, with as many decimals as its size asks for."""
        amounts = list(values)
        spec = fitting_format(amounts if total is None else [*amounts, total])
        return cls(header, amounts, f"+z{spec}" if signed else f"z{spec}", total)

    @property
    def is_blank(self) -> bool:
        return all(map(pd.isna, [*self.values, self.total]))

    def text(self, cell: Any) -> str:
        """A missing value is blank. A column of numbers may hold words too."""
        if pd.isna(cell):
            return ""
        is_number = isinstance(cell, float) or (self.spec and not isinstance(cell, str))
        return number(cell, self.spec) if is_number else str(cell)

    def to_calculate_with(self, cell: Any) -> Any:
        """With the digits that are printed and a few more, but without the noise of the arithmetic.

        >>> [Column("Q", [], ".2f").to_calculate_with(flow) for flow in (5 / 9, 1e-13, 1234567.891)]
        [0.5555556, 0.0, 1234567.89]
        """
        if pd.isna(cell):
            return None
        if not isinstance(cell, float):
            return cell
        digits, kind = _precision(self.spec)
        if kind != "f":
            return to_digits(round(cell, _MOST_DECIMALS), max(DIGITS, min(digits, _MOST_DIGITS)))
        return float(round(cell, max(digits, DIGITS - len(str(int(min(abs(cell), 1e15))).lstrip("0")))))


class Table:
    """Headers may repeat, as a user's names may.

    >>> Table(Column("Unit", ["A", "B"], total="Σ"), Column("Hours", [1500, None], ",.0f", total=1500)).texts()
    [['A', '1,500'], ['B', ''], ['Σ', '1,500']]
    """

    def __init__(self, *columns: Column, download: str = "") -> None:
        """`download` names the CSV file, if a page is to offer one."""
        self.columns, self.download = columns, download

    @classmethod
    def of_known(cls, *columns: Column, download: str = "") -> "Table":
        """Without the columns that have no value at all."""
        return cls(*(column for column in columns if not column.is_blank), download=download)

    def __len__(self) -> int:
        """Its rows, not counting the totals."""
        return len(self.columns[0].values) if self.columns else 0

    @property
    def headers(self) -> list[str]:
        return [column.header for column in self.columns]

    @property
    def has_totals(self) -> bool:
        return any(column.total is not None for column in self.columns)

    def first(self, rows: int) -> "Table":
        return Table(*(Column(column.header, column.values[:rows], column.spec) for column in self.columns))

    def rows(self) -> list[tuple[Any, ...]]:
        """With the totals last."""
        rows = list(zip(*(column.values for column in self.columns), strict=True))
        return [*rows, tuple(column.total for column in self.columns)] if self.has_totals else rows

    def texts(self) -> list[list[str]]:
        """The rows as they are printed."""
        return [
            [column.text(cell) for column, cell in zip(self.columns, row, strict=True)] for row in self.rows()
        ]

    def csv(self) -> bytes:
        """As Excel opens it where the language in force is spoken."""
        cells = (
            [column.to_calculate_with(cell) for column, cell in zip(self.columns, row, strict=True)]
            for row in self.rows()
        )
        return excel_csv([self.headers, *cells])
