"""Reading a district's table. A row at fault is set apart with its cause, and the others go on."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache

from planner.limits import MAX_PUMP_TYPES, MAX_UNITS
from planner.station.examples import DATA
from planner.studies.district.gathering import IDLE, by_month, screened
from planner.studies.district.measures import REMEDIES
from planner.studies.district.pump_cells import pumps_in
from planner.studies.district.records import (
    District,
    DoubtfulRow,
    MeteredStation,
    PumpedPeriod,
    PumpGroup,
    estimated_losses,
)
from planner.studies.district.terms import USUAL_LOCAL_LOSS_M
from planner.tables import Reading, TableSource
from planner.tables.dates import may_swap, read_day, read_span, read_ten_days, read_year
from planner.tables.district import DISTRICT, cell_text
from planner.tables.district_across import by_station_and_month
from planner.tables.district_rows import DistrictRows
from planner.tables.draft import Draft, blank
from planner.tables.grid import carried, cell_at, text_of
from planner.tables.kinds import LIFT, LOWER, UPPER
from planner.tables.numerals import is_blank, numeral
from planner.tables.reading import column_place, row_place
from planner.tables.table import negative, read_draft
from planner.tables.vocabulary import fold, tidy
from planner.text.messages import Message, msg
from planner.text.readings import noting_readings

EXAMPLE = DATA / "district" / "illustrative.csv"
_VOLUME, _ENERGY = "volume_m3", "energy_kwh"
_LARGEST = {"count": MAX_UNITS, "rated_flow_m3s": 1e3, "rated_head_m": 1e4, "length_m": 1e5, "losses_m": 1e3}


def example_district() -> District:
    with noting_readings():
        return replace(read_district(TableSource.from_path(EXAMPLE))[0], illustrative=True)


def read_district(source: TableSource) -> tuple[District, Reading]:
    sorting = DistrictRows()
    draft = read_draft(source, DISTRICT, by_station_and_month, sorting)
    # Each such cell is spoken of in its own row.
    draft.warnings = [warning for warning in draft.warnings if warning.code != "table.gaps"]
    reader = _DistrictReader(draft, sorting)
    stations = tuple(reader.stations())
    if not stations:
        draft.check()
    reading = draft.reading()
    doubtful = tuple(row for _place, row in sorted(reader.doubtful.items()))
    return District(stations, doubtful, reading.warnings), reading


def _same(name: str) -> str:
    """A name without what varies from one typist to the next: case, spaces, quotes and look-alike letters."""
    return "".join(sign for sign in fold(tidy(name)) if sign.isprintable() and sign not in ' "«»“”').replace(
        "–", "-"
    )


def _date_order(texts: Iterable[str]) -> str:
    """The month comes first where that alone gives dates, or where they would else be the first days of January.

    >>> _date_order(["04/01/2025", "05/01/2025"]), _date_order(["01/04/2025", "01/05/2025"]), _date_order(["4/30/25"])
    ('mdy', '', 'mdy')
    """
    days = [read_day(text) for text in set(texts) if may_swap(text)]
    in_january = len(days) > 1 and all(day and day.month == 1 and (day.day or 0) <= 12 for day in days)
    return "mdy" if in_january or None in days else ""


@lru_cache(maxsize=4096)
def _when(text: str, ten_days: str, told_year: str, order: str) -> tuple[object, int | None, int | None]:
    span, third, year = (
        read_span(text, order) if text else None,
        read_ten_days(ten_days),
        read_year(told_year),
    )
    if span is None or (span.end and span.end.month != span.start.month):
        year = year or (read_year(text) if text else None)
        return (year, text.casefold(), third), None, year
    year = span.start.year or year
    return (year, span.start.month, span.start.day or 1, third), span.start.month, year


class _DistrictReader:
    """Its rows are the draft's, except where they are called the grid's."""

    def __init__(self, draft: Draft, sorting: DistrictRows) -> None:
        self.draft, self.sorting, self.origin = draft, sorting, draft.reading().origin
        self.doubtful: dict[int, DoubtfulRow] = {}
        """By the grid's row."""
        self.values = {
            name: values if isinstance(values, list) else values.tolist()
            for name, values in draft.values.items()
        }
        self.order = draft.wishes.times.order or _date_order(self.values.get("month", ()))
        if "ten_days" in self.values and "month" in self.values:
            self.values["month"] = carried(self.values["month"])
        if "year" in self.values:
            self.values["year"] = carried(self.values["year"])

    def stations(self) -> Iterator[MeteredStation]:
        sorting = self.sorting
        same = {name: _same(name) for name in {*sorting.names.values(), *sorting.districts.values()}}

        def key(grid_row: int) -> tuple[str, str]:
            return same[sorting.districts[grid_row]], same[sorting.names[grid_row]]

        groups: dict[tuple[str, str], list[int]] = {}
        unread: dict[tuple[str, str], int] = {}
        for grid_row, column in sorting.unreadable.items():
            self.apart_in_grid(grid_row, self.why_unreadable(grid_row, column), column)
            unread[key(grid_row)] = unread.get(key(grid_row), 0) + 1
        for row, grid_row in enumerate(self.draft.rows):
            if sorting.names[grid_row]:
                groups.setdefault(key(grid_row), []).append(row)
            else:
                self.apart(row, msg("district.unnamed", "the station has no name."), "name")
        for own, rows in groups.items():
            if station := self.station(rows, unread.get(own, 0)):
                yield station

    def why_unreadable(self, grid_row: int, column: int | None) -> Message:
        if column is None:
            return msg(
                "district.wide", "there are more cells than headers. Is a number split at its decimal comma?"
            )
        text = text_of(cell_at(self.draft.grid.rows[grid_row], column))[:40]
        return msg("district.error", "the spreadsheet has worked out no value here: {text}", text=text)

    def place(self, grid_row: int, column: int | None) -> Message:
        grid = self.draft.grid
        places = [self.origin, row_place(grid.indices[grid_row] + 1, grid.across)]
        if column is not None:
            header = self.draft.columns.header
            places.append(
                f'"{header.text(column)[:60]}"' if header.pivoted else column_place(column + 1, grid.across)
            )
        return Message("", "{places}", (("places", tuple(places)),))

    def apart_in_grid(self, grid_row: int, cause: Message, column: int | None) -> None:
        cells, index = self.draft.grid.rows[grid_row], self.draft.index
        period = " ".join(
            text_of(cell_at(cells, index[name])) for name in ("month", "ten_days") if name in index
        )
        name, district = self.sorting.names[grid_row], self.sorting.districts[grid_row]
        self.doubtful[grid_row] = DoubtfulRow(
            name, self.place(grid_row, column), cause, district, period.strip()
        )

    def apart(self, row: int, cause: Message, name: str = "") -> None:
        self.apart_in_grid(self.draft.rows[row], cause, self.draft.index.get(name))

    def number(self, name: str, row: int) -> float:
        return self.values[name][row] if name in self.values else math.nan

    def text(self, name: str, row: int) -> str:
        return cell_text(self.values[name][row]) if name in self.values else ""

    def is_blank(self, name: str, row: int) -> bool:
        return name not in self.values or (
            math.isnan(self.values[name][row]) and is_blank(self.draft.cell(name, row))
        )

    def cell_fault(self, name: str, row: int) -> Message | None:
        value = self.number(name, row)
        if value >= 0 or (value < 0 and name in (UPPER, LOWER)):
            return None
        title, cell = self.draft.title(name), self.draft.cell(name, row)
        if is_blank(cell):
            return blank(title)
        if value < 0:
            return negative(title, cell)
        text = text_of(cell)[:40]
        if (found := numeral(text)) and found.mark and not found.suffix:
            return msg(
                "table.mark",
                '"{text}" may be read in two ways. Write it without a mark between thousands.',
                text=text,
            )
        return msg("table.number", '"{title}" must be a number, not "{text}".', title=title, text=text)

    def lift_columns(self, row: int) -> tuple[str, ...]:
        by_levels = UPPER in self.values and LOWER in self.values
        if LIFT in self.values and not (by_levels and self.is_blank(LIFT, row)):
            return (LIFT,)
        return UPPER, LOWER

    def lift(self, row: int) -> float:
        if self.lift_columns(row) == (LIFT,):
            return self.number(LIFT, row)
        return round(self.number(UPPER, row) - self.number(LOWER, row), 9)

    def when(self, row: int) -> tuple[object, int | None, int | None]:
        """What tells a row from the station's others, its month and its year."""
        return _when(self.text("month", row), self.text("ten_days", row), self.text("year", row), self.order)

    def periods(self, rows: list[int]) -> dict[int, PumpedPeriod]:
        """Of the rows whose cells can be read, and that repeat no other."""
        merged = all(self.is_blank(name, row) for row in rows[1:] for name in self.lift_columns(row))
        only_lift = lift if merged and (lift := self.lift(rows[0])) > 0 else None
        has_months = any(self.text("month", row) for row in rows)
        periods, seen = dict[int, PumpedPeriod](), dict[object, int]()
        for row in rows:
            if all(self.is_blank(name, row) or self.number(name, row) == 0 for name in (_VOLUME, _ENERGY)):
                continue
            if has_months and not self.text("month", row):
                self.apart(row, blank(self.draft.title("month")), "month")
                continue
            key, month, year = self.when(row)
            if key in seen:
                self.apart(row, self.why_repeated(row, seen[key]))
            elif figures := self.figures(row, only_lift, has_months):
                periods[row], seen[key] = PumpedPeriod(*figures, month, year), row
        return periods

    def figures(
        self, row: int, only_lift: float | None, has_months: bool
    ) -> tuple[float, float, float] | None:
        """A lift in a station's first row alone holds for all its months. A month without water needs none."""
        lift, needed = self.lift(row), [*self.lift_columns(row), _VOLUME, _ENERGY]
        volume = self.number(_VOLUME, row)
        if has_months and self.is_blank(_VOLUME, row) and text_of(self.draft.cell(_VOLUME, row)):
            volume = 0  # A dash.
            needed.remove(_VOLUME)
        if all(self.is_blank(name, row) for name in self.lift_columns(row)) and (only_lift or volume == 0):
            lift, needed = only_lift or 0, [name for name in needed if name in (_VOLUME, _ENERGY)]
        for name in needed:
            if fault := self.cell_fault(name, row):
                self.apart(row, fault, name)
                return None
        return lift, volume, self.number(_ENERGY, row)

    def why_repeated(self, row: int, first: int) -> Message:
        grid = self.draft.grid
        other = row_place(grid.indices[self.draft.rows[first]] + 1, grid.across)
        if all(self.number(name, row) == self.number(name, first) for name in (_VOLUME, _ENERGY)):
            return msg("district.repeat", "it repeats {other}, and is counted once.", other=other)
        return msg(
            "district.repeat",
            "it repeats the station of {other} with other figures, and only those of {other} count. If this is "
            "another station, give it a name of its own.",
            other=other,
        )

    def station(self, rows: list[int], unread: int) -> MeteredStation | None:
        grid_rows, remarks = [self.draft.rows[row] for row in rows], list[Message]()
        periods = self.periods(rows)
        if not periods and not unread and self.doubtful.keys().isdisjoint(grid_rows):
            lacking = self.cell_fault(_VOLUME, rows[0])
            self.apart(rows[0], lacking or IDLE, _VOLUME if lacking else "")
        length, losses = self.given("length_m", rows, remarks), self.losses(rows, remarks)
        allowed = losses or estimated_losses(USUAL_LOCAL_LOSS_M, length)
        for row, cause in zip(list(periods), screened(list(periods.values()), allowed), strict=True):
            if cause:
                self.apart(row, cause)
                del periods[row]
        if not periods:
            return None
        apart = [row for row in grid_rows if row in self.doubtful]
        repeats = {row for row in apart if self.doubtful[row].cause.code == "district.repeat"}
        quotes = {name: cost for name in REMEDIES if (cost := self.given(f"{name}_cost", rows, remarks))}
        pumps = self.pumps([row for row in rows if self.draft.rows[row] not in repeats], remarks)
        return MeteredStation(
            self.sorting.names[grid_rows[0]][:200],
            by_month(periods.values()),
            self.sorting.districts[grid_rows[0]],
            pumps,
            length,
            losses,
            quotes,
            unread + len(apart) - len(repeats),
            tuple(dict.fromkeys(remarks)),
        )

    def given(self, name: str, rows: list[int], remarks: list[Message]) -> float | None:
        """A figure that the ranking can do without, from the first row that has it. One at fault is only remarked."""
        for row in rows if name in self.values else ():
            if self.is_blank(name, row):
                continue
            value, fault = self.number(name, row), self.cell_fault(name, row)
            if not fault and (value > _LARGEST.get(name, math.inf) or (name == "count" and value % 1)):
                fault = msg(
                    "key.invalid", "cannot be {given}.", given=text_of(self.draft.cell(name, row))[:40]
                )
            if not fault:
                return value
            unused = msg("district.unused", "{fault} The station is ranked without it.", fault=fault)
            remarks.append(unused.at(self.place(self.draft.rows[row], self.draft.index[name])))
        return None

    def losses(self, rows: list[int], remarks: list[Message]) -> float | None:
        if (losses := self.given("losses_m", rows, remarks)) is not None:
            return losses
        over_lift = (self.number("total_head_m", row) - self.lift(row) for row in rows)
        return next((round(each, 9) for each in over_lift if 0 < each <= _LARGEST["losses_m"]), None)

    def pumps(self, rows: list[int], remarks: list[Message]) -> tuple[PumpGroup, ...]:
        """Each row may name them again, or a further row another type."""
        groups: dict[str, PumpGroup] = {}
        names = ("count", "rated_flow_m3s", "rated_head_m", "motor_kw")
        for row in rows:
            listed = pumps_in(self.text("marking", row))
            if groups and all(group.name in groups for group in listed):
                continue
            if len(listed) <= 1:
                count, flow, head, motor = (self.given(name, [row], remarks) for name in names)
                if not (listed or count or (flow and head)):
                    continue
                own = listed[0] if listed else PumpGroup("")
                # A marking's motor is that of its own duty.
                motor = motor or (None if flow or head else own.motor_kw)
                own = replace(own, flow_m3s=flow or own.flow_m3s, head_m=head or own.head_m, motor_kw=motor)
                listed = (replace(own, count=own.count or int(count or 0) or None),)
            groups |= {group.name: group for group in listed if group.name not in groups}
        return tuple(groups.values())[:MAX_PUMP_TYPES]
