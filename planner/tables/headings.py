"""How well a header names a column, and in which unit."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import IntEnum
from fractions import Fraction
from functools import cache, lru_cache, partial
from typing import Any

from planner.tables.money import money_of
from planner.tables.spec import ColumnSpec, TableSpec
from planner.tables.unit import Mention, Unit
from planner.tables.units import base_unit, every_mention, mentions, unit_written
from planner.tables.vocabulary import TOKEN, Phrases, fold, joined, known, listed, tidy, tokens, vocabulary
from planner.text.language import LANGUAGES, speaking

_LONGEST = 200
_UNMISTAKABLE = ("flow", "volume", "head", "velocity", "power", "energy", "fraction", "frequency", "rotation")
_UNITLESS = ("text", "time", "number", "money")
_UNIT_SLOT = re.compile(r"\([^()]*\)|\[[^\][]*\]|,[^,()[\]]*$")
_INSTRUMENT = re.compile(r"(?<![^\W\d_])(?:FT|PS|PA|AF|IN)(?=[-_]?\d)")
"""In a tag such as FT101, these letters are no unit."""
_KEY_WITH_UNIT = re.compile(r"\s*(\w+)_([^\W_]+)(?![\w:])(.*)", re.DOTALL)


class Fit(IntEnum):
    MISFIT = 0
    """The words name the column, but the unit does not suit it."""
    UNIT = 1
    PART = 2
    """The header has other words too."""
    FULL = 3
    CLEAN = 4
    CHOSEN = 5
    """By the user."""


@dataclass(frozen=True)
class Match:
    column: ColumnSpec
    fit: Fit
    unit: Unit | None = None
    odd_unit: str = ""
    tag: str = ""
    """The pumping unit that it belongs to."""
    words: int = 0
    first_word: int = 0
    rival_units: tuple[Unit, ...] = ()
    """Those of a header that gives more than one."""
    by_symbol: bool = False
    """Whether no more than a letter names it."""

    @property
    def name(self) -> str:
        return f"{self.column.name}:{self.tag}" if self.tag else self.column.name

    @property
    def strength(self) -> tuple[Fit, bool]:
        return self.fit, self.unit is not None


def unit_kinds(column: ColumnSpec) -> tuple[str, ...]:
    """The kinds of unit that a column takes."""
    if column.kind == "time" or column.like == "period":
        return ("order", "duration") if column.kind == "time" else ("order",)
    return (column.kind, "volume") if column.or_volume else (column.kind,)


def clean_unit(column: ColumnSpec) -> Unit:
    return unit_written(column.unit, [column.kind]) or base_unit(column.kind)


def short_name(column: ColumnSpec) -> str:
    """The clean name without its unit, such as "flow"."""
    stem, _mark, suffix = column.name.rpartition("_")
    return stem if stem and unit_written(suffix, [column.kind]) else column.name


@dataclass(frozen=True)
class Wording:
    names: Phrases
    with_unit: Phrases
    beside: Phrases
    never: Phrases
    flags: frozenset[str]


def _entries(name: str) -> list[dict[str, Any]]:
    entry = vocabulary()["columns"].get(name, {})
    return [entry, *(inner for other in entry.get("includes", ()) for inner in _entries(other))]


@cache
def wording(column: ColumnSpec, translated: bool = False) -> Wording:
    entries = _entries(column.like)
    lists = {
        key: [phrase for entry in entries for phrase in listed(entry.get(key, ""))]
        for key in ("names", "with_unit", "beside", "never")
    }
    lists["names"] += [*column.words, short_name(column)]
    for language in LANGUAGES if translated else ("en",):
        with speaking(language):
            lists["names"].append(str(column.title))
    flags = frozenset(key for key, value in entries[0].items() if value is True)
    return Wording(**{key: Phrases(phrases) for key, phrases in lists.items()}, flags=flags)


class Heading:
    """A column's header cells, from the top down, as one run of tokens."""

    def __init__(self, parts: tuple[str, ...]) -> None:
        self.parts = tuple(part[:_LONGEST] for part in parts)
        self.text = " ".join(map(tidy, self.parts))
        self.spans = [found.span() for found in TOKEN.finditer(self.text)]
        self.tokens: tuple[str, ...] = ()
        self.starts: list[int] = []
        self.units: dict[str, Mention] = {}
        for part in self.parts:
            shift = len(self.tokens)
            self.starts.append(shift)
            self.tokens += tokens(part)
            for kind, found in mentions(tokens(_INSTRUMENT.sub("TAG", part))).items():
                self.units[kind] = Mention(
                    found.unit, range(found.places.start + shift, found.places.stop + shift)
                )

    def written(self, first: int, last: int) -> str:
        return self.text[self.spans[first][0] : self.spans[last][1]]

    def _divided(self, place: int) -> bool:
        """Whether a stroke, and no space, parts this token from the one before."""
        inside = 0 < place < len(self.spans)
        return inside and self.text[self.spans[place - 1][1] : self.spans[place][0]] in ("/", "./")

    def unit_for(self, column: ColumnSpec, named: set[int]) -> tuple[Unit | None, range]:
        """The unit and its places. Places without a unit are those of one that does not suit the column."""
        own = next((self.units[kind] for kind in unit_kinds(column) if kind in self.units), None)
        if own and column.kind in ("money", "time", "text"):
            return own.unit, own.places
        if own and column.kind == "price":
            ratio = self._qualified(self._whole_ratio(own.places), own.unit, named)
            unknown = set(ratio) - set(own.places) - named - known("filler").found(self.tokens)
            return (None, ratio) if unknown else (own.unit, own.places)
        if column.kind in ("number", "money") or (
            own is None and re.search(r"\d ?%", self.text) and column.like == "npsh"
        ):
            return None, range(0)
        for other in (self.units[kind].places for kind in _UNMISTAKABLE if kind in self.units):
            if (
                own is None
                and not named.issuperset(other)
                and len("".join(self.tokens[other.start : other.stop])) > 1
            ):
                return None, self._whole_ratio(other)
            if own and len(other) > len(own.places) and own.places.start in other:
                return None, self._whole_ratio(other)
        if own:
            ratio = self._qualified(self._whole_ratio(own.places), own.unit, named)
            ratio = self._with_what_changes_it(ratio, own.unit, column)
            return (own.unit if ratio == own.places else None), ratio
        strokes = [place for place in range(len(self.tokens)) if self._divided(place) and place not in named]
        odd = strokes and column.kind not in _UNITLESS
        return None, self._whole_ratio(range(strokes[-1], strokes[-1] + 1)) if odd else range(0)

    def stated_units(self, kind: str, named: set[int]) -> list[Unit]:
        """The different units of a kind in the lowest cell that has any."""
        stated: dict[Fraction, Unit] = {}
        for part, shift in zip(self.parts, self.starts, strict=True):
            found = {
                each.unit.size: each.unit
                for each in every_mention(tokens(part), kind)
                if self._is_stated(range(each.places.start + shift, each.places.stop + shift), named)
            }
            stated = found or stated
        return list(stated.values())

    def _is_stated(self, places: range, named: set[int]) -> bool:
        """Not so a column's name, a piece of another unit, or a letter among words."""
        before, after = self.text[: self.spans[places[0]][0]], self.text[self.spans[places[-1]][1] :]
        if named.issuperset(places) or before.endswith("/") or re.match(r"[/\d]", after):
            return False
        return len(self.written(places[0], places[-1])) > 1 or bool(re.match(r"\s*($|[,;()[\]])", after))

    def _qualified(self, places: range, unit: Unit, named: set[int]) -> range:
        """Widened by words that change the unit in a way unknown to us: "100 m3", "m3 per year", "lakh L"."""
        start, stop = places.start, places.stop
        before, after = self.tokens[max(start - 1, 0) : start], self.tokens[stop : stop + 2]
        if before and start - 1 not in named and self._is_prefix(start - 1):
            start -= 1
        if not after or stop in named or stop in self.starts:
            return range(start, stop)
        if after[0] in known("unknown_multiple") or (after[0] == "x" and after[-1].isdigit()):
            stop += len(after) if after[0] == "x" else 1
        elif (unit.kind == "price" and after[0] in known("per") and after[-1] in known("whole_row")) or (
            len(after) == 2 and after[0] in known("for") and self._divides(stop + 1)
        ):
            stop += 2
        elif unit.kind == "volume" and ("/" in self.written(stop - 1, stop) or re.fullmatch("10+", after[0])):
            stop += 1
        elif (
            len(after) == 2
            and after[0] in known("per")
            and (unit.kind == "volume" or self._divides(stop + 1))
        ):
            stop += 2 + (after[1].isdigit() and stop + 2 < len(self.tokens))
        return range(start, stop)

    def _with_what_changes_it(self, places: range, unit: Unit, column: ColumnSpec) -> range:
        """Widened to words that stand apart from it: "imperial" for a gallon, "per pump" for a station's demand."""
        apart = known("imperial").found(self.tokens) if re.search("g[apd]", unit.symbols[0]) else set()
        if column.or_volume:
            things = known("pump").found(self.tokens) | known("each").found(self.tokens)
            apart |= {
                at
                for at in things - known("for").found(self.tokens)
                if at and (self.tokens[at - 1] == "per" or self.tokens[at - 1] in known("for"))
            }
        return range(min(places.start, *apart), max(places.stop - 1, *apart) + 1) if apart else places

    def _is_prefix(self, place: int) -> bool:
        """A number or a letter that opens the unit's own part of the header, or a multiple that we do not know."""
        word = self.tokens[place]
        if word == "x" and re.match(r"x ?\d+ ?,", self.text[self.spans[place][0] :]):
            # In "Q×10³, m³/s" the figures may be a thousand times the flow, or a thousandth of it.
            return True
        if (re.fullmatch("10+", word) and word != "10") or word in known("unknown_multiple"):
            return True
        opens = re.search(r"[,(\[]\s*$", self.text[: self.spans[place][0]]) and not re.search(
            r"[,;)\]]", self.written(place, place + 1)
        )
        return bool(opens and (re.fullmatch(r"\d{1,3}", word) or word in ("k", "m", "mm")) and word != "1")

    def _divides(self, place: int) -> bool:
        """Whether "per" before this token makes another quantity of it: "per km", "per person", "per 100 ha"."""
        if self.tokens[place] in known("each"):
            return True
        counted = re.fullmatch("1|10+", self.tokens[place]) is not None
        if counted and self.tokens[place] != "1" and self.tokens[place - 1] != fold("в"):
            return True
        measures = mentions(self.tokens[place + counted : place + counted + 1])
        return self.tokens[place - 1] != fold("в") and not measures.keys().isdisjoint(
            ("length", "area", "mass")
        )

    def unknown_unit(self, spare: set[int]) -> range:
        """The places of what stands where a unit would, in brackets or after a comma, and is no word that we know."""
        spare = spare - known("remark").found(self.tokens) - known("filler").found(self.tokens)
        for found in reversed(list(_UNIT_SLOT.finditer(self.text))):
            inside = [
                at for at, (start, _stop) in enumerate(self.spans) if found.start() <= start < found.end()
            ]
            words = [at for at in inside if not self.tokens[at].isdigit()]
            # "3 %" is the drop of head at which an NPSH is taken, and several words without a stroke are a remark.
            is_short = len(words) == 1 or (0 < len(words) <= 3 and "/" in found[0])
            if is_short and spare.issuperset(words) and not re.search(r"\d ?%", found[0]):
                return range(inside[0], inside[-1] + 1)
        return range(0)

    def _whole_ratio(self, places: range) -> range:
        start, stop = places.start, places.stop
        while self._divided(start) or (start < places.start and start and self.tokens[start].isdigit()):
            start -= 1
        while self._divided(stop):
            stop += 1
        return range(start, stop)

    def tag(self, spare: set[int], symbols: set[int]) -> tuple[str, set[int]]:
        """The name of a pumping unit among the tokens that nothing else explains, and their places."""
        pumps = known("pump").found(self.tokens)
        spare = spare - pumps
        digits = [place for place in sorted(spare) if self.tokens[place].isdigit()]
        letters = [place for place in sorted(spare - symbols) if re.fullmatch(r"\w", self.tokens[place])]
        after = [place for place in letters if place - 1 in pumps or place == len(self.tokens) - 1]
        if not (digits or after):
            return "", pumps
        first = last = (digits or after)[-1]
        while first - 1 in spare and self._glued(first):
            first -= 1
        while last + 1 in spare and self._glued(last + 1):
            last += 1
        return self.written(first, last), pumps | set(range(first, last + 1))

    def _glued(self, place: int) -> bool:
        return self.text[self.spans[place - 1][1] : self.spans[place][0]] in ("", ".", "-")


