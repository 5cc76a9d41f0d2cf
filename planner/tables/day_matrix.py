"""Prices with a row for each day and a column for each hour, turned into a row for each hour."""

import re

from planner.tables.grid import Grid, Row, cell_at, filled, text_of
from planner.tables.header import Header, pivoted_header
from planner.tables.stamps import is_stamp
from planner.tables.units import unit_written
from planner.tables.wishes import Wishes

_HOUR = re.compile(r"(?:[^\W\d]{1,4}\s?)?(\d\d?)(?:[:.]00(?::00)?)?(?:\s*[-–—]\s*\d\d?(?:[:.]\d\d)?)?")


def by_the_hour(grid: Grid, header: Header, _wishes: Wishes) -> Header:
    """Any other table keeps its header."""
    for top, row in enumerate(grid.rows[:20]):
        hours = {
            at: int(found[1])
            for at, cell in filled(row[:60]).items()
            if (found := _HOUR.fullmatch(text_of(cell)))
        }
        first = min(hours.values(), default=0)
        if first <= 1 and list(hours.values()) == list(range(first, first + 24)):
            return _turned(grid, top, list(hours)) or header
    return header


def _turned(grid: Grid, top: int, hours: list[int]) -> Header | None:
    days = grid.rows[top + 1 :]
    date = next((at for at in range(hours[0]) if days and is_stamp(text_of(cell_at(days[0], at)))), None)
    if date is None:
        return None
    titles = (text_of(cell) for row in grid.rows[: top + 1] for cell in row)
    named = next((text for text in titles if (unit := unit_written(text, ["price"])) and unit.money), "")
    others = [at for at in range(hours[0]) if at != date]
    heads = (
        "date",
        " ".join(("time", *re.findall(r"\(.*\)", text_of(cell_at(grid.rows[top], date))))),
        f"Price {named}".strip() if named else "Prices",
        *(text_of(cell_at(grid.rows[top], at)) for at in others),
    )
    rows: list[Row] = [heads]
    indices = [grid.indices[top]]
    for index, day in zip(grid.indices[top + 1 :], days, strict=True):
        # A date that is mistyped goes on, to be refused. A row of totals has no digit there.
        if re.search(r"\d", text_of(cell_at(day, date))):
            beside = [cell_at(day, at) for at in others]
            rows += [
                (day[date], f"{hour:02d}:00", cell_at(day, at), *beside) for hour, at in enumerate(hours)
            ]
            indices += [index] * len(hours)
    return pivoted_header(grid, rows, indices)
