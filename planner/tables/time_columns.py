"""Which columns hold the date and the time of day, where the headers leave it open or mislead."""

from planner.tables.column_map import ColumnMap
from planner.tables.grid import text_of
from planner.tables.headings import Fit, Match
from planner.tables.numerals import rough
from planner.tables.stamps import is_stamp, is_whole_stamp, says_end, stamp_parts


def _is_date(text: str) -> bool:
    return is_stamp(text) and not stamp_parts(text)[1]


def _is_clock(text: str) -> bool:
    return is_stamp(text) and not stamp_parts(text)[0]


def pair_date_and_time(columns: ColumnMap) -> None:
    """Hours with their dates left unread would pass for a day that repeats, and dates without their hours for twins."""
    if not (columns.spec.has("time") and columns.spec.has("date")):
        return
    time, date = columns.place_of("time"), columns.place_of("date")
    if time is not None and columns.found[time].fit < Fit.CHOSEN:
        time = _better_time(columns, time, date)
    if time is not None and date is None and not columns.mostly(time, is_whole_stamp):
        if not columns.mostly(time, _is_date):
            _take(columns, "date", next((at for at in columns.spare() if columns.mostly(at, _is_date)), None))
        elif columns.found[time].fit < Fit.CHOSEN and (hours := _hours_beside(columns, time)) is not None:
            _take(columns, "date", time)
            _take(columns, "time", hours)
    elif time is None and date is not None and columns.mostly(date, _is_date):
        _take(columns, "time", _hours_beside(columns, date))


def _take(columns: ColumnMap, name: str, place: int | None) -> None:
    if place is not None and name not in columns.wishes.columns:
        columns.found[place] = Match(columns.spec.column(name), Fit.FULL)


def _better_time(columns: ColumnMap, time: int, date: int | None) -> int | None:
    """A whole time of a row's start comes before its end, and before a column that is only loosely named."""
    header = columns.header
    if (
        date is not None
        and says_end(header.text(time))
        and all(columns.mostly(at, is_whole_stamp) for at in (time, date))
    ):
        del columns.found[time]
        return None
    if date is None and columns.found[time].fit < Fit.FULL and not columns.mostly(time, is_stamp):
        for place in (at for at in columns.spare() if columns.mostly(at, is_whole_stamp)):
            del columns.found[time]
            _take(columns, "time", place)
            return place
    return time


def _hours_beside(columns: ColumnMap, date: int) -> int | None:
    """Where a date stands in several rows: a column of times of day, or one that numbers a day's steps."""
    header = columns.header
    if len(set(dates := header.sample(date))) == len(dates):
        return None
    for place in columns.spare():
        numbers = {rough(text_of(cell)) for cell in header.sample(place)}
        if columns.mostly(place, _is_clock) or numbers >= set(range(1, 24)):
            return place
    return None