@lru_cache(maxsize=4096)
def _heading(parts: tuple[str, ...]) -> Heading:
    return Heading(parts)


def _clean_match(parts: tuple[str, ...], column: ColumnSpec) -> Match | None:
    if column.other_header and parts == (column.other_header,):
        return Match(column, Fit.CLEAN, clean_unit(column))
    if (
        len(parts) > 1
        and unit_written(parts[-1], [column.kind]) == clean_unit(column)
        and short_name(column) != column.name
    ):
        parts = parts[:-1]
    name, _mark, tag = parts[-1].partition(":") if column.per_unit else (parts[-1], "", "")
    if joined(name[:_LONGEST]) != joined(column.name) or (column.per_unit and not tag and len(parts) > 1):
        return None
    # A bare "price" or "efficiency" says no unit, so a row above it or the figures may.
    unit = (
        _heading(parts).unit_for(column, set())[0]
        if short_name(column) == column.name
        else clean_unit(column)
    )
    return Match(column, Fit.CLEAN, unit, tag=tag.strip())


def _without_key_unit(parts: tuple[str, ...], column: ColumnSpec) -> tuple[tuple[str, ...], Unit | None]:
    """In "flow_m3s (L/s)" the unit that ends the key gives way to the one that was written after it."""
    for row, part in enumerate(parts):
        if (key := _KEY_WITH_UNIT.match(part)) and (own := unit_written(key[2], [column.kind])):
            after = (key[3], *parts[row + 1 :])
            stated = any(_heading(after).stated_units(kind, set()) for kind in unit_kinds(column))
            if stated or any("/" in text and is_unit(text) for text in after):
                return (*parts[:row], key[1] + key[3], *parts[row + 1 :]), own
    return parts, None


