"""Units, as headers and cells write them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, lru_cache

from planner.formulas.constants import GRAVITY
from planner.tables.price_units import price_mention
from planner.tables.unit import POWERS_OF_TEN, Mention, Unit
from planner.tables.vocabulary import joined, known, listed, multiple_in, tokens, vocabulary
from planner.text.language import LANGUAGES

_LONGEST = 7
"""Tokens in a unit's name."""
# A CSV file flattens 10³ to 103. Beside any other kind, that is a pumping unit's number.
_BESIDE_VOLUMES = POWERS_OF_TEN | {"k": 3, "103": 3, "106": 6, "109": 9}
_USUAL = {
    "flow": ("m3/s", "L/s", "m3/h", "m3/day", "thousand m3/day", "gpm"),
    "volume": ("m3", "thousand m3", "million m3", "L"),
    "head": ("m", "cm", "ft", "bar", "kPa"),
    "price": ("per kWh", "per MWh", "hundredths per kWh", "per GWh", "per Wh"),
}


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
    price = price_mention(words, found.pop("price", None))
    if "area" in found and found.keys() & {"flow", "volume"}:
        found["area"], words = _counted_area(found["area"], words)
    if multiple := multiple_in(words):
        found.setdefault("money", Mention(NO_UNIT, range(multiple[0], multiple[0] + 1)))
    scaled = {kind: _multiplied(mention, words) for kind, mention in found.items()}
    for kind in scaled.keys() & {"flow", "volume"} if "area" in found else ():
        scaled[kind] = _for_each_area(scaled[kind], found["area"], words)
    return scaled | ({"price": price} if price else {})


def _counted_area(area: Mention, words: tuple[str, ...]) -> tuple[Mention, tuple[str, ...]]:
    """In "m³/s for a thousand ha" the thousand is the area's. It is taken from the words, so that it counts once."""
    place = area.places.start - 1
    word = words[place] if place >= 0 else ""
    count = 1000 if word in known("thousand") else int(word) if re.fullmatch("10+", word) else 0
    if not count:
        return area, words
    unit = area.unit.times(Fraction(count), [str(count)] * len(LANGUAGES))
    return Mention(unit, range(place, area.places.stop)), (*words[:place], "", *words[place + 1 :])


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
        word in known("per") or word in known("for") or word == "1" for word in between
    )
    places = range(mention.places.start, area.places.stop) if adjoins else mention.places
    return Mention(replace(mention.unit, symbols=symbols, per_area=area.unit), places)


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
    powers = _BESIDE_VOLUMES if mention.unit.kind == "volume" else POWERS_OF_TEN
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
