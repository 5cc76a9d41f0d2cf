"""A document's table: worded headers over real numbers."""

import csv
import io
from collections.abc import Iterable
from typing import Any

import pandas as pd

from planner.documents.amounts import fitting_format
from planner.text.messages import Message, Text, number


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
        return number(cell, self.spec) if self.spec and not isinstance(cell, str) else str(cell)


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
        """As Excel opens it: UTF-8, with its mark."""
        text = io.StringIO()
        csv.writer(text).writerows(map(_inert, row) for row in (self.headers, *self.rows()))
        return text.getvalue().encode("utf-8-sig")


def _inert(cell: Any) -> Any:
    """A user's text must not run as a spreadsheet's formula.

    >>> _inert("=1+1"), _inert("July"), _inert(-2.5)
    ("'=1+1", 'July', -2.5)
    """
    if not isinstance(cell, str):
        return "" if pd.isna(cell) else cell
    return f"'{cell}" if cell.lstrip().startswith(tuple("=+-@")) or cell.startswith(("\t", "\r")) else cell