def _in_one_unit(
    parts: tuple[str, ...], column: ColumnSpec, match_of: Callable[[Heading], Match | None]
) -> Match | None:
    """A header with two units has none that suits, unless the first only ends a key."""
    if column.kind in _UNITLESS:
        return match_of(_heading(parts))
    parts, of_key = _without_key_unit(parts, column)
    if (match := match_of(heading := _heading(parts))) is None:
        return None
    stated = heading.stated_units(column.kind, wording(column).names.found(heading.tokens))
    if len(stated) > 1:
        return replace(match, unit=None, odd_unit=heading.text, rival_units=tuple(stated))
    if of_key and match.unit and match.unit != of_key:
        return replace(match, rival_units=(of_key, match.unit))
    return match


def chosen_match(parts: tuple[str, ...], column: ColumnSpec, tag: str) -> Match:
    """For a column that the user has named: only the unit is read from the header."""
    match = _in_one_unit(parts, column, lambda heading: _unit_match(heading, column, tag))
    return match or Match(column, Fit.CHOSEN, tag=tag)


def flow_match(parts: tuple[str, ...], column: ColumnSpec) -> Match | None:
    """Of a flow that is named for the quantity that it goes with: "Q_eta", "Flow for NPSH"."""
    heading = _heading(parts[-1:])
    named = wording(column).names.found(heading.tokens)
    if 0 not in named and not (named and "flow" in heading.units):
        return None
    match = chosen_match(parts[-1:], column, "own")
    return None if match.odd_unit else replace(match, fit=Fit.FULL, tag="")


