"""A draft as TOML: an ordinary station file, but for the faults of one that is unfinished."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, get_origin

import tomli_w

from planner.limits import MAX_ROWS
from planner.station.file import outline, parse_station, reader_for
from planner.station.keys import KeySpec, key_spec
from planner.station.model import GivenTable, Model
from planner.station.station import FORMAT, Station
from planner.station.tables.cells import cached_table_text
from planner.station.toml_input import Beside, parse_toml, table_source
from planner.station.typed import TYPED, is_number, is_unread
from planner.text.messages import InputError, Key, msg, unknown_name

DraftData = dict[str, Any]
"""Plain dicts and lists under a file's keys, with the tables themselves in their places."""

UNFINISHED = b"# Unfinished. Open it in the pumpplan app to complete it.\n"


def copied(part: Any) -> Any:
    """Tables are frozen, and so are shared."""
    if isinstance(part, dict):
        return {name: copied(item) for name, item in part.items() if item is not None}
    return [copied(item) for item in part] if isinstance(part, list | tuple) else part


def value_at(data: Any, key: Key, default: Any = None) -> Any:
    for part in key:
        try:
            data = data[part]
        except (LookupError, TypeError):
            return default
    return data


def draft_content(model: type[Model], data: Mapping[str, Any]) -> bytes:
    content = tomli_w.dumps({"format": FORMAT} | _written(data), multiline_strings=True).encode()
    try:
        model.checked(data)
    except InputError:
        return UNFINISHED + content
    return content


def _written(part: Any) -> Any:
    if isinstance(part, GivenTable):
        return cached_table_text(part)
    if isinstance(part, Mapping):
        return {name: _written(item) for name, item in part.items() if item is not None}
    return [_written(item) for item in part] if isinstance(part, list | tuple) else part


def parse_draft(model: type[Model], content: bytes, name: str, beside: Beside) -> DraftData:
    """Values may be missing or wrong. An InputError is for what no form could show, and so would lose."""
    try:
        data = parse_toml(content, name)
        if data.pop("format", FORMAT) != FORMAT:
            raise InputError(msg("draft.format", "it is from a newer pumpplan.").at(name))
        return dict(_DraftReader(name, beside, data.get("year")).part(key_spec(model), data, ()))
    except InputError:
        if model is not Station:
            raise
    # The station's own reader names every fault, and takes some spellings that the app never writes.
    return dict(outline(parse_station(content, name, beside)))


class _DraftReader:
    def __init__(self, name: str, beside: Beside, year: object) -> None:
        self._name, self._beside, self._year = name, beside, year

    def part(self, spec: KeySpec, given: Any, key: Key) -> Any:
        if spec.is_a(GivenTable):
            return self._table(spec, given, key)
        # A list may be too long, as a fault to mend, but not so long that no form could draw it.
        if spec.item and isinstance(given, list) and len(given) <= 5 * (spec.max_length or MAX_ROWS):
            return [self.part(spec.item, item, (*key, index)) for index, item in enumerate(given)]
        if spec.is_a(Model) and isinstance(given, dict):
            for unknown in given.keys() - spec.keys.keys():
                raise InputError(unknown_name(unknown, list(spec.keys)).under(*key).at(self._name))
            return {name: self.part(spec.keys[name], item, (*key, name)) for name, item in given.items()}
        if spec.kind in (int, float) and (isinstance(given, int | float) or _is_unread_number(given)):
            return given if is_number(given) or is_unread(given) else {TYPED: str(given).lower()}
        if get_origin(spec.kind) is dict and isinstance(given, dict):
            return given
        if spec.is_value and not spec.item and not isinstance(given, dict | list):
            return given
        raise self._unfit(given, key)

    def _table(self, spec: KeySpec, given: Any, key: Key) -> Any:
        read, table = reader_for(spec.kind, self._year)
        if not is_unread(given):
            return read(table_source(given, key, self._name, self._beside))[0]
        texts = {column.name: column.kind in ("text", "time") for column in table.columns}
        with suppress(AttributeError, KeyError, TypeError):
            if isinstance(given[TYPED], list) and all(
                isinstance(cell, str) if texts[name] else is_number(cell) or _is_unread_number(cell)
                for row in given[TYPED]
                for name, cell in row.items()
            ):
                return {TYPED: given[TYPED]}
        raise self._unfit(given, key)

    def _unfit(self, given: Any, key: Key) -> InputError:
        return InputError(
            msg("key.invalid", "cannot be {given}.", given=repr(given)[:60]).under(*key).at(self._name)
        )


def _is_unread_number(given: Any) -> bool:
    return is_unread(given) and len(given) == 1 and isinstance(given[TYPED], str)
