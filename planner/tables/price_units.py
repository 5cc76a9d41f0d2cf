"""The unit of a price: some money, for some energy."""

import re
from dataclasses import replace
from fractions import Fraction

from planner.tables.money import Money, joint_money, money_of, other_code
from planner.tables.unit import POWERS_OF_TEN, Mention, Unit
from planner.tables.vocabulary import known, multiple_in, vocabulary
from planner.text.language import LANGUAGES

_HUNDREDTHS = ("hundredths", "yuzdan", "сотых")
"""Of whatever currency. In the order of LANGUAGES."""


def price_unit(money: Money | None, per_energy: Unit | None) -> Unit:
    """Whole units of the currency for a kWh are its size of 1."""
    symbol, entry = next(iter(vocabulary()["units"]["price"].items()))
    per = per_energy or Unit("price", tuple(entry.get(language, symbol) for language in LANGUAGES))
    if money is None:
        return replace(per, per_energy=per_energy)
    size = "" if money.size == 1 else f"1/{1 / money.size}" if money.size < 1 else str(money.size)
    name = f"{size} {money.currency if len(money.codes) == 1 else ''}".strip()
    names = _HUNDREDTHS if name == "1/100" else [name] * len(LANGUAGES)
    return replace(per.times(money.size, names), money=money, per_energy=per_energy)


def price_mention(words: tuple[str, ...], per: Mention | None) -> Mention | None:
    """`per` is the energy among the words. A multiple just before it divides the price; any other is the money's."""
    energy = per and _with_its_count(words, per)
    taken = energy.places if energy else range(len(words), len(words))
    monies = _monies(words, taken)
    if not (energy or monies):
        return None
    money, places = joint_money(list(monies.values())), [*monies, *taken]
    for place in (place for place in range(len(words)) if place not in taken):
        is_of_money = place + 1 in monies or (not words[place].isdigit() and place - 1 not in taken)
        if is_of_money and (power := _power_named(words[place])):
            own = money or Money(frozenset())
            money = replace(own, size=own.size * 10**power)
            places.append(place)
    return Mention(price_unit(money, energy.unit if energy else None), range(min(places), max(places) + 1))


def _with_its_count(words: tuple[str, ...], per: Mention) -> Mention:
    """Such as "per 1000 kWh"."""
    start, unit = per.places.start, per.unit
    before = words[start - 1] if start else ""
    count = int(before) if re.fullmatch("10*", before) else 0
    if (power := _power_named(before)) > 0:
        count = 10**power
    if count > 1:
        symbols = tuple(re.sub(r"(?=[kMGкМГ][WVВ])", f"{count} ", symbol, count=1) for symbol in unit.symbols)
        unit = replace(unit, symbols=symbols, size=unit.size / count)
    start -= bool(count)
    # A lone "p" is pence.
    start -= bool(start and words[start - 1] in known("per") and words[start - 1] != "p")
    return Mention(unit, range(start, per.places.stop))


def _monies(words: tuple[str, ...], energy: range) -> dict[int, Money]:
    found = {}
    for place, word in enumerate(words):
        over_energy = bool(energy) and place == energy.start - 1
        # One or two letters are money only where a currency would stand.
        fits = (
            over_energy
            or (0 < place == len(words) - 1)
            or words[place + 1 : place + 2] in (("$",), ("€",), ("£",))
        )
        if place not in energy and (
            fits or len(word) > 2 or not word.isalpha() or len(words) == 1 < len(word)
        ):
            if word in known("hundredths"):
                found[place] = Money(frozenset(), Fraction(1, 100))
            elif money := money_of(word) or (other_code(word) if over_energy else None):
                found[place] = money
    return found


def _power_named(word: str) -> int:
    return POWERS_OF_TEN.get(word) or (multiple_in((word,)) or (0, 0))[1]
