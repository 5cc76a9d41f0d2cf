"""A library's own English, known by its wording so that it can be translated."""

import re
from collections.abc import Iterable
from string import Formatter

from planner.text.messages import Message, label


def wording_pattern(wording: Message) -> str:
    """A regular expression for the whole English text, with a group for each placeholder.

    >>> wording_pattern(label("Upload"))
    '^Upload$'
    """
    parts = Formatter().parse(wording.template)
    return "^" + "".join(re.escape(words) + ("(.+?)" if name else "") for words, name, *_rest in parts) + "$"


def filled_in(wording: Message, values: Iterable[str]) -> str:
    """In the language in force. The values come in the order of the English placeholders."""
    names = (name for _words, name, *_rest in Formatter().parse(wording.template) if name)
    return label(wording.template, **dict(zip(names, values, strict=False))).text


def reworded(english: str, wordings: Iterable[Message]) -> str:
    """By the first wording that fits. A text that none fits stays as it is."""
    for wording in wordings:
        if found := re.match(wording_pattern(wording), english, re.DOTALL):
            return filled_in(wording, found.groups())
    return english
