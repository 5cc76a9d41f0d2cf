"""Dates and stretches of the calendar, whole or in part: "July", "I декада июля", "01.04–10.04"."""

import calendar
import re
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache, lru_cache

from planner.tables.vocabulary import Phrases, known, listed, tidy, tokens, vocabulary

ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
YEARS = range(1900, 2201)
EXCEL_DAYS = range(20_000, 80_000)
"""The numbers that Excel shows for dates from 1954 to 2119, when a cell has lost its format."""
EXCEL_EPOCH = date(1899, 12, 30)

_LONGEST = 80
_TYPED_ROMAN = str.maketrans("ХхІі", "XxIi")
_MONTH = r"(\d{1,2}|[ivx]{1,4})"
_YEAR_FIRST = re.compile(r"(\d{4})[-./](\d{1,2})(?:[-./](\d{1,2}))?|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(rf"(\d{{1,2}})([-./]){_MONTH}\2(\d{{4}}|\d\d)")
_NO_YEAR = re.compile(rf"(\d{{1,2}})([./]|[- ](?=[ivx])){_MONTH}")
_NO_DAY = re.compile(rf"{_MONTH}[-./ ](\d{{4}})")
_EDGE_WORDS = re.compile(r"^(?:from|с|от) |\s*(?:г|года?|y|yil|й|йил)?\.?$")
_TO = re.compile(r"[-–—−÷…]|\.{2,}|\b(?:to|till|until|по|до)\b|(?:dan|дан)\b")
_UNTIL = re.compile(r"(?:gacha|гача)\b")
_ROMAN_THIRD = re.compile(r"([IVX]{1,4})[-/ ]([123]|I{1,3})")
_TEN_DAYS_OF_MONTH = re.compile(r"0?(1) (?:10)|(11) 20|(21) (?:28|29|30|31)")


@dataclass(frozen=True)
class PartialDate:
    """A date, of which parts may be untold."""

    month: int | None
    day: int | None = None
    year: int | None = None

    @property
    def possible(self) -> bool:
        if (
            self.month is None
            or not 1 <= self.month <= 12
            or (self.year is not None and self.year not in YEARS)
        ):
            return False
        return self.day is None or 1 <= self.day <= calendar.monthrange(self.year or 2000, self.month)[1]


@dataclass(frozen=True)
class Span:
    """A month, where there is no day; a ten-day period; a first day; or a first and a last day."""

    start: PartialDate
    end: PartialDate | None = None
    ten_days: int | None = None
    doubtful: bool = False
    """For a bare number, or the like, which may as well be a mere name."""


@cache
def _lists(name: str) -> list[Phrases]:
    return [Phrases(listed(words)) for words in vocabulary()["calendar"][name]]


def _position(token: str, name: str) -> int | None:
    return next((place for place, words in enumerate(_lists(name), 1) if token in words), None)


def _count(text: str) -> int | None:
    """A small Arabic or Roman number."""
    if text.isascii() and text.isdigit():
        return int(text) if len(text) <= 2 else None
    return ROMAN.index(text.upper()) + 1 if text.upper() in ROMAN else None


def _words(text: str) -> list[str]:
    return [word for word in tokens(text[:_LONGEST]) if word not in known("filler", "calendar")]


def _full_year(text: str) -> int:
    return int(text) if len(text) == 4 else int(text) + (2000 if int(text) < 70 else 1900)


def read_year(text: str) -> int | None:
    words = _words(text.removesuffix(".0"))
    return (
        int(words[0])
        if len(words) == 1 and len(words[0]) == 4 and words[0].isdigit() and int(words[0]) in YEARS
        else None
    )


@lru_cache(maxsize=4096)
def read_day(text: str, order: str = "") -> PartialDate | None:
    """`order` is "dmy" or "mdy". Without it, the day comes first.

    >>> read_day("15.XI.24"), read_day("март 2027 г.")
    (PartialDate(month=11, day=15, year=2024), PartialDate(month=3, day=None, year=2027))
    """
    if len(text) > _LONGEST:
        return None
    text = tidy(text).lower().strip()
    day = _numeric_day(_EDGE_WORDS.sub("", text).translate(_TYPED_ROMAN), order) or _worded_day(text)
    return day if day and day.possible else None


def _numeric_day(text: str, order: str) -> PartialDate | None:
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, *day = (int(part) for part in found.groups() if part)
        return PartialDate(month, day[0] if day else None, year)
    if found := _NO_DAY.fullmatch(text):
        return PartialDate(_count(found[1]), None, int(found[2]))
    if found := _YEAR_LAST.fullmatch(text) or _NO_YEAR.fullmatch(text):
        first, second = int(found[1]), _count(found[3]) or 0
        month_first = order == "mdy" and found[3].isdigit()
        told = _full_year(found[4]) if found.re is _YEAR_LAST else None
        return PartialDate(first, second, told) if month_first else PartialDate(second, first, told)
    return None


def _worded_day(text: str) -> PartialDate | None:
    words = _words(text)
    months = [place for place, word in enumerate(words) if _position(word, "months")]
    if len(months) != 1 or sum(word.isdigit() for word in words) != len(words) - 1:
        return None
    month = _position(words[months[0]], "months")
    years = [word for word in words if word.isdigit() and len(word) == 4]
    small = [word for word in words if word.isdigit() and len(word) != 4]
    # Excel shows dates as 15-Nov-24 and months as Mar-27.
    year_last = len(small) == 2 and months == [1]
    if not years and small and len(small[-1]) == 2 and (year_last or re.fullmatch(r"\w+[-./]\d\d", text)):
        years = [small.pop()]
    if len(years) > 1 or len(small) > 1:
        return None
    return PartialDate(month, int(small[0]) if small else None, _full_year(years[0]) if years else None)


def may_swap(text: str) -> bool:
    """Whether a date's day and month may stand in either order. With full stops, the day comes first."""
    return bool(re.search(r"(?<![\d./-])\d{1,2}(?:/\d{1,2}(?!\d)|-\d{1,2}-\d{2})", text))


def read_ten_days(text: str) -> int | None:
    """Which third of a month a cell names, where it leaves the month untold.

    >>> [read_ten_days(text) for text in ("II", "3-я декада", "1–10", "July")]
    [2, 3, 1, None]
    """
    words = [word for word in _words(text) if word not in known("ten_days", "calendar")]
    if found := _TEN_DAYS_OF_MONTH.fullmatch(" ".join(words)):
        return found.lastindex
    number = (
        _count(words[0].translate(_TYPED_ROMAN)) or _position(words[0], "ordinals")
        if len(words) == 1
        else None
    )
    return number if number in (1, 2, 3) else None


def third_of(month: PartialDate, third: int) -> Span:
    return Span(replace(month, day=10 * third - 9), ten_days=third)


@lru_cache(maxsize=8192)
def read_span(text: str, order: str = "") -> Span | None:
    if len(text) > _LONGEST:
        return None
    if month := _count(text.strip().removesuffix(".0").rstrip(".").translate(_TYPED_ROMAN)):
        return Span(PartialDate(month), doubtful=True) if month <= 12 else None
    if re.fullmatch("[0-9]{5}", text) and int(text) in EXCEL_DAYS:
        told = EXCEL_EPOCH + timedelta(int(text))
        return Span(PartialDate(told.month, told.day, told.year), doubtful=True)
    if span := _ten_day_span(text):
        return span
    if found := re.fullmatch(r"(.+)\([^\d()]*\)", text):
        return read_span(found[1].strip(), order)
    day = read_day(text, order)
    if span := Span(day) if day else _range(text, order):
        worded = any(_position(word, "months") for word in _words(text))
        return replace(span, doubtful=not worded and span.start.year is None)
    return None


def _ten_day_span(text: str) -> Span | None:
    found = _ROMAN_THIRD.fullmatch(text.translate(_TYPED_ROMAN).upper())
    if found and (month := _count(found[1])) and (month > 3 or found[2].isdigit()):
        return replace(third_of(PartialDate(month), _count(found[2]) or 1), doubtful=True)
    words = _words(text)
    marks = [word for word in words if word in known("ten_days", "calendar")]
    # "дек" is December only where no other month is named.
    months = [word for word in words if _position(word, "months")]
    months = [word for word in months if word not in marks] or months[-1:]
    if len(months) != 1:
        return None
    words.remove(months[0])
    years = [word for word in words if read_year(word)]
    rest = [word for word in words if word not in years]
    third = read_ten_days(" ".join(rest))
    if not third or all(word.isdigit() for word in rest):
        return None
    return third_of(
        PartialDate(_position(months[0], "months"), None, int(years[0]) if years else None), third
    )


def _range(text: str, order: str) -> Span | None:
    text = _UNTIL.sub("", text.lower())
    for found in _TO.finditer(text):
        start, end = (
            _range_end(part.strip(), order) for part in (text[: found.start()], text[found.end() :])
        )
        if start and end and (start.day is None) == (end.day is None):
            start, end = (
                replace(start, month=start.month or end.month),
                replace(end, month=end.month or start.month),
            )
            if start.year is None and end.year and start.month and end.month:
                start = replace(start, year=end.year - (start.month > end.month))
            if start.possible and end.possible:
                return Span(start, end)
    return None


def _range_end(text: str, order: str) -> PartialDate | None:
    """One end of a range, which may leave its month to the other: "1–10 April", "April 1–10, 2027"."""
    words = _words(text)
    year = read_year(words.pop()) if len(words) == 2 and "," in text and read_year(words[1]) else None
    if len(words) == 1 and (number := _count(words[0])):
        return PartialDate(None, number, year) if words[0].isdigit() else PartialDate(number, None, year)
    return read_day(text, order)


def month_names() -> list[str]:
    """Full names, to offer in place of a misspelt one."""
    names = [name for words in vocabulary()["calendar"]["months"] for name in listed(words)]
    return [
        name.replace("*", "" if name.isascii() or name.startswith("авг") else "ь")
        for name in names
        if len(name) > 3
    ]
