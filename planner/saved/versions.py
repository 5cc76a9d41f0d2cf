"""A station's earlier versions: whole copies of its file, each named for its time."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from planner.saved.files import Files

_STAMP = "%Y%m%d-%H%M%S-%f"
_RECENT = 100
_RECENT_BYTES = 50 * 2**20


def version_time(version: str) -> datetime:
    return datetime.strptime(version, _STAMP).replace(tzinfo=UTC)


@dataclass(frozen=True)
class Versions:
    files: Files
    folder: Path

    def names(self) -> list[str]:
        """The oldest first."""
        found = (re.fullmatch(r"(\d{8}-\d{6}-\d{6})\.toml", name) for name in self.files.names(self.folder))
        return [each[1] for each in found if each]

    def content(self, version: str) -> bytes | None:
        return self.files.read(self._path(version)) if re.fullmatch(r"[\d-]+", version) else None

    def add(self, content: bytes) -> str:
        """The name of the newest version, which is this content."""
        with self.files.changing():
            now = datetime.now(UTC)
            for last in self.names()[-1:]:
                if self.content(last) == content:
                    return last
                # A clock that is set back must not change their order.
                now = max(now, version_time(last) + timedelta(microseconds=1))
            self.files.write(self._path(version := now.strftime(_STAMP)), content)
            return version

    def thin_out(self, size: int, needed: Collection[str]) -> None:
        """Keep the first, the last of each day, those needed, and the newest: fewer where each is large."""
        names = self.names()
        older = names[: -recent_count(size)]
        for version, following in zip(older[1:], names[2:], strict=False):
            if version[:8] == following[:8] and version not in needed:
                self.files.write(self._path(version), None)

    def _path(self, version: str) -> Path:
        return self.folder / f"{version}.toml"


def recent_count(size: int) -> int:
    """How many of the latest changes are kept, for a file of this size."""
    return min(max(_RECENT_BYTES // size, 5), _RECENT)
