"""The files of one folder. What the disk refuses waits in memory, is read from there, and is tried again."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock

from planner.disk import read_bytes, write_atomically
from planner.text.messages import InputError

APP_FILES = Path(".pumpplan")
"""The app's own files, apart from the user's."""


class _Waiting(NamedTuple):
    content: bytes | None
    """None removes the file."""
    replaces: bytes | None


class Files:
    """Paths are relative to `root`, and no message names more than a file's name."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.refusal: str | None = None
        """Why something has not reached the disk, in the system's words."""
        self._waiting: dict[Path, _Waiting] = {}
        self._threads, self._changing = threading.RLock(), False
        self._records: dict[Path, bytes | None] = {}
        self._processes = FileLock(root / APP_FILES / "lock", timeout=5)

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Other tabs, and a second pumpplan on the same folder, wait until what was read has been written."""
        with self._threads, ExitStack() as stack:
            if not self._changing:
                # A folder that takes no lock takes no file either, and that is reported. A pumpplan that holds
                # the lock for seconds has hung, and must not keep this one from saving.
                with suppress(OSError, NotImplementedError):
                    (self.root / APP_FILES).mkdir(parents=True, exist_ok=True)
                    stack.enter_context(self._processes)
                self._changing = True
                stack.callback(setattr, self, "_changing", False)
            yield

    def read(self, path: Path) -> bytes | None:
        """None where there is no such file. An InputError where there is one that cannot be read."""
        waiting = self._waiting.get(path)
        return waiting.content if waiting else self._on_disk(path)

    def read_record(self, path: Path) -> bytes | None:
        """One of the app's small files. While another program holds it, it is what it was when last seen."""
        with suppress(InputError):
            self._records[path] = self.read(path)
        return self._records.get(path)

    def names(self, folder: Path) -> list[str]:
        found = set[str]()
        with suppress(OSError):
            found = {path.name for path in (self.root / folder).iterdir()}
        for path, waiting in self._waiting.copy().items():
            if waiting.content is None and path.parent == folder:
                found.discard(path.name)
            elif waiting.content is not None and folder in path.parents:
                found.add(path.relative_to(folder).parts[0])
        return sorted(name for name in found if not name.startswith("."))

    def changed_at(self, path: Path) -> datetime:
        with suppress(OSError):
            if path not in self._waiting:
                return datetime.fromtimestamp((self.root / path).stat().st_mtime).astimezone()
        return datetime.now().astimezone()

    def write(self, path: Path, content: bytes | None) -> None:
        """None removes the file."""
        with self.changing():
            earlier, replaces = self._waiting.pop(path, None), None
            with suppress(InputError):
                replaces = earlier.replaces if earlier else self._on_disk(path)
            self._waiting[path] = _Waiting(content, replaces)
            if path in self._records:
                self._records[path] = content
            self.flush()

    def flush(self) -> None:
        if not self._waiting:
            return
        with self.changing():
            refusal = None
            for path, waiting in self._waiting.copy().items():
                # A file goes only once all that was written before it, such as its last version, is safe.
                if waiting.content is None and refusal:
                    continue
                try:
                    self._put(path, waiting)
                    del self._waiting[path]
                except OSError as error:
                    refusal = refusal or str(error.strerror)
                except InputError as error:
                    fault = error.messages[0]
                    refusal = refusal or str(dict(fault.values).get("cause") or fault.text)
            self.refusal = refusal

    def _put(self, path: Path, waiting: _Waiting) -> None:
        file = self.root / path
        if APP_FILES not in path.parents and (found := self._on_disk(path)) not in (None, *waiting):
            # Changed by someone else while ours waited. Theirs stays, as a station of its own.
            write_atomically(
                file.with_stem(f"{file.stem[:50]} {datetime.now():%Y-%m-%d %H.%M.%S}"), found or b""
            )
        if waiting.content is None:
            file.unlink(missing_ok=True)
        else:
            file.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(file, waiting.content)

    def _on_disk(self, path: Path) -> bytes | None:
        try:
            return read_bytes(self.root / path)
        except InputError as error:
            fault = error.messages[0]
            if fault.code == "file.missing":
                return None
            raise InputError(replace(fault, place=path.name)) from None


_opening = threading.Lock()
_files_at = cache(Files)


def files_at(root: Path) -> Files:
    """One for all the sessions of a folder, so that what waits outlives a reload."""
    with _opening:
        return _files_at(root)
