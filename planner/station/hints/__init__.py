"""A title and plain help for every key of a station file. Each module here exports `HINTS`."""

import pkgutil
from dataclasses import replace
from functools import cache
from importlib import import_module

from planner.text.messages import Key, Message

Hints = dict[str, tuple[Message, Message]]


@cache
def _all_hints() -> Hints:
    modules = (import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__))
    return {key: hint for module in modules for key, hint in module.HINTS.items()}


def hint(key: Key) -> tuple[Message, Message]:
    """By the longest ending of the key that has one, so that "diameter_m" serves every pipe."""
    names = [part for part in key if isinstance(part, str)]
    for start in range(len(names)):
        if found := _all_hints().get(".".join(names[start:])):
            return found
    raise KeyError(key)


def titled(message: Message) -> Message:
    """With its key of the station file under the titles that its fields have."""
    key = message.key
    try:
        path = [
            str(part + 1 if isinstance(part, int) else hint(key[: depth + 1])[0])
            for depth, part in enumerate(key)
        ]
    except KeyError:
        return message
    # A message with a place is about a file, and there the key itself is what the user must find.
    return replace(message, key=()).at(" › ".join(path)) if path and not message.place else message
