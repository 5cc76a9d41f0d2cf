"""An operator's table as the ledger's rows: each with its days, and a meter's readings told from totals."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from statistics import fmean, median
from typing import Any

import numpy as np

from planner.formulas.arrays import Array, filled_down
from planner.formulas.constants import SECONDS_A_DAY
from planner.formulas.pump_laws import water_power
from planner.station.station import Station
from planner.studies.ledger.days import DAY, Dates, SeasonCalendar, month_of, ten_days_of
from planner.studies.ledger.rows import (
    MULTIPLIERS,
    READINGS,
    STARTS,
    LedgerRow,
    quantity,
    tag,
    tagged,
    unit_called,
)
from planner.tables import Reading, TableSource
from planner.tables.dates import may_swap
from planner.tables.draft import Draft
from planner.tables.ledger import LEDGER
from planner.tables.periods import Slot, likelier_order, slots_in
from planner.tables.reading import Question
from planner.tables.registers import running_meters
from planner.tables.table import read_draft
from planner.tables.times import date_order
from planner.tables.vocabulary import known, tokens
from planner.text.messages import Message, label, msg

_OF_CALENDAR = ("period", "date", "month", "ten_days", "from", "to")
_CLOCK = re.compile(r"[ T]+(\d{1,2}):(\d\d)(:\d\d)?$")
ROUGH_EFFICIENCY = 0.7
"""Ours, for an energy that need only be of the right size."""
_LEAST_STEP = 5
"""Ours. Dates that are as a rule so many days apart are no daily log."""
_NEAR = np.log(1.6)
"""Amounts that are as a rule this near to the season's own are taken to be of that kind. The bound is ours."""


def unplaced(station: Station, text: str) -> Message:
    season = station.needs_season()
    if season.dated:
        return msg(
            "ledger.period",
            '"{text}" names no days. Write a day, a ten-day period, a month or a range: 15.07, July II, July, '
            "01.07–15.07.",
            text=text[:40],
        )
    return msg(
        "ledger.period",
        '"{text}" is none of the season\'s periods, which have no dates. Write one of: {names}.',
        text=text[:40],
        names=tuple(season.names[:12]),
    )


def read_rows(station: Station, source: TableSource) -> tuple[list[LedgerRow], Reading]:
    draft, days = read_draft(source, LEDGER), SeasonCalendar.of(station)
    draft.assumed -= {
        name for name in draft.index if quantity(name) in (*READINGS.values(), *STARTS.values())
    }
    figures = [
        name for name, values in draft.values.items() if isinstance(values, np.ndarray) and name != "days"
    ]
    clock = _without_clock_times(draft)
    slots = _calendar_slots(draft)
    filled = [
        row for row in range(len(slots)) if any(np.isfinite(draft.values[name][row]) for name in figures)
    ]
    dates = [_dates(draft, days, row, slots[row]) for row in filled]
    for row in (row for row, found in zip(filled, dates, strict=True) if found is None):
        draft.fault(unplaced(station, slots[row].name), row)
    if not filled:
        draft.fault(msg("table.no_rows", "the table has no rows of figures under its header."))
    draft.check()
    units = draft.values.get("unit", [""] * len(slots))
    order = sorted(
        zip(filter(None, dates), filled, strict=True),
        key=lambda pair: (units[pair[1]], pair[0], clock.get(pair[1], 0)),
    )
    order = _without_days_to_come(draft, figures, order, date.today())
    draft.keep((row for _dates, row in order), label("having no figures"))
    placed = [found for found, _row in order]
    running = _running(draft, station, placed)
    is_read = bool(running) or any(quantity(name) in READINGS.values() for name in figures)
    if "days" not in draft:
        once_a_day = len({(each, units[row]) for each, row in order}) == len(order)
        placed = _meant(draft, placed, is_read, bool(clock) and once_a_day and median(clock.values()) < 12)
    columns = _columns(draft, [name for name in figures if name in draft.values], running)
    if not placed[0].apart(days.whole) and placed[0].days > 1 and not any(units):
        columns |= _from_zero(draft, running, columns)
    if "days" in draft:
        columns |= _last_in_part(draft, placed)
    names = {dates: name for name, dates in zip(days.season.names, days.periods, strict=True)}
    periods = [str(each) if days.season.dated else names[each] for each in placed]
    rows = _rows(draft, station, periods, columns)
    return _by_day(rows) if clock else rows, draft.reading()


