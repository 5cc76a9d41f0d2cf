"""Where the work is kept: in the user's own folder, or in a classroom in a folder for each visitor."""

import hashlib
import ipaddress
import os
import re
import secrets
from pathlib import Path

FOLDER_VARIABLE = "PUMPPLAN_FOLDER"
CLASSROOM_VARIABLE = "PUMPPLAN_CLASSROOM"


def home_folder() -> Path:
    if named := os.environ.get(FOLDER_VARIABLE):
        return Path(named).expanduser().absolute()
    import platformdirs

    return platformdirs.user_documents_path() / "pumpplan"


def classroom_folder() -> Path:
    return home_folder() / "classroom"


def is_this_computer(host: str | None) -> bool:
    """Whether only this computer answers to a name or an address.

    >>> [is_this_computer(host) for host in ("localhost", "::1", "0.0.0.0", "teacher-pc", None)]
    [True, True, False, False, False]
    """
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


def visitor_token(offered: object) -> str:
    """The secret by which a browser is known: the one that it offers, or else a new one."""
    known = isinstance(offered, str) and re.fullmatch("[0-9a-f]{32}", offered)
    return str(offered) if known else secrets.token_hex(16)


def visitor_folder(token: str) -> Path:
    """Its name does not give the secret away."""
    return classroom_folder() / hashlib.sha256(token.encode()).hexdigest()[:20]
