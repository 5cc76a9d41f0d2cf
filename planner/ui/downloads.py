"""A result offered as a file that is named for its station."""

from collections.abc import Callable

from planner.disk import file_stem
from planner.text.acceptance import accepting
from planner.ui import parts, subject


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
    stem = file_stem(station)
    return f"{stem} - {name}" if stem else name