def _without_days_to_come(
    draft: Draft, figures: list[str], order: list[tuple[Dates, int]], today: date
) -> list[tuple[Dates, int]]:
    """A sheet that is ruled for the whole season has its formulas' zeros in the periods that are not yet over."""
    counts = [name for name in figures if quantity(name) in (*READINGS, *READINGS.values(), "flow_m3s")]
    pumped = [dates.first for dates, row in order if any(draft.values[name][row] > 0 for name in counts)]
    if not pumped or (latest := max(pumped)) > today:
        return order
    return [(dates, row) for dates, row in order if dates.first <= latest or dates.last < today]


def _without_clock_times(draft: Draft) -> dict[int, float]:
    """Gives the hour that stood beside each row's date."""
    hours = dict[int, float]()
    for name in (name for name in _OF_CALENDAR if name in draft.values):
        times = enumerate(map(_CLOCK.search, draft.values[name]))
        hours |= {row: int(found[1]) + int(found[2]) / 60 for row, found in times if found}
        draft.values[name] = [_CLOCK.sub("", text) for text in draft.values[name]]
    return hours


def _calendar_slots(draft: Draft) -> list[Slot]:
    numbers = np.nan_to_num(draft.values.get("days", np.zeros(1)))
    if (
        "month" in draft
        and "date" not in draft
        and len(numbers) > 1
        and np.median(np.diff(numbers)) == 1
        and numbers.min() < 28
    ):
        # In Uzbek one word heads both the day of the month and the number of days.
        draft.values["date"], draft.index["date"] = (
            [f"{day:g}" * bool(day) for day in numbers],
            draft.index["days"],
        )
        draft.drop("days")
    days = draft.values.get("date", [])
    if "month" in draft.values and days and all(len(day) < 3 and (day.isdigit() or not day) for day in days):
        # A month's sheet, with the day's number beside a month that may be written only once.
        month, joined = "", []
        for day, own in zip(days, draft.values.pop("month"), strict=True):
            month = own or month
            joined.append(day and f"{day}{'.' if month.isdigit() else ' '}{month}")
        draft.values["date"] = joined
    slots = slots_in(draft, date_order(draft) or "dmy", None)
    texts = (text for name in _OF_CALENDAR for text in draft.values.get(name, ()))
    if not date_order(draft) and any(map(may_swap, texts)):
        return likelier_order(draft, slots, slots_in(draft, "mdy", None))
    return slots


def _dates(draft: Draft, days: SeasonCalendar, row: int, slot: Slot) -> Dates | None:
    year = slot.first.year if slot.first and slot.year_told else None
    found = days.named(slot.name)
    if days.season.dated and slot.span and not (found and year in (None, found.first.year)):
        found = days.placed(replace(slot.span, start=replace(slot.span.start, year=year)))
    if days.season.dated and slot.name.isdigit() and len(slot.name) < 3 and "month" not in draft:
        # The days of a month that is not told are no months.
        found = days.named(slot.name)
    length = draft.values["days"][row] if "days" in draft else np.nan
    if found and found.days == 1 and 1 < length <= 366 and days.season.dated:
        return Dates(found.first, found.first + (round(length) - 1) * DAY)
    return found


def _meant(draft: Draft, placed: list[Dates], is_read: bool, mornings: bool) -> list[Dates]:
    """A date is one day, unless all the dates begin, or all end, a month or a ten-day period."""
    distinct = sorted(set(placed))
    if all(each.days > 1 for each in distinct) and len(distinct) > 1:
        if all(one.last == other.first for one, other in pairwise(distinct)):
            # Each range ends on the day when the next begins.
            return [Dates(each.first, each.last - DAY) for each in placed]
        return placed
    if any(each.days > 1 for each in distinct):
        return placed
    for unit_of in (month_of, ten_days_of) if len(distinct) > 1 else ():
        begin, end = (all(each.first == unit_of(each.first)[side] for each in distinct) for side in (0, 1))
        if begin or end:
            meant = [unit_of(each.first - DAY * (begin and is_read)) for each in placed]
            note = label(
                "The date {date:%d.%m.%Y} is taken to stand for {days}.",
                date=placed[-1].first,
                days=str(meant[-1]),
            )
            draft.notes.append(note)
            return meant
    if closed := _closed_by([each.first for each in distinct], is_read, mornings):
        draft.notes.append(label("Each row is taken to cover the days since the row before it."))
        return [closed[each.first] for each in placed]
    if is_read and mornings:
        draft.notes.append(label("A reading that was taken before noon closes the day before."))
        return [Dates(each.first - DAY, each.last - DAY) for each in placed]
    steps = {(other.first - one.first).days for one, other in pairwise(distinct)}
    if len(distinct) > 2 and len(steps) == 1 and (step := steps.pop()) > 1 and not is_read:
        meant = [Dates(each.first, each.first + (step - 1) * DAY) for each in placed]
        warning = msg("ledger.step", "each date is taken as the first of {days} days.", days=step)
        draft.warn(warning)
        return meant
    return placed