def _unit_match(heading: Heading, column: ColumnSpec, tag: str) -> Match:
    words = wording(column)
    unit, places = heading.unit_for(column, named := words.names.found(heading.tokens))
    if not (unit or places or tag):
        places = heading.unknown_unit(
            set(range(len(heading.tokens))) - named - words.beside.found(heading.tokens)
        )
    odd = (
        heading.written(places[0], places[-1]) if places and not unit and column.kind not in _UNITLESS else ""
    )
    return Match(column, Fit.CHOSEN, unit, odd, tag)


def _worded_match(heading: Heading, column: ColumnSpec, words: Wording) -> Match | None:
    anywhere = words.names.found(heading.tokens)
    if not (anywhere or heading.units) or words.never.found(heading.tokens) - anywhere:
        return None
    unit, places = heading.unit_for(column, anywhere)
    rest = ["" if place in places else token for place, token in enumerate(heading.tokens)]
    named = words.names.found(rest) or (anywhere if unit else set())
    if unit and column.unit == "day" and unit.size < 3600:
        # In "t, C" the letters may be Cyrillic for seconds, but no period is measured in them.
        return None
    of_its_kind = unit is not None and _is_of_kind(unit, column)
    if of_its_kind:
        named |= words.with_unit.found(rest)
    beside = words.beside.found(rest)
    symbols = {place for place in named if len(heading.tokens[place]) == 1}
    # In "P1 power" the letter belongs to the unit's name. In "P1, kW" it is the symbol.
    spare = set(range(len(rest))) - set(places) - beside - (named - symbols if named - symbols else named)
    tag, tagged = heading.tag(spare, symbols) if column.per_unit else ("", known("pump").found(rest))
    unexplained = spare - symbols - tagged - known("filler").found(rest)
    if column.kind in ("price", "money"):
        unexplained -= {
            place for place, word in enumerate(rest) if len(word) != 1 or not word.isalpha() if money_of(word)
        }
    if unit and unit.per_area:
        unexplained -= {*heading.units["area"].places, *known("per").found(rest)}
    # The rows above the one that names the column may say anything.
    own_row = max((start for start in heading.starts if named and start <= min(named)), default=0)
    if not named:
        fit = Fit.UNIT if of_its_kind and "by_unit" in words.flags else None
    elif all(place < own_row for place in unexplained):
        fit = Fit.FULL
    else:
        fit = Fit.PART if (named - symbols or unit) and "strict" not in words.flags else None
    if (
        named
        and not (unit or places)
        and column.kind not in _UNITLESS
        and not words.flags & {"strict", "obvious"}
    ):
        places = heading.unknown_unit({place for place in unexplained if place >= own_row})
        fit = Fit.FULL if places and all(at < own_row or at in places for at in unexplained) else fit
        if places and fit:
            named = named if fit == Fit.FULL else set()
            return Match(
                column, Fit.MISFIT, None, heading.written(places[0], places[-1]), tag, len(named - symbols)
            )
    if fit is None or (places and not unit and (fit < Fit.FULL or column.kind in _UNITLESS)):
        return None
    if places and not unit:
        return Match(
            column, Fit.MISFIT, None, heading.written(places[0], places[-1]), tag, len(named - symbols)
        )
    return Match(
        column, fit, unit, "", tag, len(named | beside), min(named, default=0), by_symbol=named == symbols
    )


