"""Numbers as people write them. The table's own cells say which mark is the decimal one."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from statistics import median

import numpy as np
from numpy.typing import NDArray

from planner.tables.grid import Cell

_SIGNS = str.maketrans("−–—‐‑’ʼ`´_'", "-----      ", "\N{ZERO WIDTH SPACE}\N{BYTE ORDER MARK}\u200e\u200f")
_NUMERAL = re.compile(r"[$€£₽]? ?([-+]?) ?([.,]?[0-9](?:[0-9., ]*[0-9])?)[.,]?([eE][-+]?[0-9]{1,4})? ?(.*)")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([., ])[0-9]{3}(?:\1[0-9]{3})*")
_BATCH = 256
_OTHER = {".": ",", ",": "."}
# A cell shows that a mark is decimal where the mark cannot be parting thousands.
_SHOWS_DECIMAL = {
    mark: re.compile(
        rf"[{mark}](?:\d{{1,2}}|\d{{4,}})(?![\d.,])|(?:\d{{4}}|(?<!\d)0|\d[{other}\s](?<!\n)\d{{3}})[{mark}]\d"
        rf"|\d[{other}]\d{{3}}[{other}]\d{{3}}"
    )
    for mark, other in _OTHER.items()
}


@dataclass(frozen=True)
class Numeral:
    value: float
    suffix: str = ""
    """What follows it, such as a unit."""
    mark: str = ""
    """A mark that may part thousands, as in 1,600. `value` takes it as decimal."""


@lru_cache(maxsize=4096)
def numeral(text: str) -> Numeral | None:
    """
    >>> numeral("−1 234,5 м"), numeral("1,600").mark, numeral("1,2,3")
    (Numeral(value=-1234.5, suffix='м', mark=''), ',', None)
    """
    if len(text) > 100:
        return None
    # A superscript would turn into a digit, and 10³ into 103.
    plain = unicodedata.normalize("NFKC", re.sub(r"(?<=\d)(?=[²³¹⁰-⁹])", "^", text.translate(_SIGNS)))
    if not (found := _NUMERAL.fullmatch(plain.strip())):
        return None
    sign, digits, exponent, suffix = found.groups("")
    if suffix and not (suffix[0].isalpha() or suffix[0] in "%°$€£₽"):
        return None
    whole, fraction, mark = digits, "", ""
    last = max(digits.rfind("."), digits.rfind(","))
    if last >= 0 and digits.count(digits[last]) == 1:
        whole, fraction = digits[:last], digits[last + 1 :]
        mark = digits[last] if _GROUPED.fullmatch(digits) and not exponent else ""
    if " " in fraction or not (whole.isdigit() or not whole or _GROUPED.fullmatch(whole)):
        return None
    return Numeral(float(f"{sign}0{re.sub('[., ]', '', whole)}.{fraction}{exponent}"), suffix, mark)


def rough(cell: Cell) -> float | None:
    """A cell's number, taking a doubtful mark as decimal. It serves to tell figures from words."""
    if not isinstance(cell, str):
        return cell
    found = numeral(cell)
    return found.value if found and len(found.suffix) <= 12 else None


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.translate(_SIGNS).strip().strip("-")


def decimal_marks(cells: Sequence[Cell]) -> set[str]:
    """The marks that some cell shows to be decimal.

    >>> decimal_marks(["1,600", "2"]), decimal_marks(["1,600", "0,950"]), decimal_marks(["1,600,000"])
    (set(), {','}, {'.'})
    """
    sample = cells[:: len(cells) // 500 + 1]
    text = "\n".join(cell[:100] for cell in sample if isinstance(cell, str))
    return {mark for mark, shows in _SHOWS_DECIMAL.items() if shows.search(text)}


@dataclass
class Numbers:
    values: NDArray[np.float64]
    """NaN where a cell is blank, or no number."""
    suffixes: dict[int, str] = field(default_factory=dict)
    doubtful: list[int] = field(default_factory=list)
    """Cells, such as 1,600, that may be read in two ways."""
    thousands: list[int] = field(default_factory=list)
    """Such cells, where the rest of the table shows that the mark parts thousands."""


def read_numbers(
    cells: Sequence[Cell], own_marks: set[str], table_marks: set[str], separator: str
) -> Numbers:
    """A column's numbers, given the decimal marks seen in it and in the whole table."""
    marks = own_marks or table_marks
    if separator != ";" and not marks:
        marks = {"."}
    decimal = next(iter(marks)) if len(marks) == 1 else ""
    numbers = Numbers(_plain_numbers(cells, decimal))
    pending: dict[int, Numeral] = {}
    for row in np.flatnonzero(~np.isfinite(numbers.values)).tolist():
        cell = cells[row]
        found = numeral(cell) if isinstance(cell, str) else None
        numbers.values[row] = found.value if found and math.isfinite(found.value) else np.nan
        if found and found.suffix:
            numbers.suffixes[row] = found.suffix
        if found and found.mark not in ("", decimal):
            pending[row] = found
    if pending:
        _settle(numbers, pending, shown=bool(decimal and table_marks))
    return numbers


def _plain_numbers(cells: Sequence[Cell], decimal: str) -> NDArray[np.float64]:
    """The fast way, for cells that are bare numbers with the column's decimal mark. Others are NaN."""
    values = np.empty(len(cells))
    # In batches, so that one gap sends only its own batch the slow way.
    for start in range(0, len(cells), _BATCH):
        batch = _pointed(cells[start : start + _BATCH], decimal)
        try:
            values[start : start + _BATCH] = np.array(batch, dtype=object).astype(float)
        except ValueError:
            values[start : start + _BATCH] = list(map(_float_or_nan, batch))
    return values


def _pointed(cells: Sequence[Cell], decimal: str) -> Sequence[Cell]:
    """With a point for the decimal mark, and no other point that `float` would take for it."""
    if decimal == ".":
        return cells
    comma = "." if decimal else "?"
    return [cell.replace(".", "?").replace(",", comma) if isinstance(cell, str) else cell for cell in cells]


def _float_or_nan(cell: Cell) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan


def _settle(numbers: Numbers, pending: dict[int, Numeral], shown: bool) -> None:
    """Read cells such as 1,600 by the size of their neighbours, or else by the table's decimal mark."""
    sure = [abs(value) for row, value in enumerate(numbers.values) if row not in pending and abs(value) > 0]
    typical = math.log10(median(sure)) if sure else math.nan
    for row, found in pending.items():
        size = math.log10(abs(found.value))
        if abs(size - typical) < 1:
            continue
        if abs(size + 3 - typical) < 1 or shown:
            numbers.values[row] = round(found.value * 1000)
            numbers.thousands.append(row)
        else:
            numbers.values[row] = np.nan
            numbers.doubtful.append(row)


def last_digit(values: NDArray[np.float64]) -> float:
    """The size of the finest digit that the numbers use, down to a millionth.

    >>> last_digit(np.array([10.2, 10.52, np.nan]))
    0.01
    """
    known = values[np.isfinite(values)]
    exact = (places for places in range(6) if np.allclose(known, known.round(places), rtol=1e-13, atol=1e-9))
    return float(10 ** -next(exact, 6))
