"""A number in a form: how it is shown, and how what is typed in its place is read.

What cannot be read stays in the draft as `{"typed": text}`, which no model takes for a number.
"""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeGuard

from planner.tables.numerals import numeral
from planner.tables.unit import Unit
from planner.tables.units import NO_UNIT, unit_written
from planner.text.language import has_decimal_comma
from planner.text.messages import Message, msg

TYPED = "typed"
_MOST_DIGITS = 10
"""A number that needs more is the end of a division, and not what anyone wrote."""
_ROUNDED_DIGITS = 6


def is_unread(value: Any) -> TypeGuard[dict[str, Any]]:
    """Whether this is a number's text, or a table's rows, that could not be read."""
    return isinstance(value, dict) and TYPED in value


def is_number(value: Any) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def decimal_mark() -> str:
    return "," if has_decimal_comma() else "."


def is_round(value: float) -> bool:
    """
    >>> is_round(0.1 + 0.2), is_round(2000 / 3600)
    (True, False)
    """
    return float(f"{value:.14g}") == float(f"{value:.{_MOST_DIGITS}g}")


def number_text(value: float) -> str:
    """
    >>> number_text(2000 / 3600), number_text(412.355), number_text(9e8), number_text(1.31e-6)
    ('0.555556', '412.355', '900 000 000', '0.00000131')
    """
    whole_digits = len(f"{abs(value):.0f}")
    digits = max(_MOST_DIGITS, whole_digits) if is_round(value) else max(_ROUNDED_DIGITS, whole_digits + 2)
    rounded = Decimal(f"{value + 0.0:.{digits}g}").normalize()
    shape = "g" if abs(rounded.adjusted()) > 15 else ",f" if abs(value) >= 1e6 else "f"
    return format(rounded, shape).replace(",", " ").replace(".", decimal_mark())


@dataclass(frozen=True)
class Measure:
    """The unit in which a number is stored, and the one in which the user sees and types it."""

    stored: Unit = NO_UNIT
    chosen: Unit | None = None
    whole: bool = False
    efficiency: bool = False
    """People write one as 85 or as 0.85, whatever its field says."""
    height: bool = False
    """A level or a head. It never runs to ten thousand, so 312,500 is no whole number."""

    def shown(self, value: float) -> float:
        if self.efficiency and 10 <= value <= 100:
            return value
        return _converted(value, self.stored, self.chosen or self.stored)

    def text(self, value: Any) -> str:
        if is_unread(value):
            return str(value[TYPED])
        return number_text(self.shown(value)) if is_number(value) else "" if value is None else str(value)

    def read(self, text: str) -> Any:
        """The number to store, None for a blank, or else the text as typed.

        >>> [Measure().read(text) for text in ("21,5", "1 600", "1,600", " ")]
        [21.5, 1600.0, {'typed': '1,600'}, None]
        """
        if not (text := text.strip()):
            return None
        value = self._number(text)
        if value is None:
            return {TYPED: text}
        return int(value) if self.whole and value.is_integer() else value

    def _number(self, text: str) -> float | None:
        found = numeral(text)
        if found is None or not abs(found.value) < 1e100:
            return None
        # The language's own mark is decimal. But 1,500 has two idle zeros if so, and is doubted in any language.
        doubted = found.mark != decimal_mark() or round(1000 * found.value) % 100 == 0
        if found.mark and doubted and not (self.height and abs(found.value) >= 10):
            return None
        unit = self.chosen or self.stored
        if found.suffix:
            if self.stored is NO_UNIT or not (written := unit_written(found.suffix, [self.stored.kind])):
                return None
            unit = written
        elif self.efficiency and found.value <= 1:
            unit = self.stored
        value = _converted(found.value, unit, self.stored)
        # The model would take it for a percentage, and divide again.
        return None if self.efficiency and value >= 10 else value


def _converted(value: float, unit: Unit, wanted: Unit) -> float:
    """In fractions, so that 85 % is exactly 0.85."""
    if unit == wanted:
        return value
    return float((Fraction(repr(value)) - Fraction(unit.zero)) * unit.size / wanted.size) + wanted.zero


def typed_fault(text: str) -> Message:
    """Why a number was kept as typed."""
    found = numeral(text)
    if not text:
        return msg("key.missing", "is missing.")
    if found and found.mark:
        # A fourth decimal settles it, where the same text was typed in a language that doubts it.
        small = number_text(found.value)
        small += "0" * (small == text)
        return msg(
            "typed.mark",
            '"{text}" may be {small} or {large}. Write one of these.',
            text=text,
            small=small,
            large=str(round(1000 * found.value)),
        )
    return msg("typed.number", '"{text}" is not a number that fits here.', text=text[:60])
