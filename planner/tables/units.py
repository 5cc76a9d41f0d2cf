"""Units, as headers and cells write them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, lru_cache

from planner.formulas.constants import GRAVITY
from planner.tables.money import Money, joint_money, money_of, other_code
from planner.tables.vocabulary import joined, known, listed, multiple_in, tokens, vocabulary
from planner.text.language import LANGUAGES, current_language

_LONGEST = 7
"""Tokens in a unit's name."""
_POWERS_OF_TEN = {"thousandth": -3, "1000": 3, "000": 3, "1000000": 6, "1000000000": 9}
# A CSV file flattens 10³ to 103. Beside any other kind, that is a pumping unit's number.
_BESIDE_VOLUMES = _POWERS_OF_TEN | {"k": 3, "103": 3, "106": 6, "109": 9}
_MULTIPLES = {
    -3: ("10⁻³",) * 3,
    3: ("thousand", "ming", "тыс."),
    6: ("million", "mln", "млн"),
    9: ("billion", "mlrd", "млрд"),
}
_USUAL = {
    "flow": ("m3/s", "L/s", "m3/h", "m3/day", "thousand m3/day", "gpm"),
    "volume": ("m3", "thousand m3", "million m3", "L"),
    "head": ("m", "cm", "ft", "bar", "kPa"),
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


DATE_ORDERS = {
    "dmy": Unit("order", ("dd/mm/yyyy", "kk/oo/yyyy", "дд/мм/гггг")),
    "mdy": Unit("order", ("mm/dd/yyyy", "oo/kk/yyyy", "мм/дд/гггг")),
}
NO_UNIT = Unit("number", ("",) * len(LANGUAGES))


@cache
def _named(kind: str) -> dict[str, Unit]:
    if kind == "head":
        water = Fraction(str(GRAVITY)) * 1000
        heights = {name: replace(unit, size=unit.size / water) for name, unit in _named("pressure").items()}
        return heights | _named("length")
    if kind == "order":
        return {joined(name): unit for key, unit in DATE_ORDERS.items() for name in (key, *unit.symbols)}
    units: dict[str, Unit] = {}
    for symbol, entry in vocabulary()["units"].get(kind, {}).items():
        symbols = tuple(entry.get(language, symbol) for language in LANGUAGES)
        unit = Unit(kind, symbols, Fraction(str(entry["size"])), entry.get("zero", 0))
        units |= {joined(name): unit for name in (*symbols, *listed(entry.get("also", "")))}
    return units


@cache
def _volume_over_time() -> re.Pattern[str]:
    per, whole = ("|".join(map(joined, listed(vocabulary()["words"][name]))) for name in ("per", "whole_row"))
    volumes, durations = ("|".join(_named(kind)) for kind in ("volume", "duration"))
    return re.compile(f"({volumes})(?:{per})?(?:(5|10|15|20|30)?({durations})|{whole})")


@lru_cache(maxsize=8192)
def _units_called(name: str) -> dict[str, Unit]:
    """What a name means, for each kind in which it means something."""
    kinds = (*vocabulary()["units"], "head", "order")
    units = {kind: _named(kind)[name] for kind in kinds if name in _named(kind)}
    if found := _volume_over_time().fullmatch(name):
        volume, count = _named("volume")[found[1]], found[2] or ""
        if not found[3]:
            return units | {"volume": volume}
        duration = _named("duration")[found[3]]
        symbols = tuple(f"{a}/{count}{b}" for a, b in zip(volume.symbols, duration.symbols, strict=True))
        units.setdefault("flow", Unit("flow", symbols, volume.size / duration.size / int(count or 1)))
    return units


@lru_cache(maxsize=4096)
def mentions(words: tuple[str, ...]) -> dict[str, Mention]:
    """For each kind, the longest unit among the words; of equally long ones, the last."""
    found: dict[str, Mention] = {}
    for places in _spans(words):
        for kind, unit in _units_called("".join(words[places.start : places.stop])).items():
            if kind not in found or len(places) >= len(found[kind].places):
                found[kind] = Mention(unit, places)
    price = _price(words, found.pop("price", None))
    if multiple := multiple_in(words):
        found.setdefault("money", Mention(NO_UNIT, range(multiple[0], multiple[0] + 1)))
    scaled = {kind: _multiplied(mention, words) for kind, mention in found.items()}
    for kind in scaled.keys() & {"flow", "volume"} if "area" in found else ():
        scaled[kind] = _for_each_area(scaled[kind], found["area"], words)
    return scaled | ({"price": price} if price else {})


def _for_each_area(mention: Mention, area: Mention, words: tuple[str, ...]) -> Mention:
    """The flow "for 500 ha" is the whole flow, and that "for 1 ha" is not."""
    before = words[area.places.start - 1] if area.places.start else ""
    if area.places.start in mention.places or (
        before.isdigit() and before != "1" and area.places.start != mention.places.stop
    ):
        return mention
    symbols = tuple(f"{a}/{b}" for a, b in zip(mention.unit.symbols, area.unit.symbols, strict=True))
    between = words[mention.places.stop : area.places.start]
    adjoins = area.places.start >= mention.places.stop and all(
        word in known("per") or word == "1" for word in between
    )
    places = range(mention.places.start, area.places.stop) if adjoins else mention.places
    return Mention(replace(mention.unit, symbols=symbols, per_area=area.unit), places)


def price_unit(money: Money | None, per_energy: Unit | None) -> Unit:
    """Whole units of the currency for a kWh are its size of 1."""
    per = per_energy or base_unit("price")
    if money is None:
        return replace(per, per_energy=per_energy)
    name = money.currency if len(money.codes) == 1 else "¤"
    words = [
        name if money.size == 1 else f"{name}/{1 / money.size}" if money.size < 1 else f"{money.size} {name}"
    ]
    return replace(per.times(money.size, words * len(LANGUAGES)), money=money, per_energy=per_energy)


def _price(words: tuple[str, ...], per: Mention | None) -> Mention | None:
    """A multiple that stands just before the energy divides the price. Any other multiplies the money."""
    start, stop = (per.places.start, per.places.stop) if per else (len(words), len(words))
    energy = per.unit if per else None
    if energy and start and (power := _power_named(words[start - 1])) in (2, 3, 6):
        start, energy = (
            start - 1,
            replace(energy, symbols=_per_many(energy, power), size=energy.size / 10**power),
        )
    elif energy and start and words[start - 1] == "1":
        start -= 1
    if energy and start and words[start - 1] in known("per") and words[start - 1] != "p":
        start -= 1
    monies = {
        place: money
        for place, word in enumerate(words)
        if not start <= place < stop
        and (money := money_of(word) or (other_code(word) if per and place == start - 1 else None))
        # A letter is pence or cents only where a currency would stand.
        and (not word.isalpha() or len(word) > 2 or place in (start - 1, len(words) - 1))
        and (len(words) > 1 or not word.isalpha() or len(word) > 1)
    }
    if not (per or monies):
        return None
    money, places = joint_money(list(monies.values())), [*monies, *range(start, stop)]
    for place in (place for place in range(len(words)) if not start <= place < stop):
        beside = place + 1 in monies or (not words[place].isdigit() and place - 1 not in range(start, stop))
        if beside and (power := _power_named(words[place])):
            money = Money(
                money.codes if money else frozenset(), (money.size if money else 1) * Fraction(10) ** power
            )
            places.append(place)
    return Mention(price_unit(money, energy), range(min(places), max(places) + 1))


def _per_many(energy: Unit, power: int) -> tuple[str, ...]:
    """
    >>> _per_many(base_unit("price"), 3)[0]
    'per 1000 kWh'
    """
    return tuple(re.sub(r"(?=[kMGкМГ][WVВ])", f"{10**power} ", symbol, count=1) for symbol in energy.symbols)


def _power_named(word: str) -> int:
    return 2 if word == "100" else _POWERS_OF_TEN.get(word) or (multiple_in((word,)) or (0, 0))[1]


def every_mention(words: tuple[str, ...], kind: str) -> list[Mention]:
    """From left to right, each as long as it can be. "Thousand" and its like are not counted.

    >>> [str(each.unit) for each in every_mention(tokens("Q, m3/s (L/s)"), "flow")]
    ['m³/s', 'L/s']
    """
    found: list[Mention] = []
    for places in sorted(_spans(words), key=lambda places: (places.start, -len(places))):
        unit = _units_called("".join(words[places.start : places.stop])).get(kind)
        if unit and not (found and places.start < found[-1].places.stop):
            found.append(Mention(unit, places))
    return found


def _spans(words: Sequence[str]) -> Iterator[range]:
    for start, word in enumerate(words):
        doubtful = word in known("last_only") and start < len(words) - 1
        # A letter that stands apart is no prefix: "pump C, m3/h" and "m3/s (m3/h)" hold no cm³/h.
        apart = word in ("c", "s", "d", "m") and "m" in words[start + 1 : start + 2]
        stops = range(start + 1 + doubtful, min(start + (1 if apart else _LONGEST), len(words)) + 1)
        yield from (range(start, stop) for stop in stops)


def _multiplied(mention: Mention, words: tuple[str, ...]) -> Mention:
    start, stop = mention.places.start, mention.places.stop
    if multiple := multiple_in(words):
        place, power = multiple
        return Mention(mention.unit.times_ten_to(power), range(start - (place == start - 1), stop))
    powers = _BESIDE_VOLUMES if mention.unit.kind == "volume" else _POWERS_OF_TEN
    if start and words[start - 1] in powers:
        return Mention(mention.unit.times_ten_to(powers[words[start - 1]]), range(start - 1, stop))
    after = stop + (words[stop : stop + 1] == ("x",))
    if after < len(words) and words[after] in powers:
        return Mention(mention.unit.times_ten_to(powers[words[after]]), range(start, after + 1))
    if (
        after > stop
        and len(factor := words[after : after + 2]) == 1
        and factor[0].isdigit()
        and int(factor[0])
    ):
        # A meter's multiplier: "kWh × 40".
        return Mention(
            mention.unit.times(Fraction(factor[0]), factor * len(LANGUAGES)), range(start, after + 1)
        )
    return mention


def unit_written(text: str, kinds: Sequence[str]) -> Unit | None:
    """The unit that a text is, from end to end. A price may also name its currency.

    >>> float(unit_written("тыс. м³/сут", ["flow"]).size) == 1000 / 86400
    True
    """
    words = tokens(text[:100])
    for kind in kinds:
        mention = mentions(words).get(kind)
        if mention and (len(mention.places) == len(words) or kind in ("price", "money")):
            return mention.unit
    return None


def base_unit(kind: str) -> Unit:
    if kind in _USUAL:
        return usual_units(kind)[0]
    return next(iter(_named(kind).values()), NO_UNIT)


@cache
def usual_units(kind: str) -> tuple[Unit, ...]:
    """The units to offer for a kind."""
    if kind in _USUAL:
        return tuple(unit for name in _USUAL[kind] if (unit := unit_written(name, [kind])))
    return tuple(dict.fromkeys(_named(kind).values()))
