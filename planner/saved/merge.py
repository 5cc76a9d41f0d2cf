"""A three-way merge of drafts, so that two tabs may each change one station."""

from collections.abc import Iterator
from typing import Any

from planner.station.model import GivenTable
from planner.station.typed import is_unread
from planner.text.messages import InputError, Key

_LONGEST_MATCHED = 200
"""Matching rows by likeness takes their number squared."""


def merged(base: Any, mine: Any, theirs: Any, key: Key = ()) -> tuple[Any, list[Key]]:
    """Both sides' changes to `base`, and the keys at which they clash. There mine stands. None is absence.

    >>> merged({"a": 1, "b": 1, "c": 1}, {"a": 2, "b": 1, "c": 2}, {"a": 1, "c": 3})
    ({'a': 2, 'c': 2}, [('c',)])
    """
    if theirs in (base, mine):
        return mine, []
    if mine == base:
        return theirs, []
    if _is_block(mine) and _is_block(theirs) and (base is None or _is_block(base)):
        return _merged_blocks(base or {}, mine, theirs, key)
    if all(_is_rows(side or []) for side in (base, mine, theirs)):
        rows, clashes = _merged_rows(base or [], mine or [], theirs or [], key)
        return rows or None, clashes
    if isinstance(base, GivenTable) and type(base) is type(mine) is type(theirs):
        return _merged_tables(base, mine, theirs, key)
    return mine, [key]


def differences(before: Any, after: Any, key: Key = ()) -> Iterator[Key]:
    """The keys whose values differ. A table, or a list of another length, counts as one."""
    if before == after:
        return
    if all(side is None or _is_block(side) for side in (before, after)) and (before or after):
        before, after = before or {}, after or {}
        for name in before | after:
            yield from differences(before.get(name), after.get(name), (*key, name))
    elif _is_rows(before) and _is_rows(after) and len(before) == len(after):
        for index, pair in enumerate(zip(before, after, strict=True)):
            yield from differences(*pair, key=(*key, index))
    else:
        yield key


def _is_block(part: Any) -> bool:
    return isinstance(part, dict) and not is_unread(part)


def _is_rows(part: Any) -> bool:
    return isinstance(part, list | tuple) and all(map(_is_block, part))


def _merged_blocks(
    base: dict[str, Any], mine: dict[str, Any], theirs: dict[str, Any], key: Key
) -> tuple[dict[str, Any], list[Key]]:
    block, clashes = {}, []
    for name in mine | theirs:
        value, found = merged(base.get(name), mine.get(name), theirs.get(name), (*key, name))
        clashes += found
        if value is not None:
            block[name] = value
    return block, clashes


def _merged_tables(base: GivenTable, mine: GivenTable, theirs: GivenTable, key: Key) -> tuple[Any, list[Key]]:
    fields, clashes = _merged_blocks(base.model_dump(), mine.model_dump(), theirs.model_dump(), key)
    try:
        return mine.checked(fields), [key] if clashes else []
    except InputError:
        return mine, [key]


def _merged_rows(
    base: list[Any], mine: list[Any], theirs: list[Any], key: Key
) -> tuple[list[Any], list[Key]]:
    if max(map(len, (base, mine, theirs))) > _LONGEST_MATCHED and not len(base) == len(mine) == len(theirs):
        return mine, [key]
    my_origins, their_origins = _origins(base, mine), _origins(base, theirs)
    their_rows = {origin: theirs[index] for index, origin in their_origins.items()}
    rows, clashes = list[Any](), list[Key]()
    for index, row in enumerate(mine):
        if (origin := my_origins.get(index)) is not None:
            row, found = merged(base[origin], row, their_rows.pop(origin, None), (*key, len(rows)))
            clashes += found
        if row is not None:
            rows.append(row)
    # What is left of theirs are the rows that I have removed.
    if any(row != base[origin] for origin, row in their_rows.items()):
        clashes.append(key)
    my_additions = [row for index, row in enumerate(mine) if index not in my_origins]
    for index, row in enumerate(theirs):
        if index not in their_origins and row not in my_additions:
            rows.insert(index, row)
    return rows, clashes


def _origins(base: list[Any], side: list[Any]) -> dict[int, int]:
    """For each row of a side that is not new, the row of `base` that it was."""
    if len(side) > _LONGEST_MATCHED or len(base) > _LONGEST_MATCHED:
        return {index: index for index in range(len(side))}
    pairs = sorted(
        (-_likeness(old, new), abs(index - origin), index, origin)
        for origin, old in enumerate(base)
        for index, new in enumerate(side)
    )
    origins: dict[int, int] = {}
    for unlikeness, distance, index, origin in pairs:
        alike = unlikeness <= -0.5 or (distance == 0 and len(base) == len(side))
        if alike and index not in origins and origin not in origins.values():
            origins[index] = origin
    return origins


def _likeness(old: dict[str, Any], new: dict[str, Any]) -> float:
    """The share of their keys that agree, and 1 more for one name."""
    names = old.keys() | new.keys()
    share = sum(old.get(name) == new.get(name) for name in names) / len(names) if names else 1
    return share + ("name" in old and old["name"] == new.get("name"))
