"""Units, as headers and cells write them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, lru_cache

from planner.formulas.constants import GRAVITY
from planner.tables.vocabulary import joined, known, listed, tokens, vocabulary
from planner.text.language import LANGUAGES, current_language

_LONGEST = 7
"""Tokens in a unit's name."""
_POWERS_OF_TEN = {"1000": 3, "000": 3, "1000000": 6, "1000000000": 9}
# A CSV file flattens 10³ to 103. Beside any other kind, that is a pumping unit's number.
_BESIDE_VOLUMES = _POWERS_OF_TEN | {"k": 3, "103": 3, "106": 6, "109": 9}
_MULTIPLES = {3: ("thousand", "ming", "тыс."), 6: ("million", "mln", "млн"), 9: ("billion", "mlrd", "млрд")}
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

    def __str__(self) -> str:
        return self.symbols[list(LANGUAGES).index(current_language())]

    def times_ten_to(self, power: int) -> "Unit":
        pairs = zip(_MULTIPLES[power], self.symbols, strict=True)
        symbols = tuple(f"{multiple} {symbol}".strip() for multiple, symbol in pairs)
        return replace(self, symbols=symbols, size=self.size * 10**power)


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
    if multiple := _multiple(words):
        found.setdefault("money", Mention(NO_UNIT, range(multiple[0], multiple[0] + 1)))
    return {kind: _multiplied(mention, words) for kind, mention in found.items()}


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


def _multiple(words: Sequence[str]) -> tuple[int, int] | None:
    """The place of "thousand" or "million", and its power of ten."""
    for name, power in (("thousand", 3), ("million", 6), ("billion", 9)):
        if places := known(name).found(words):
            return min(places), power
    return None


def _multiplied(mention: Mention, words: tuple[str, ...]) -> Mention:
    start, stop = mention.places.start, mention.places.stop
    if multiple := _multiple(words):
        place, power = multiple
        return Mention(mention.unit.times_ten_to(power), range(start - (place == start - 1), stop))
    powers = _BESIDE_VOLUMES if mention.unit.kind == "volume" else _POWERS_OF_TEN
    if start and words[start - 1] in powers:
        return Mention(mention.unit.times_ten_to(powers[words[start - 1]]), range(start - 1, stop))
    after = stop + (words[stop : stop + 1] == ("x",))
    if after < len(words) and words[after] in powers:
        return Mention(mention.unit.times_ten_to(powers[words[after]]), range(start, after + 1))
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
