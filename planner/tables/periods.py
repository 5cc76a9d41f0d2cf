"""Each row's name and place in the calendar, and the days that follow from that."""

import calendar
import re
from dataclasses import dataclass, replace
from datetime import date
from difflib import get_close_matches
from itertools import pairwise

import numpy as np

from planner.tables.body import HEADING
from planner.tables.dates import (
    ROMAN,
    PartialDate,
    Span,
    may_swap,
    month_names,
    read_span,
    read_ten_days,
    read_year,
    third_of,
)
from planner.tables.draft import Draft, blank
from planner.tables.reading import row_place
from planner.tables.times import date_order, either_order
from planner.text.messages import label, msg

_COMMON_YEAR = 2025
"""Stands in where no year is known. Neither it nor the next two are leap years."""


@dataclass(frozen=True)
class Slot:
    name: str
    span: Span | None = None
    first: date | None = None
    """In the year told, or else in the one that the season is taken to start in."""
    year_told: bool = False
    days: int | None = None
    """By the calendar."""


def read_periods(draft: Draft, year: int | None) -> list[Slot]:
    """Also fills in the draft's days, where the table leaves them to the calendar."""
    given = draft.values.get("days", np.full(len(draft.rows), np.nan))
    slots = slots_in(draft, date_order(draft) or "dmy", year)
    if not date_order(draft) and any(
        may_swap(text) for name in _sources(draft) for text in draft.values[name]
    ):
        slots = likelier_order(draft, slots, slots_in(draft, "mdy", year))
    for row, slot in enumerate(slots):
        _check_slot(draft, row, slot, float(given[row]), year_known=slot.year_told or year is not None)
    if "days" not in draft:
        draft.values["days"] = np.array([slot.days for slot in slots], dtype=float)
        draft.notes.append(label("The days follow from the calendar."))
    elif 2 * sum(slot.span is not None for slot in slots) > len(slots):
        for row in (row for row, slot in enumerate(slots) if slot.name and slot.span is None):
            draft.warn(
                msg(
                    "table.undated",
                    "unlike the others, this is not in the calendar. It is counted as a period.",
                ),
                row,
            )
    warn_of_repeats(draft, slots)
    return slots


def _sources(draft: Draft) -> list[str]:
    return [name for name in ("period", "month", "ten_days", "from", "to", "date") if name in draft.values]


def slots_in(draft: Draft, order: str, year: int | None) -> list[Slot]:
    slots = _thirds_by_number(draft, _days_for_years(_named(draft, order)))
    slots = _with_days(_placed(slots, _years(draft), year or _COMMON_YEAR))
    if _mere_names(draft, slots):
        slots = [Slot(slot.name) if slot.span and slot.span.doubtful else slot for slot in slots]
    return slots


def _headings(draft: Draft) -> dict[int, str]:
    """The heading that stands just above a row."""
    rows = [row for row, reason in draft.body.left_out.items() if reason is HEADING]
    return {row + 1: draft.row_text(row) for row in rows}


def _named(draft: Draft, order: str) -> list[Slot]:
    texts = {name: draft.values[name] for name in _sources(draft)}
    headings, slots = _headings(draft), list[Slot]()
    month_name, month = "", None
    for row, grid_row in enumerate(draft.rows):
        own = {name: cells[row] for name, cells in texts.items() if cells[row]}
        # With a month beside it or above it, "II" is a third of that month, and not February.
        part = next((name for name in ("ten_days", "period") if read_ten_days(own.get(name, ""))), None)
        over = own.get("month") or (own.get("period") if part == "ten_days" else "") or headings.get(grid_row)
        third = read_ten_days(own[part]) if part and not _numbers_the_month(own, part, texts) else None
        before = slots[-1].span.ten_days if slots and slots[-1].span else None
        if over and (span := read_span(over, order)) and span.start.day is None:
            month_name, month = over, span.start
        elif (over and not read_year(over)) or (third and before and third <= before):
            month = None
        if third and month:
            slots.append(Slot(f"{month_name} {ROMAN[third - 1]}", third_of(month, third)))
            continue
        if part and third and (part == "ten_days" or "month" in texts or month_name):
            slots.append(Slot(own[part]))
            continue
        slots.append(slot := _own_slot(own, order))
        if slot.span and slot.span.ten_days:
            month = replace(slot.span.start, day=None)
            month_name = max(
                (word for word in slot.name.split() if read_span(word)), key=len, default=slot.name
            )
    return slots


def _numbers_the_month(own: dict[str, str], part: str, texts: dict[str, list[str]]) -> bool:
    """Periods 1, 2, 3, 4… beside months of their own only count the rows."""
    if part != "period" or "month" not in own:
        return False
    months = texts["month"]
    return all(months) and len(set(months)) == len(months)


