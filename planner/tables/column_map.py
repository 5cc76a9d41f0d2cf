"""A table's columns with what each is taken for, and the names by which a user can point to one."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from itertools import pairwise

from planner.tables.grid import is_error, letter, text_of
from planner.tables.header import Header
from planner.tables.headings import Match, is_unit
from planner.tables.numerals import numeral, rough
from planner.tables.spec import TableSpec
from planner.tables.wishes import Wishes, field_name
from planner.text.messages import Message, Text

_SEARCHED = 200
LITERAL = "start_month"
"""Only tables that we write have this column. Their rows are all periods, whatever they are called."""


@dataclass
class ColumnMap:
    header: Header
    spec: TableSpec
    wishes: Wishes
    found: dict[int, Match] = field(default_factory=dict)
    faults: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    disputed: set[str] = field(default_factory=set)
    """Columns that a fault already speaks of, so that they are not also called missing."""
    own_flows: dict[str, int] = field(default_factory=dict)
    """The column of flows of each quantity that does not share the head's."""
    explained: set[int] = field(default_factory=set)
    """Unused columns that need no warning, or have one already."""

    @property
    def names(self) -> set[str]:
        return {match.column.name for match in self.found.values()}

    @property
    def missing(self) -> list[tuple[str, ...]]:
        there = self.names | self.disputed
        return [need for need in self.spec.needs if there.isdisjoint(need)]

    def quoted(self, columns: Iterable[int]) -> tuple[str, ...]:
        grid = self.header.grid
        return tuple(f'{grid.column_name(column)} "{self.header.text(column)[:60]}"' for column in columns)

    def headers(self) -> list[str]:
        header = self.header
        known = [header.text(column)[:60] for column, parts in enumerate(header.parts) if parts]
        return known or [header.grid.column_name(0)]

    def letter_for(self, column: int) -> str:
        """Its letter, unless a header is that letter."""
        name = self.header.grid.column_name(column)
        return name if column_called(self.header, name) == column else f"#{column + 1}"

    def name_for(self, column: int) -> str:
        """Its header, which still holds when the columns move, if that names it alone."""
        text = self.header.text(column)
        alone = sum(self.header.text(other) == text for other in range(len(self.header.parts))) == 1
        plain = text and alone and not re.search(r'[="$`!%\\]', text) and not self.spec.has(text.lower())
        return text if plain and column_called(self.header, text) == column else f"#{column + 1}"

    def spare(self, taken: Collection[int] | None = None) -> list[int]:
        """The columns that hold something, and are neither used nor spoken of; or else, not `taken`."""
        taken = {*self.found, *self.explained} if taken is None else taken
        return [
            at
            for at in range(min(len(self.header.parts), _SEARCHED))
            if at not in taken and self.header.sample(at)
        ]

    def spare_figures(self, taken: Collection[int] | None = None) -> list[int]:
        return [at for at in self.spare(taken) if _holds_figures(self.header, at)]

    def mostly(self, column: int, suits: Callable[[str], object]) -> bool:
        cells = self.header.sample(column)
        return 2 * sum(bool(suits(text_of(cell))) for cell in cells) > len(cells)

    def place_of(self, name: str) -> int | None:
        return next((at for at, match in self.found.items() if match.name == name), None)

    def choosing(self, name: str, column: int | None) -> Text:
        """What to write so that this column is read as `name`, or none is."""
        letter = "" if column is None else self.letter_for(column)
        return self.wishes.direction("columns", field_name(self.spec, name), letter)


def column_called(header: Header, wish: str) -> int | None:
    """A header's text comes before a letter or a number, since "Q" and "H" are both. "#3" is never text."""
    wanted = text_of(wish).casefold()
    for index, parts in enumerate(header.parts):
        if wanted in (text.casefold() for text in (header.text(index), *parts[-1:])):
            return index
    for index in range(len(header.parts)):
        by_letter = wanted == letter(index).lower() and not header.grid.across
        if by_letter or wanted.removeprefix("#") == str(index + 1):
            return index
    for index, parts in enumerate(header.parts):
        if any(wanted in (part.casefold(), re.split(r",| [(\[]", part.casefold())[0]) for part in parts):
            return index
    return None


def _holds_figures(header: Header, index: int) -> bool:
    """Not so a column that only numbers the rows."""
    sample = header.sample(index)
    figures = [rough(cell) for cell in sample if not (isinstance(cell, str) and _has_words(cell))]
    counts = len(sample) > 1 and figures[0:1] in ([0], [1]) and index < 2
    if counts and all(b is not None and a is not None and b - a == 1 for a, b in pairwise(figures)):
        return False
    return 2 * (sum(figure is not None for figure in figures) + sum(map(is_error, sample))) > len(sample)


def _has_words(cell: str) -> bool:
    found = numeral(cell)
    return found is not None and bool(found.suffix) and not is_unit(found.suffix)
