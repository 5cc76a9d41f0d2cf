"""The ledger's rows, as the operator wrote them: from a table, into a table, and one set taken into another.

A row has its `period` as text, and a cell for each other column of `LEDGER` that is filled, under its clean name.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from planner.operation.outages import unit_names
from planner.station.station import Station
from planner.station.typed import TYPED, is_unread
from planner.studies.ledger.days import DAY, Dates, SeasonCalendar, month_of, ten_days_of
from planner.tables.blank import header_of
from planner.tables.excel_csv import excel_csv
from planner.tables.ledger import LEDGER

LedgerRow = dict[str, Any]

READINGS = {"energy_kwh": "energy_reading", "volume_m3": "volume_reading", "hours": "hours_reading"}
STARTS = {"energy_kwh": "energy_start", "volume_m3": "volume_start"}
MULTIPLIERS = {"energy_kwh": "multiplier", "volume_m3": "volume_multiplier"}
"""These three give a meter's columns, by the column of its totals."""


def quantity(name: str) -> str:
    return name.partition(":")[0]


def tag(name: str) -> str:
    """The pumping unit that a column belongs to. Empty for the station's own."""
    return name.partition(":")[2]


def tagged(name: str, unit: str) -> str:
    return f"{name}:{unit}" if unit else name


def unit_called(station: Station, called: str) -> str | None:
    """The station's own name for a unit, or for a pump type, that a table calls so. A number counts the units."""
    units = unit_names(station)
    if known := {name.casefold(): name for name in (*station.pump_names, *units)}.get(called.casefold()):
        return known
    if not (found := re.fullmatch(r"(\D*?)[-. №#]*(\d{1,3})", called)):
        return None
    for pump in station.pumps:
        if pump.name.casefold() == found[1].casefold():
            units = [f"{pump.name}-{number + 1}" for number in range(pump.installed)]
    return units[int(found[2]) - 1] if 0 < int(found[2]) <= len(units) else None


def column_names(names: Iterable[str]) -> list[str]:
    """Each once, in the table's order. One that a later release has added is left out."""
    known = [name for name in dict.fromkeys(names) if LEDGER.has(name)]
    return sorted(known, key=lambda name: LEDGER.columns.index(LEDGER.column(name)))


def heading(name: str) -> str:
    column = LEDGER.column(name)
    if quantity(name) in (*READINGS.values(), *STARTS.values()):
        column = replace(column, kind="number", unit="")
    return f"{header_of(column)} ({tag(name)})" if tag(name) else header_of(column)


def rows_csv(rows: Sequence[LedgerRow]) -> bytes:
    """A table that reads back as these rows."""
    if not any("–" in row.get("period", "") for row in rows):
        # Without their days, the 10th and the 20th would be read as two ten-day periods.
        rows = [
            row | {"days": 1} if re.fullmatch(r"[\d.]{10}", row.get("period", "")) else row for row in rows
        ]
    names = column_names(["period", *(name for row in rows for name in row)])
    headers = (heading(name) if re.fullmatch(r"([A-Za-z]*-?\d+)?", tag(name)) else name for name in names)
    cells = (
        [row[name][TYPED] if is_unread(row.get(name)) else row.get(name) for name in names] for row in rows
    )
    return excel_csv([headers, *cells])


def taken_in(
    station: Station, kept: Sequence[LedgerRow], given: Sequence[LedgerRow]
) -> tuple[list[LedgerRow], list[str]]:
    """The kept rows with the given ones, by date; and the periods in which a figure was replaced by another.

    A given row fills in or corrects the kept row of the same days, so a sheet may be pasted again as it grows.
    """
    days, rows, corrected = SeasonCalendar.of(station), [dict(row) for row in kept], []
    by_period = {days.lasting(row.get("period", "")): row for row in rows if "period" in row}
    for row in given:
        if (old := by_period.pop(days.lasting(row["period"]), None)) is None:
            rows += [dict(row)] * (row not in rows)
            continue
        if any(old.get(name, cell) != cell for name, cell in row.items() if name != "period"):
            corrected.append(row["period"])
        old.pop("days", None)
        old |= row

    def place(row: LedgerRow) -> date:
        return dates.last if (dates := days.dates(row.get("period", ""))) else date.max

    return sorted(rows, key=place), corrected


def next_period(station: Station, rows: Sequence[LedgerRow]) -> str:
    """The day, ten-day period or month after the latest row, whichever that is. With no rows, the season's first."""
    days = SeasonCalendar.of(station)
    entered = [dates for row in rows if (dates := days.dates(row.get("period", ""))) and days.holds(dates)]
    latest = max(entered, key=lambda each: (each.last, -each.days), default=None)
    first = latest.last + DAY if latest else days.whole.first
    if not days.season.dated:
        return next(
            (name for name, each in zip(days.season.names, days.periods, strict=True) if each.first >= first),
            "",
        )
    if latest and latest.days == 1 and latest.last >= days.whole.first:
        return str(Dates(first, first))
    return str(Dates(first, (month_of if latest and latest.days > 11 else ten_days_of)(first).last))
