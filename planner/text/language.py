"""The language in force, and the gettext catalogues behind it.

The language is a context variable, so two visitors served by one process never share it.
"""

import gettext
import io
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

LANGUAGES = {"en": "English", "uz": "O'zbekcha", "ru": "Русский"}
LOCALE = Path(__file__).with_name("locale")

_language: ContextVar[str] = ContextVar("language", default="en")


def current_language() -> str:
    return _language.get()


def has_decimal_comma() -> bool:
    return current_language() != "en"


def set_language(language: str) -> None:
    """Choose the language for the rest of this thread's work."""
    _language.set(language)


@contextmanager
def speaking(language: str) -> Iterator[None]:
    token = _language.set(language)
    try:
        yield
    finally:
        _language.reset(token)


def translate(text: str) -> str:
    language = current_language()
    return text if language == "en" or not text else _catalogue(language).gettext(text)


@cache
def _catalogue(language: str) -> gettext.NullTranslations:
    """The language's .po files, compiled in memory so that no compiled copy can go stale."""
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    catalogue = gettext.NullTranslations()
    for path in sorted((LOCALE / language).glob("*.po")):
        compiled = io.BytesIO()
        with path.open("rb") as source:
            write_mo(compiled, read_po(source), use_fuzzy=True)
        compiled.seek(0)
        catalogue.add_fallback(gettext.GNUTranslations(compiled))
    return catalogue