def _own_slot(own: dict[str, str], order: str) -> Slot:
    dates = "–".join(own[name] for name in ("from", "to", "date") if name in own)
    names = [own[name] for name in ("period", "ten_days", "month") if name in own]
    first, last = (read_span(own.get(name, ""), order) for name in ("from", "to"))
    if first and last and not ("month" in own and own["from"].isdigit()):
        return Slot((*names, dates)[0], Span(first.start, last.end or last.start))
    # "1–10" beside "April", or "1" and "10" beside it.
    beside = [
        f"{text} {own['month']}"
        for text in (dates, own.get("period"))
        if text and "month" in own and "–" in text.replace("-", "–")
    ]
    # The ten-day periods of a year may be numbered, and are not months for that.
    texts = [
        text for text in (*beside, dates, *names) if not (text == own.get("ten_days") and text.isdigit())
    ]
    spans = [span for text in texts if (span := read_span(text, order))]
    span = min(spans, key=lambda span: span.doubtful, default=None)
    if span and "month" in own and span.doubtful and (month := read_span(own["month"], order)):
        span = replace(month, doubtful=False)
    return Slot((*names, dates)[0], span)


def _days_for_years(slots: list[Slot]) -> list[Slot]:
    """Excel shows April 2021 as Apr-21, but among Apr-01, Apr-11 and Apr-21 the number is a day."""
    starts = [slot.span.start for slot in slots if slot.span and re.fullmatch(r"\D+[-./]\d\d", slot.name)]
    numbers = [(start.year or 0) % 100 for start in starts if start.day is None]
    if len(numbers) < len(slots) or all(after - before in (0, 1) for before, after in pairwise(numbers)):
        return slots
    days = [PartialDate(start.month, number) for start, number in zip(starts, numbers, strict=True)]
    return [
        Slot(slot.name, Span(day) if day.possible else None) for slot, day in zip(slots, days, strict=True)
    ]


def _thirds_by_number(draft: Draft, slots: list[Slot]) -> list[Slot]:
    """In "July 1, July 2, July 3, August 1" the numbers count thirds, unless the rows last a day."""
    spans = [
        slot.span
        for slot in slots
        if slot.span and not (slot.span.end or slot.span.ten_days or slot.span.doubtful)
    ]
    numbers = {span.start.day for span in spans}
    daily = "days" in draft and not (draft.values["days"] > 1).any()
    worded = not any(slot.name[:1].isdigit() and slot.name[-1:].isdigit() for slot in slots)
    several = "days" in draft or len({span.start.month for span in spans}) > 1 or slots[0].name[-1:].isdigit()
    if len(spans) < len(slots) or not {1} < numbers <= {1, 2, 3} or daily or not (worded and several):
        return slots
    return [
        replace(slot, span=third_of(span.start, span.start.day or 1))
        for slot, span in zip(slots, spans, strict=True)
    ]


def _years(draft: Draft) -> list[int | None]:
    headings, cells = _headings(draft), draft.values.get("year", [""] * len(draft.rows))
    above = (headings.get(row, "") for row in draft.rows)
    return [read_year(cell) or read_year(text) for cell, text in zip(cells, above, strict=True)]


def _on(year: int, day: PartialDate, last: bool = False) -> date:
    month = day.month or 1
    length = calendar.monthrange(year, month)[1]
    return date(year, month, min(day.day or (length if last else 1), length))


def _placed(slots: list[Slot], years: list[int | None], year: int) -> list[Slot]:
    """A row that starts earlier in the year than the one before it lies in the next year."""
    placed, told, before = [], False, (0, 0)
    for slot, beside in zip(slots, years, strict=True):
        if slot.span is None:
            placed.append(slot)
            continue
        start = slot.span.start
        now = (start.month or 1, start.day or 1)
        own = start.year or beside
        year, told, before = own or min(year + (now < before), 2200), told or own is not None, now
        placed.append(replace(slot, first=_on(year, start), year_told=told))
    return placed


def _own_days(span: Span, first: date) -> int | None:
    length = calendar.monthrange(first.year, first.month)[1]
    if span.ten_days:
        return 10 if span.ten_days < 3 else length - 20
    if span.end:
        last = _on(span.end.year or first.year + ((span.end.month or 0) < first.month), span.end, last=True)
        return (last - first).days + 1 + (span.end.day == 29 and last.day == 28)
    return length if span.start.day is None else None


