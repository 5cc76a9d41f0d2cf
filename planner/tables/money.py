"""Currencies, as headers and tariffs name them. No exchange rate is known here."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache

from planner.tables.vocabulary import Phrases, listed, multiple_in, tokens, vocabulary

DEAREST_KWH_DOLLARS = 4
"""No usual price of a kWh is higher. The bound is our own."""
_CENT = Fraction(1, 100)


@dataclass(frozen=True)
class Money:
    codes: frozenset[str]
    """The currencies that it may be, as "$" is several."""
    size: Fraction = Fraction(1)
    """In whole units of the currency: a hundredth for pence, a thousand for "thousand UZS"."""

    @property
    def currency(self) -> str:
        return "/".join(sorted(self.codes))

    @property
    def to_a_dollar(self) -> list[float]:
        """To the nearest power of ten, for each currency that it may be. No cost is worked out from it.

        >>> [money_named(name).to_a_dollar for name in ("UZS/kWh", "сом", "тыс. сум", "HUF")]
        [[10000.0], [100.0, 10000.0], [10.0], []]
        """
        entries = (vocabulary()["currencies"].get(code, {}) for code in self.codes)
        return sorted(
            {float(entry["to_a_dollar"] / self.size) for entry in entries if "to_a_dollar" in entry}
        )


@cache
def _currencies() -> dict[str, tuple[Phrases, Phrases]]:
    entries = vocabulary()["currencies"].items()
    return {
        code: (Phrases([code, *listed(entry.get("names", ""))]), Phrases(listed(entry.get("minor", ""))))
        for code, entry in entries
    }


def money_of(word: str) -> Money | None:
    """Of one token."""
    for minor in (False, True):
        if codes := frozenset(code for code, names in _currencies().items() if word in names[minor]):
            return Money(codes, _CENT if minor else Fraction(1))
    return None


def joint_money(parts: Sequence[Money]) -> Money | None:
    """Of "EUR" and "ct" together."""
    if not parts:
        return None
    codes = [part.codes for part in parts if part.codes] or [frozenset()]
    return Money(frozenset.intersection(*codes) or frozenset.union(*codes), min(part.size for part in parts))


def other_code(word: str) -> Money | None:
    """An ISO code that the vocabulary lacks."""
    if not re.fullmatch("[a-z]{3}", word):
        return None
    from babel.numbers import is_currency

    return Money(frozenset({word.upper()})) if is_currency(word.upper()) else None


def money_named(text: str) -> Money | None:
    """
    >>> [(each.currency, float(each.size)) for each in map(money_named, ("so‘m", "сом", "тыс. сум", "EUR ct"))]
    [('UZS', 1.0), ('KGS/UZS', 1.0), ('UZS', 1000.0), ('EUR', 0.01)]
    """
    words = tokens(text[:100])
    found = joint_money([money for word in words if (money := money_of(word))])
    found = found or (other_code(words[0]) if len(words) == 1 else None)
    return found and replace(found, size=found.size * 10 ** (multiple_in(words) or (0, 0))[1])
