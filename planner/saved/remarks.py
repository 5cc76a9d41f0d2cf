"""What the reader noticed in a station's tables, such as an assumed unit.

The app writes a table as it was understood, so reading the saved file would notice nothing. The remarks are kept
beside it, under a digest of the table, and hold for as long as the table is the same.
"""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from planner.station.model import GivenTable, Remarks
from planner.station.tables.cells import cached_table_text
from planner.text.language import LANGUAGES, current_language, speaking
from planner.text.messages import Message, Rank

SavedRemarks = dict[str, list[Any]]
"""By a table's digest, as JSON."""
_MOST_TABLES = 40
"""Earlier ones are kept too, for an undo."""


def remarks_in(data: Any) -> SavedRemarks:
    return {_digest(table): [*map(_as_json, table.remarks.messages)] for table in _tables(data)}


def updated_remarks(earlier: SavedRemarks, data: Any) -> SavedRemarks:
    present = remarks_in(data)
    both = {digest: each for digest, each in earlier.items() if digest not in present} | present
    return dict([(digest, each) for digest, each in both.items() if each][-_MOST_TABLES:])


def with_remarks(data: Any, saved: SavedRemarks) -> Any:
    """A draft whose tables have their remarks again."""
    if isinstance(data, GivenTable):
        # A damaged record is passed over, as no figure depends on it.
        with suppress(LookupError, TypeError, ValueError):
            if (
                saved
                and (messages := tuple(map(_from_json, saved[_digest(data)])))
                and all(map(str, messages))
            ):
                return data.model_copy(update={"remarks": Remarks(messages)})
        return data
    if isinstance(data, Mapping):
        return {name: with_remarks(item, saved) for name, item in data.items()}
    return [with_remarks(item, saved) for item in data] if isinstance(data, list) else data


def _tables(data: Any) -> Iterator[GivenTable]:
    if isinstance(data, GivenTable):
        yield data
    elif isinstance(data, Mapping | list):
        for item in data.values() if isinstance(data, Mapping) else data:
            yield from _tables(item)


def _digest(table: GivenTable) -> str:
    return hashlib.sha256(cached_table_text(table).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class _Worded:
    """Any other value of a message, such as a unit, as each language writes it."""

    texts: tuple[tuple[str, str], ...]

    def __str__(self) -> str:
        return dict(self.texts)[current_language()]

    def __format__(self, _spec: str) -> str:
        return str(self)


def _as_json(value: Any) -> Any:
    if isinstance(value, Message):
        values = {name: _as_json(each) for name, each in value.values}
        own = {"code": value.code, "template": value.template, "key": [*value.key], "rank": int(value.rank)}
        return own | {"values": values, "place": _as_json(value.place)}
    if isinstance(value, tuple | list):
        return [*map(_as_json, value)]
    if isinstance(value, Real) and abs(float(value)) < float("inf"):
        return int(value) if isinstance(value, Integral) else float(value)
    if value is None or type(value) is str:
        return value
    texts = {}
    for language in LANGUAGES:
        with speaking(language):
            texts[language] = Message("", "{value}", (("value", value),)).text
    return {"worded": texts}


def _from_json(saved: Any) -> Any:
    if not isinstance(saved, dict):
        return tuple(map(_from_json, saved)) if isinstance(saved, list) else saved
    if "worded" in saved:
        return _Worded(tuple(saved["worded"].items()))
    values = tuple((name, _from_json(each)) for name, each in saved["values"].items())
    place, key = _from_json(saved["place"]), tuple(saved["key"])
    return Message(saved["code"], saved["template"], values, place, key, Rank(saved["rank"]))
