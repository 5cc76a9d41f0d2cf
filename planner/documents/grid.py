"""A table ready to be shown: in the terminal, on a page, or in a report."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from planner.text.messages import number


@dataclass(frozen=True, eq=False)
class Grid:
    frame: pd.DataFrame
    """Worded headers over real numbers."""
    formats: dict[str, str]
    """A format, such as ",.2f", for each column of numbers."""

    @classmethod
    def of(cls, *columns: tuple[str, Iterable[Any], str]) -> "Grid":
        """From (header, values, format). Text has the format ""."""
        frame = pd.DataFrame({header: list(values) for header, values, _ in columns})
        return cls(frame, {header: spec for header, _, spec in columns if spec})

    def texts(self) -> list[list[str]]:
        """The rows as they are printed. A missing value is blank."""
        specs = [self.formats.get(header) for header in self.frame.columns]
        return [
            [
                "" if pd.isna(cell) else number(cell, spec) if spec else str(cell)
                for cell, spec in zip(row, specs, strict=True)
            ]
            for row in self.frame.itertuples(index=False)
        ]


def fitting_format(values: Iterable[float]) -> str:
    """Whole numbers for large amounts, and decimals for small ones.

    >>> fitting_format([1500.2, 3]), fitting_format([12.345])
    (',.0f', ',.2f')
    """
    largest = max((abs(value) for value in values if not pd.isna(value)), default=0)
    return ",.0f" if largest >= 1000 or largest == 0 else ",.2f" if largest >= 1 else ".4f"


def rounded_down(limit: Any, digits: int) -> Any:
    """For a margin or a limit, one or a column of them: rounded up, it would be passed.

    >>> float(rounded_down(5.319, 2))
    5.31
    """
    return np.floor(10**digits * limit + 1e-9) / 10**digits


def with_currency(title: str, currency: str) -> str:
    return f"{title}, {currency}" if currency else title


def money(amount: float, currency: str) -> str:
    return f"{number(amount, fitting_format([amount]))} {currency}".strip()


def known_columns(*columns: tuple[str, Iterable[Any], str]) -> Grid:
    """A grid without the columns that are blank throughout."""
    listed = [(header, list(values), spec) for header, values, spec in columns]
    return Grid.of(
        *(column for column in listed if any(not pd.isna(cell) and cell != "" for cell in column[1]))
    )
