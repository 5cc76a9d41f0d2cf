"""Every translation is held to the table in docs/glossary.md."""

import re
from dataclasses import dataclass
from pathlib import Path

import pytest

from scripts.translations import translations

GLOSSARY = Path(__file__).parents[2] / "docs" / "glossary.md"
# Placeholders, keys of a station file and flags are not words of any language.
NOT_WORDS = re.compile(r"\{[^}]*\}|\[+\w+\]+|--[\w-]+|\w+_\w+|\w+ ?=")


@dataclass(frozen=True)
class Term:
    wordings: dict[str, list[str]]
    """By language, with the stems in bold."""
    banned: list[str]

    def is_in(self, translated, language):
        return any(
            all(folded(stem) in folded(translated) for stem in re.findall(r"\*\*(.+?)\*\*", wording))
            for wording in self.wordings[language]
        )


def folded(text):
    return text.casefold().replace("ё", "е")


def listed(cell, sign):
    return [part.strip() for part in cell.split(sign) if part.strip()]


def read_glossary():
    """Each English phrase with its senses. A phrase that is excepted has none."""
    senses = {}
    for row in [line for line in GLOSSARY.read_text("utf-8").splitlines() if line.startswith("| ")][1:]:
        english, russian, uzbek, banned = row.strip("|").split("|")
        phrases, _mark, excepted = english.casefold().strip(" )").partition("(not:")
        term = Term({"ru": listed(russian, ";"), "uz": listed(uzbek, ";")}, listed(banned, ";"))
        for phrase in listed(phrases, ","):
            senses.setdefault(phrase, []).append(term)
        senses.update({phrase: [] for phrase in listed(excepted, ",")})
    return senses


SENSES = read_glossary()
TERMS = [senses[0] for senses in SENSES.values() if senses]
PHRASE = re.compile(rf"\b({'|'.join(map(re.escape, sorted(SENSES, key=len, reverse=True)))})(?:e?s)?\b")
BANNED = {folded(wording): term for term in TERMS for wording in term.banned}
BANNED_WORDING = re.compile(rf"(?<![\w'])({'|'.join(map(re.escape, BANNED))})")


def breaches(text, translated, language):
    def advice(terms):
        return " or ".join(f"«{wording}»" for term in terms for wording in term.wordings[language])

    for phrase in dict.fromkeys(PHRASE.findall(NOT_WORDS.sub("…", text).casefold())):
        if SENSES[phrase] and not any(term.is_in(translated, language) for term in SENSES[phrase]):
            yield f'for "{phrase}" put {advice(SENSES[phrase])}'
    for wording in BANNED_WORDING.findall(folded(translated)):
        yield f"in place of «{wording}» put {advice([BANNED[wording]])}"


@pytest.mark.parametrize("language", ["uz", "ru"])
def test_every_translation_keeps_to_the_glossary(language):
    faults = [
        f"{language}/{path.name}: {text}\n    {translated}\n    {'; '.join(found)}"
        for text, translated, path in translations(language)
        if (found := list(breaches(text, translated, language)))
    ]
    if faults:
        way_out = "Where the English word has another sense, add its phrase to the term's (not: …) in docs/glossary.md."
        pytest.fail("\n".join([*faults, way_out]), pytrace=False)


@pytest.mark.parametrize("language", ["uz", "ru"])
def test_every_wording_has_a_stem_to_look_for(language):
    assert [wording for term in TERMS for wording in term.wordings[language] if "**" not in wording] == []


@pytest.mark.parametrize(
    ("text", "translated", "language", "told"),
    [
        ("Storage", "Бак", "ru", ['for "storage" put «**регулирующ**ий **бассейн**»']),
        ("A tank", "Емкость", "ru", ["in place of «емкость» put «**регулирующ**ий **бассейн**»"]),
        ("Rated flows", "Nominal sarflar", "uz", ['for "rated flow" put «suv berish **unumdorli**gi»']),
        ("Demand charge", "Плата за мощность", "ru", []),
        ("Its unit", "Её единица", "ru", []),
        ("Head it {unit}, as in [storage]", "Назовите его {unit}, как в [storage]", "ru", []),
    ],
)
def test_a_writer_is_told_what_to_put(text, translated, language, told):
    assert list(breaches(text, translated, language)) == told
