"""Writing files whole, and keeping a user's text from running as a spreadsheet formula."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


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
