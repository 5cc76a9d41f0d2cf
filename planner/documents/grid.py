"""A table ready to be shown: in the terminal, on a page, or in a report."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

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


def known_columns(*columns: tuple[str, Iterable[Any], str]) -> Grid:
    """A grid without the columns that are blank throughout."""
    listed = [(header, list(values), spec) for header, values, spec in columns]
    return Grid.of(
        *(column for column in listed if any(not pd.isna(cell) and cell != "" for cell in column[1]))
    )
