"""Writing files whole, and keeping a user's text from running as a spreadsheet formula."""

import os
import uuid
from pathlib import Path
from typing import TYPE_CHECKING

from planner.messages import InputError, msg

if TYPE_CHECKING:
    import pandas as pd


def write_atomically(path: Path, content: bytes | str) -> None:
    """Leave either the old file or the whole new one."""
    draft = path.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        with draft.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        if draft.exists():
            draft.unlink()
        fault = msg(
            "file.write",
            "cannot be written ({cause}). Check that its folder exists and that no program has it open.",
            cause=error.strerror,
        )
        raise InputError(fault.at(str(path))) from None


def inert(cell: object) -> object:
    """
    >>> inert("=1+1"), inert("July"), inert(-2.5)
    ("'=1+1", 'July', -2.5)
    """
    risky = isinstance(cell, str) and (
        cell.lstrip().startswith(tuple("=+-@")) or cell.startswith(("\t", "\r"))
    )
    return f"'{cell}" if risky else cell


def csv_download(frame: "pd.DataFrame") -> bytes:
    """CSV that Excel opens as UTF-8."""
    return frame.map(inert).rename(columns=inert).to_csv(index=False).encode("utf-8-sig")
