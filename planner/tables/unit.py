"""A unit of measure, and its place among a header's words."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from planner.tables.money import Money
from planner.text.language import LANGUAGES, current_language

POWERS_OF_TEN = {"thousandth": -3, "1000": 3, "000": 3, "1000000": 6, "1000000000": 9}
"""By the tokens that stand for them beside a unit."""
_MULTIPLES = {
    -3: ("10⁻³",) * 3,
    3: ("thousand", "ming", "тыс."),
    6: ("million", "mln", "млн"),
    9: ("billion", "mlrd", "млрд"),
}


@dataclass(frozen=True)
class Unit:
    """`str()` gives its symbol in the language in force."""

    kind: str
    symbols: tuple[str, ...]
    """In the order of LANGUAGES."""
    size: Fraction = Fraction(1)
    zero: float = 0
    per_area: "Unit | None" = None
    """Of a flow or a volume that is given for each hectare."""
    money: Money | None = None
    per_energy: "Unit | None" = None
    """The two parts of a price's unit, as far as they are given."""

    def __str__(self) -> str:
        return self.symbols[list(LANGUAGES).index(current_language())]

    def times_ten_to(self, power: int) -> "Unit":
        return self.times(Fraction(10) ** power, _MULTIPLES[power])

    def times(self, factor: Fraction, words: Sequence[str]) -> "Unit":
        symbols = tuple(f"{word} {symbol}".strip() for word, symbol in zip(words, self.symbols, strict=True))
        return replace(self, symbols=symbols, size=self.size * factor)


@dataclass(frozen=True)
class Mention:
    """A unit, and the places of its tokens in a header."""

    unit: Unit
    places: range
