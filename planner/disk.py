"""Reading a file within limits, knowing which were read, and writing one whole."""

import os
import re
import stat
import time
import unicodedata
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from planner.text.messages import InputError, Message, msg

MAX_FILE_MB = 50
MAX_FILE_BYTES = MAX_FILE_MB * 2**20

_LONGEST_STEM = 60
"""At four bytes a letter, a file system still takes it with an ending."""
_DEVICE = re.compile(r"(?i)^(CON|PRN|AUX|NUL|COM[0-9¹²³]|LPT[0-9¹²³]) *(?:\.|$)")
_PAUSES_S = (0.01, 0.03, 0.1, 0.3)

_read: ContextVar[list[Path] | None] = ContextVar("read", default=None)


@contextmanager
def noting_reads() -> Iterator[list[Path]]:
    """Every file that `read_bytes` opens inside. `was_read` knows them too."""
    token = _read.set(paths := list[Path]())
    try:
        yield paths
    finally:
        _read.reset(token)


def was_read(path: Path) -> bool:
    """Under this name or any other."""
    for known in _read.get() or ():
        with suppress(OSError, ValueError):
            if path.samefile(known):
                return True
    return False


def too_large() -> Message:
    return msg("file.large", "the file is larger than the limit of {most} MB.", most=MAX_FILE_MB)


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """A file's content. A pipe or a device is refused unopened, as reading it might never end."""
    try:
        facts = Path(path).stat()
        if stat.S_ISDIR(facts.st_mode):
            fault = msg("file.folder", "this is a folder. Name a file in it.")
        elif not stat.S_ISREG(facts.st_mode):
            fault = msg("file.special", "this is not an ordinary file. Save the data to a file first.")
        elif facts.st_size > MAX_FILE_BYTES:
            fault = too_large()
        else:
            if (noted := _read.get()) is not None:
                noted.append(Path(path))
            with Path(path).open("rb") as file:
                return file.read(MAX_FILE_BYTES)
    except (FileNotFoundError, NotADirectoryError, ValueError):
        fault = msg("file.missing", "there is no such file.")
    except PermissionError:
        fault = msg("file.locked", "the file may not be read. If another program has it open, close it.")
    except OSError as error:
        fault = msg("file.unreadable", "the file cannot be read: {cause}.", cause=error.strerror)
    raise InputError(fault.at(os.fspath(path)))


def file_stem(name: str) -> str:
    """A name as Windows takes it for a file's, in its own alphabet. It may come out empty.

    >>> file_stem("../НС «Янги»: 2/3?"), file_stem("con"), file_stem("...")
    ('НС «Янги» 2 3', 'con_', '')
    """
    signs = unicodedata.normalize("NFC", name)
    allowed = "".join(sign if sign.isprintable() and sign not in '<>:"/\\|?*' else " " for sign in signs)
    stem = " ".join(allowed.split()).lstrip(". ")[:_LONGEST_STEM].rstrip(". ")
    # Windows takes all before the first dot for a device's name.
    return _DEVICE.sub(r"\1_", stem)


def write_atomically(path: Path, content: bytes | str) -> None:
    """Leave either the old file or the whole new one."""
    draft = path.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        with draft.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        _replace(draft, path)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        fault = msg(
            "file.write",
            "cannot be written ({cause}). Check that its folder exists and that no program has it open.",
            cause=error.strerror,
        )
        raise InputError(fault.at(str(path))) from None


def _replace(draft: Path, path: Path) -> None:
    """Windows refuses for the moment in which another tab, an indexer or an antivirus reads the file."""
    for pause in _PAUSES_S:
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(pause)
    draft.replace(path)
