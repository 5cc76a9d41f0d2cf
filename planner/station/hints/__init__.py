"""A title and plain help for every key of a station file."""

from dataclasses import replace

from planner.station.hints import design, pumps, schedule, station
from planner.text.messages import Key, Message

_HINTS = design.HINTS | pumps.HINTS | schedule.HINTS | station.HINTS


def hint(key: Key) -> tuple[Message, Message]:
    """By the longest ending of the key that has one, so that "diameter_m" serves every pipe."""
    names = [part for part in key if isinstance(part, str)]
    for start in range(len(names)):
        if found := _HINTS.get(".".join(names[start:])):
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
