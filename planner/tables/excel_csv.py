"""CSV files that open in columns in the reader's own Excel, and that we read back."""

import csv
import io
import re
from collections.abc import Iterable

import numpy as np

from planner.text.language import has_decimal_comma

DIGITS = 7
"""A level of 1,380.945 m has as many, and no figure of ours is known better."""
_MISREAD = r"""'*(?:[\t\r]|\s*[-=+@]|(?:\d+[-./eE]\d+|0\d+|\d{12,})(?![^;,"\r\n]))"""
"""Text that Excel would run as a formula, or turn into a date or a number, as it does a unit named 1.1."""
_GUARD = re.compile(rf"""'(?<![^;,"\n]')(?={_MISREAD})""")
_BARE_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[-+]\d+)?")
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2},\d{3}")


def separator() -> str:
    """Where a comma marks decimals, Excel parts the cells with semicolons."""
    return ";" if has_decimal_comma() else ","


def excel_csv(rows: Iterable[Iterable[object]]) -> bytes:
    """In the language in force. Round the numbers first. Without its mark, Excel would not take it for UTF-8."""
    text = io.StringIO()
    csv.writer(text, delimiter=separator()).writerows(map(_cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


def plain_csv_for_excel(plain: str | bytes) -> bytes:
    """A table of our own that has commas and points, such as a shipped one, as `excel_csv` writes it."""
    rows = csv.reader(io.StringIO(plain if isinstance(plain, str) else plain.decode("utf-8-sig")))
    return excel_csv([float(cell) if _BARE_NUMBER.fullmatch(cell) else cell for cell in row] for row in rows)


def to_digits(value: float, digits: int = DIGITS) -> float:
    """Rounded to these digits, but never in its whole part.

    >>> to_digits(5 / 9), to_digits(4385595393.21)
    (0.5555556, 4385595393.0)
    """
    return float(f"{value:.{max(digits, len(f'{abs(value):.0f}'))}g}")


def unguarded(text: str) -> str:
    """Without the apostrophes by which `excel_csv` keeps text as text."""
    return _GUARD.sub("", text)


def _cell(value: object) -> object:
    """
    >>> _cell("=1+1"), _cell("1.1"), _cell("July"), _cell(-2.5e-06)
    ("'=1+1", "'1.1", 'July', '-0.0000025')
    """
    if isinstance(value, str):
        return f"'{value}" if re.match(_MISREAD, value) else value
    if not isinstance(value, float):
        return value
    text = np.format_float_positional(value + 0.0, trim="-")
    if not has_decimal_comma():
        return text
    text = text.replace(".", ",")
    # A reader that does not know the language could take 1,234 for a thousand and more.
    return f"{text}0" if _LIKE_THOUSANDS.fullmatch(text) else text
