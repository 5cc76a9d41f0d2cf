"""The parts of a draft that are switched off. Each stays with its pump or other row, wherever that comes to stand."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from planner.saved.draft_file import DraftData, copied, value_at
from planner.text.messages import Key


@dataclass
class PartsAside:
    parts: dict[Key, Any] = field(default_factory=dict)
    _of_removed: list[tuple[Key, Any, DraftData]] = field(default_factory=list)
    """Each with the last draft that had its row, which Undo may bring back."""

    def follow(self, before: DraftData, after: DraftData) -> None:
        standing = [(key, part, copied(before)) for key, part in self.parts.items()]
        removed, self.parts, self._of_removed = self._of_removed, {}, []
        for entries, only_unchanged in ((removed, True), (standing, False)):
            for key, part, draft in entries:
                if moved := _followed(key, draft, after, only_unchanged):
                    self.parts[moved] = part
                else:
                    self._of_removed.append((key, part, draft))


def last_held(key: Key, draft: DraftData, versions: Iterable[DraftData]) -> Any:
    """What stood at a draft's key in the first of its `versions` that has it. They run from new to old."""
    was_gone = False
    for version in versions:
        moved = _followed(key, draft, version, was_gone)
        was_gone = moved is None
        if moved:
            key, draft = moved, version
            if part := value_at(version, key):
                return part
    return None


def _followed(key: Key, before: DraftData, after: DraftData, only_unchanged: bool) -> Key | None:
    moved: Key = ()
    for depth, part in enumerate(key):
        if isinstance(part, int):
            rows = value_at(before, key[:depth], []), value_at(after, moved, [])
            if (place := _place_of(part, *rows, only_unchanged)) is None:
                return None
            part = place
        moved = (*moved, part)
    return moved


def _place_of(index: int, before: list[Any], after: list[Any], only_unchanged: bool) -> int | None:
    """A row is known by all that it holds, or else by its name, or else by its place."""
    if index >= len(before):
        return None
    row = before[index]
    places = [place for place, other in enumerate(after) if other == row]
    if not (places or only_unchanged):
        others = [other for other in before if other is not row]
        changed = [place for place, other in enumerate(after) if other not in others]
        places = [place for place in changed if "name" in row and after[place].get("name") == row["name"]]
        places = places or [index] * (len(before) == len(after) and index in changed)
    return min(places, key=lambda place: abs(place - index), default=None)
