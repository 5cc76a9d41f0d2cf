"""Words as the reader compares them, and the lists of vocabulary.toml."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

# People mix the two alphabets within a word (Hг), and type Uzbek letters on a Russian keyboard.
_ALIKE = str.maketrans("авекмнорстухёқғҳў∑ς", "abekmhopctyxekгxyσσ", "ьъ")
_UNSEEN = str.maketrans("º˚∆", "°°Δ", "'`´‘’ʻʼʹ′\N{SOFT HYPHEN}\N{ZERO WIDTH SPACE}\N{BYTE ORDER MARK}")
# cp1251 lacks these letters and the superscript three. Excel saves each as a question mark.
_LOST_LETTERS = str.maketrans("", "", "қғҳҚҒҲ")
_LOST_CUBE = re.compile(r"(?<![^\W\d_])([мm])\?(?![^\W\d_])", re.IGNORECASE)
_POWER_OF_TEN = re.compile(r"10(?:[²³⁴-⁹]|(?:\^|\*\*)[0-9])")
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
# Folding loses the case, the alphabet and the signs, which here are the meaning.
_SPELT_OUT = [
    (re.compile(pattern), words)
    for pattern, words in (
        (r"(?<![^\W_])10\s?(?:⁻³|\^\(?[-−]3\)?|[-−–]3(?!\d))", " thousandth "),
        (r"(?<![^\W_])10(?:⁻|\^\(?[-−])\S", " power "),
        (r"[×*](?= ?\d)|×", " x "),
        (r"(?<![^\W_])M[Ll](?![^\W_])", "megalitre"),
        (r"(?<![^\W_])(?:ha|HA)(?![^\W_])", "hectare"),
        (r"(?<![^\W_])т\. ?(?=м[3³?])", "тыс "),
        (r"(?<![^\W_])AU?\$", "AUD"),
        (r"(?<![^\W_])CA?\$", "CAD"),
        (r"(?<![^\W_])NZ\$", "NZD"),
        (r"(?<![^\W_])R\$", "BRL"),
        (r"(?<![^\W_])GBp(?![^\W_])", "pence"),
        (r"(?i)(?<![^\W_])s[oо]['`´‘’ʻʼ]m", "soum"),
        (r"(?<![^\W_])р(?:\.?(?= ?/ ?(?:[кКМ]Вт|тыс))|\.(?=\)?$))", "руб"),
        (r"(?<![^\W_])с(?=\.? ?/ ?(?:[кКМ]Вт|тыс))", "сом"),
    )
]
TOKEN = re.compile(r"[^\W\d_]+|[0-9]+|[%°∑$€£₽₸₹¢]")


def tidy(text: str) -> str:
    """Text without apostrophes, and with plain forms of its signs.

    >>> tidy("O‘rtacha, м?/с, m³")
    'Ortacha, м3/с, m3'
    """
    text = _POWER_OF_TEN.sub(lambda found: str(10 ** unicodedata.digit(found[0][-1])), text)
    for pattern, words in _SPELT_OUT:
        text = pattern.sub(words, text)
    text = unicodedata.normalize("NFKC", text.translate(_UNSEEN))
    return _CAMEL_HUMP.sub(" ", _LOST_CUBE.sub(r"\g<1>3", text).replace("?", ""))


def fold(word: str) -> str:
    return word.casefold().translate(_ALIKE)


@lru_cache(maxsize=4096)
def tokens(text: str) -> tuple[str, ...]:
    """
    >>> tokens("Q_m3h") == tokens("q, М³/h") == ("q", "m", "3", "h")
    True
    """
    return tuple(fold(word) for word in TOKEN.findall(tidy(text)))


def joined(text: str) -> str:
    return "".join(tokens(text))


@cache
def vocabulary() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("vocabulary.toml").read_text(encoding="utf-8"))


def listed(text: str) -> list[str]:
    """The entries of one of the vocabulary's lists, also as cp1251 leaves them."""
    entries = [entry.strip() for entry in text.split(",") if entry.strip()]
    damaged = [entry.translate(_LOST_LETTERS) for entry in entries]
    return list(dict.fromkeys(entries + damaged))


class Phrases:
    """Phrases to look for among a cell's tokens."""

    def __init__(self, phrases: Iterable[str]) -> None:
        self._phrases = [words for phrase in phrases if (words := self._words(phrase))]
        single = [words[0] for words in self._phrases if len(words) == 1]
        self._whole = {word for word, open_ended in single if not open_ended}
        self._stems = tuple(word for word, open_ended in single if open_ended)

    @staticmethod
    def _words(phrase: str) -> list[tuple[str, bool]]:
        return [(token, part.endswith("*")) for part in phrase.split() for token in tokens(part)]

    def __contains__(self, token: str) -> bool:
        return token in self._whole or token.startswith(self._stems)

    def found(self, among: Sequence[str]) -> set[int]:
        """The places of the tokens that make up any of the phrases."""
        places = {place for place, token in enumerate(among) if token in self}
        for words in self._phrases:
            if 1 < len(words) <= len(among):
                places.update(self._places(words, among))
        return places

    @staticmethod
    def _places(words: list[tuple[str, bool]], among: Sequence[str]) -> list[int]:
        places: list[int] = []
        for word, open_ended in words:
            for place, token in enumerate(among):
                if place not in places and (token == word or (open_ended and token.startswith(word))):
                    places.append(place)
                    break
            else:
                return []
        return places


@cache
def known(name: str, section: str = "words") -> Phrases:
    return Phrases(listed(vocabulary()[section][name]))


def multiple_in(words: Sequence[str]) -> tuple[int, int] | None:
    """The place of "thousand" or "million", and its power of ten."""
    for name, power in (("thousand", 3), ("million", 6), ("billion", 9)):
        if places := known(name).found(words):
            return min(places), power
    return None