def _closed_by(days: list[date], is_read: bool, mornings: bool) -> dict[date, Dates]:
    """The days that each date closes, in a sheet of visits to the meters. Empty for any other.

    Such visits are days apart, and may be a little early or late for their ten-day period or month.
    """
    step = median((other - one).days for one, other in pairwise(days)) if len(days) > 2 else 0
    begin, end = (fmean(day == ten_days_of(day)[side] for day in days) > 0.5 for side in (0, 1))
    if step < _LEAST_STEP or not (is_read or end):
        return {}
    lasts = [day - DAY * (begin or mornings) for day in days]
    if end and days[0] == ten_days_of(days[0]).first and is_read:
        lasts[0] = days[0] - DAY
    unit_of = month_of if step > 20 else ten_days_of
    first = unit_of(lasts[0]).first if (begin or end) and lasts[0] == unit_of(lasts[0]).last else lasts[0]
    spans = [Dates(first, lasts[0])]
    for before, last in pairwise(lasts):
        # With no readings, a row that is left out is a gap.
        follows = is_read or (last - before).days < 1.5 * step
        spans.append(Dates(before + DAY if follows else max(unit_of(last).first, before + DAY), last))
    return dict(zip(days, spans, strict=True))


def _running(draft: Draft, station: Station, placed: Sequence[Dates]) -> list[str]:
    """The columns of running readings. Where only their figures tell, the season's own amounts decide."""
    units = draft.values.get("unit", [""] * len(placed))
    own = [row for row, unit in enumerate(units) if unit == units[0]]
    said, running = len(draft.warnings), running_meters(draft.subset(own))
    draft.check()
    if draft.wishes.values.get("meters"):
        return running
    expected, settled = _expected(station, _stretches([placed[row] for row in own])), 0
    for name in (name for name in expected if name in draft.values and not units[0]):
        values = draft.values[name]
        as_totals, as_readings = _misfit(values, expected[name]), _misfit(np.diff(values), expected[name][1:])
        if as_totals < min(_NEAR, as_readings):
            running, settled = [each for each in running if each != name], settled + 1
        elif (
            as_readings < _NEAR or (_is_headed(draft, name, "running") and as_totals > _NEAR)
        ) and name not in running:
            running, settled = [*running, name], settled + 1
    if settled:
        draft.warnings[said:] = [each for each in draft.warnings[said:] if each.code != "table.running"]
    if running:
        note = label(
            "Read as a meter's running readings, of which the differences are used: {titles}.",
            titles=tuple(map(draft.title, running)),
        )
        draft.notes.append(note)
    return running


def _stretches(placed: Sequence[Dates]) -> list[Dates]:
    """A lone date may stand for all the days since the one before it."""
    if len(placed) < 2 or any(each.days > 1 for each in placed):
        return list(placed)
    steps = [max((other.first - one.first).days, 1) for one, other in pairwise(placed)]
    return [
        Dates(each.first - (step - 1) * DAY, each.last)
        for each, step in zip(placed, [steps[0], *steps], strict=True)
    ]


def _is_headed(draft: Draft, name: str, words: str) -> bool:
    return bool(known(words).found(tokens(draft.columns.header.text(draft.index[name]))))


