"""Columns of numbers that nothing reads. A misspelt header must not change an answer unnoticed."""

from collections.abc import Iterator
from difflib import get_close_matches

from planner.tables.column_map import ColumnMap
from planner.tables.headings import Fit, best_match
from planner.tables.vocabulary import TOKEN, fold, listed, tidy, vocabulary
from planner.text.messages import Message, first_few, msg


def unused_warnings(columns: ColumnMap, accounted: set[int], filled: set[str]) -> Iterator[Message]:
    """`accounted` are the columns that are used or spoken of, and `filled` the fields that have a column."""
    header, declined = columns.header, {name for name, wish in columns.wishes.columns.items() if not wish}
    plain = []
    for index in columns.spare_figures(accounted):
        if (match := best_match(header.parts[index], columns.spec)) and match.name in declined:
            continue
        if not match and (name := _likely_field(columns, index)) and name not in filled | declined:
            yield msg(
                "table.unused",
                'the column {column} was not used. If it is "{title}", say so: {how}',
                column=columns.quoted([index]),
                title=columns.spec.column(name).title,
                how=columns.choosing(name, index),
            )
        else:
            plain.append(index)
    if plain:
        named = first_few(columns.quoted(plain))
        yield msg("table.unused", "these columns hold numbers that were not used: {columns}.", columns=named)


def _likely_field(columns: ColumnMap, index: int) -> str | None:
    """The field that the header would name, were its words spelt as ours are."""
    entries = (vocabulary()["columns"].get(column.like, {}) for column in columns.spec.columns)
    known = {
        fold(word): word for entry in entries for word in listed(entry.get("names", "").replace("*", ""))
    }

    def respelt(word: str) -> str:
        nearest = get_close_matches(fold(word), known, n=1, cutoff=0.8) if len(word) > 3 else []
        return known[nearest[0]] if nearest else word

    parts = tuple(
        TOKEN.sub(lambda found: respelt(found[0]), tidy(part[:200])) for part in columns.header.parts[index]
    )
    match = best_match(parts, columns.spec)
    return match.name if match and match.fit >= Fit.PART else None
