"""A result offered as a file that is named for its station."""

import re
import unicodedata
from collections.abc import Callable

from planner.text.acceptance import accepting
from planner.ui import parts, subject

_LONGEST_NAME = 60
"""At four bytes a letter, a file system still takes the whole."""
_DEVICE = re.compile(r"(?i)^(CON|PRN|AUX|NUL|COM[0-9¹²³]|LPT[0-9¹²³]) *\.")


def offer_result(title: str, name: str, content: Callable[[], bytes | str], primary: bool = False) -> None:
    """`name` says what the file holds, such as "plan.csv"."""
    accepted = subject.accepted()

    def made() -> bytes | str:
        with accepting(accepted):
            return content()

    parts.offer_file(title, download_name(subject.station_name(), name), made, primary)


def download_name(station: str, name: str) -> str:
    """One that Windows takes, in the station's own alphabet.

    >>> download_name('НС "Аму-Занг" 1/2', "plan.csv"), download_name(" ? ", "plan.csv")
    ('НС Аму-Занг 1 2 - plan.csv', 'plan.csv')
    """
    signs = unicodedata.normalize("NFC", station)
    allowed = "".join(sign if sign.isprintable() and sign not in '<>:"/\\|?*' else " " for sign in signs)
    stem = " ".join(allowed.split()).lstrip(". ")[:_LONGEST_NAME].rstrip(". ")
    # Windows takes all before the first dot for a device's name.
    stem = _DEVICE.sub(r"\1_", stem)
    return f"{stem} - {name}" if stem else name