def _expected(station: Station, placed: Sequence[Dates]) -> dict[str, Array]:
    """Roughly what the season asks for in each row."""
    days = SeasonCalendar.of(station)
    starts = [each.first.timetuple().tm_yday for each in days.periods]
    middles = ((each.first + each.days // 2 * DAY).timetuple().tm_yday for each in placed)
    period = [int(np.argmin((middle - np.array(starts)) % 366)) for middle in middles]
    flow, lift = (days.season.column(name)[period] for name in ("flow_m3s", "lift_m"))
    lengths = np.array([each.days for each in placed])
    return {
        "volume_m3": flow * lengths * SECONDS_A_DAY,
        "energy_kwh": water_power(flow, lift) / ROUGH_EFFICIENCY * 24 * lengths,
    }


def _misfit(amounts: Array, expected: Array) -> float:
    telling = (expected > 0) & np.isfinite(amounts) & (amounts != 0)
    if not telling.any():
        return np.inf
    return float(np.median(np.abs(np.log(np.maximum(amounts[telling] / expected[telling], 1e-9)))))


def _columns(draft: Draft, figures: list[str], running: list[str]) -> dict[str, Array]:
    """Readings stay as they were read, with their multiplier beside them."""
    columns = {name: draft.values[name] for name in figures}
    for name in running:
        columns.setdefault(tagged(READINGS[quantity(name)], tag(name)), columns.pop(name))
    for totals, field in MULTIPLIERS.items():
        for name in [name for name in columns if quantity(name) in (totals, READINGS[totals])]:
            keys = dict.fromkeys((tagged(field, tag(name)), field))
            for key in keys:
                if given := draft.given_number(key):
                    columns[key] = np.full(len(draft.rows), given)
            factor = next((columns[key] for key in keys if key in columns), None)
            if quantity(name) != totals and keys.keys().isdisjoint(draft.index) and field == "multiplier":
                key = tagged(field, tag(name))
                title = label(
                    "Multiplier of {title}", title=tagged(str(LEDGER.column(totals).title), tag(name))
                )
                draft.questions.append(Question(key, title, (), draft.wishes.values.get(key, "")))
            elif quantity(name) == totals and factor is not None and _is_headed(draft, name, "difference"):
                columns[name] = columns[name] * filled_down(factor)
    return columns


def _last_in_part(draft: Draft, placed: list[Dates]) -> dict[str, Array]:
    """Fewer days than the latest period has are those that have passed. In an earlier one they are working days."""
    days = np.where([each == max(placed) for each in placed], draft.values["days"], np.nan)
    if not (short := np.flatnonzero((days >= 1) & (days < max(placed).days - 1))).size:
        return {}
    note = msg(
        "ledger.in_part",
        "only the first {days:g} days of this period are taken to have passed.",
        days=days[short[0]],
    )
    draft.warn(note, int(short[0]), "days")
    return {"days": days}


def _from_zero(draft: Draft, running: list[str], columns: dict[str, Array]) -> dict[str, Array]:
    """The starts of the columns that are sums from the season's start: their first figure is like the gains."""
    starts = {}
    for name in (name for name in running if quantity(name) in STARTS):
        values, start = draft.values[name], tagged(STARTS[quantity(name)], tag(name))
        if start not in columns and 0 < values[0] <= 1.5 * np.nanmax(np.diff(values[:3]), initial=0):
            draft.warn(
                msg(
                    "table.first_reading",
                    "the meter is taken to stand at zero when this first period begins.",
                ),
                0,
                name,
            )
            starts[start] = np.append(0, np.full(len(values) - 1, np.nan))
    return starts


def _rows(draft: Draft, station: Station, periods: list[str], columns: dict[str, Array]) -> list[LedgerRow]:
    """The rows of several units for one period become one."""
    rows, shared = list[LedgerRow](), dict[str, LedgerRow]()
    units, notes = (draft.values.get(name, [""] * len(periods)) for name in ("unit", "note"))
    for index, (period, unit, note) in enumerate(zip(periods, units, notes, strict=True)):
        cells: LedgerRow = {"note": note} if note else {}
        for name, values in columns.items():
            own = tag(name) or (unit if LEDGER.column(name).per_unit else "")
            if np.isfinite(values[index]):
                cells[tagged(quantity(name), own and (unit_called(station, own) or own))] = float(
                    f"{values[index]:.15g}"
                )
        if period in shared and not any(
            LEDGER.column(name).per_unit for name in cells.keys() & shared[period].keys()
        ):
            shared[period] |= cells
        else:
            rows.append(row := {"period": period} | cells)
            shared[period] = row
    return rows


def _by_day(rows: list[LedgerRow]) -> list[LedgerRow]:
    """The rows of one day's shifts become one: totals are added, levels averaged, and the last reading stands."""
    days: dict[str, dict[str, list[Any]]] = {}
    for row in rows:
        for name, cell in row.items():
            days.setdefault(row["period"], {}).setdefault(name, []).append(cell)

    def joined(name: str, cells: list[Any]) -> Any:
        if quantity(name) in READINGS:
            return sum(cells)
        if LEDGER.column(name).kind in ("head", "flow"):
            return fmean(cells)
        return cells[0] if quantity(name) in STARTS.values() else cells[-1]

    return [{name: joined(name, cells) for name, cells in day.items()} for day in days.values()]