def _is_of_kind(unit: Unit, column: ColumnSpec) -> bool:
    """Not so a volume that stands in for a flow, nor a currency alone."""
    if column.kind == "price":
        return unit.per_energy is not None and unit.money is not None
    return unit.kind == column.kind or (column.kind, unit.kind) == ("head", "pressure")


@lru_cache(maxsize=4096)
def best_match(parts: tuple[str, ...], spec: TableSpec) -> Match | None:
    """The column that a header most likely names."""
    if not parts:
        return None
    for column in spec.columns:
        if clean := _clean_match(parts, column):
            return clean
    matches = []
    for column in spec.columns:
        words = wording(column, not spec.in_vocabulary)
        matches.append(_in_one_unit(parts, column, partial(_worded_match, column=column, words=words)))
    return max((match for match in matches if match), key=_preference, default=None)


def _preference(match: Match) -> tuple[int, ...]:
    stands_in = match.unit is not None and match.unit.kind != match.column.kind and match.column.or_volume
    return (*match.strength, not stands_in, match.words, -match.first_word)


def is_unit(text: str) -> bool:
    """Whether a cell holds a unit and nothing else, as in a row of units."""
    words = tokens(text[:_LONGEST])
    whole = any(
        len(found.places) == len(words) and (kind != "price" or found.unit.per_energy)
        for kind, found in mentions(words).items()
    )
    return whole or bool(re.fullmatch(r"\W*[^\W\d]+/\w+\W*", text))