def _with_days(slots: list[Slot]) -> list[Slot]:
    days = [_own_days(slot.span, slot.first) if slot.span and slot.first else None for slot in slots]
    firsts = [slot.first for slot in slots if slot.first]
    if len(firsts) == len(slots):
        steps = [(after - before).days for before, after in pairwise(firsts)]
        if (
            steps
            and [step + 1 for step in steps] == days[:-1]
            and all(slot.span and slot.span.end for slot in slots)
        ):
            # Each range ends on the day when the next begins, so that day is not its own.
            days = [count and count - 1 for count in days]
        elif not any(days):
            return _from_first_days(slots, firsts, steps)
    return [replace(slot, days=count) for slot, count in zip(slots, days, strict=True)]


def _from_first_days(slots: list[Slot], firsts: list[date], steps: list[int]) -> list[Slot]:
    lengths = [calendar.monthrange(first.year, first.month)[1] for first in firsts]
    numbers = {first.day for first in firsts}
    monthly = len({(first.year, first.month) for first in firsts}) == len(firsts)
    if monthly and (numbers == {1} or [first.day for first in firsts] == lengths):
        # Excel turns a typed month into its first day.
        rows = zip(slots, firsts, lengths, strict=True)
        return [replace(slot, first=first.replace(day=1), days=length) for slot, first, length in rows]
    last = steps[0] if len(steps) > 1 and len(set(steps)) == 1 else None
    if numbers <= {1, 11, 21} and max(steps, default=99) <= 11:
        last = 10 if firsts[-1].day < 21 else lengths[-1] - 20
    return [replace(slot, days=count) for slot, count in zip(slots, [*steps, last], strict=True)]


def _mere_names(draft: Draft, slots: list[Slot]) -> bool:
    """Whether 1, 2, 3 or I, II, III only count the rows. They are months where the days say so."""
    if "days" not in draft or ("period" not in draft and "ten_days" not in draft):
        return False
    fits = [
        slot.days == days or (slot.days, days) == (28, 29)
        for slot, days in zip(slots, draft.values["days"], strict=True)
    ]
    counting = slots[0].name in ("1", "1.0")
    return not (all(fits) or (2 * sum(fits) > len(fits) and not counting))


def likelier_order(draft: Draft, day_first: list[Slot], month_first: list[Slot]) -> list[Slot]:
    def evidence(slots: list[Slot]) -> tuple[int, int]:
        given = draft.values.get("days", ())
        fits = sum(slot.days == days for slot, days in zip(slots, given, strict=False))
        ranged = [slot for slot in slots if slot.span and slot.span.end]
        joins = sum((b.first - a.first).days == a.days for a, b in pairwise(ranged) if a.first and b.first)
        return sum(slot.span is not None for slot in slots), fits + joins

    if day_first != month_first and evidence(day_first) == evidence(month_first):
        row = next(row for row, slot in enumerate(day_first) if slot != month_first[row])
        draft.fault(either_order(draft, day_first[row].name, "period"), row)
        return [replace(slot, days=slot.days or 1) for slot in day_first]
    return max(day_first, month_first, key=evidence)


def _check_slot(draft: Draft, row: int, slot: Slot, given: float, year_known: bool) -> None:
    source = _sources(draft)[0]
    if not slot.name:
        draft.fault(blank(draft.title(source)), row, source)
    elif slot.days is not None and slot.days <= 0 and ((slot.span and slot.span.end) or "days" not in draft):
        draft.fault(msg("table.backwards", "the period ends before it starts."), row, source)
    elif "days" not in draft and slot.span is None:
        nearest = get_close_matches(slot.name.lower(), month_names(), n=1, cutoff=0.75)
        fault = msg(
            "table.no_days",
            '"{name}" is not a month, a ten-day period or a range of dates. Write it as one, or add a days column.',
            name=slot.name[:40],
        )
        draft.fault(fault, row, source, {source: nearest[0].title()} if nearest else {})
    elif "days" not in draft and slot.days is None:
        draft.fault(
            msg("table.no_end", "nothing tells when this period ends. Add a days column."), row, source
        )
    elif "days" in draft and slot.days and given > 0 and given != slot.days:
        leap = (
            not year_known
            and slot.first
            and slot.first.month == 2
            and given == slot.days + 1
            and given in (9, 29)
        )
        if not leap:
            warning = msg(
                "table.days",
                "{given:g} days are given, but by the calendar it has {days}.",
                given=given,
                days=slot.days,
            )
            draft.warn(warning, row, "days")


def warn_of_repeats(draft: Draft, slots: list[Slot]) -> None:
    seen: dict[object, int] = {}
    for row, slot in enumerate(slots):
        key: object = slot.name.casefold()
        if slot.first:
            key = slot.first if slot.year_told else (slot.first.month, slot.first.day)
        if key in seen and slot.name:
            other = row_place(draft.grid.indices[draft.rows[seen[key]]] + 1, draft.grid.across)
            draft.warn(
                msg("table.repeat", "this period is also in {other}. Both are counted.", other=other), row
            )
        seen.setdefault(key, row)
