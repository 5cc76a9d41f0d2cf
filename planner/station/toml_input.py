"""TOML as people save it, and the tables that its keys name."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from planner.station.directions import Directions
from planner.station.typed import is_unread
from planner.tables import TableSource, decode_text
from planner.text.messages import InputError, Key, Message, faults_at, key_text, label, msg

Beside = Path | Mapping[str, bytes]
"""The folder that holds a file's tables, or the files uploaded with it: then no path is ever opened."""

_FILE_KEY = re.compile(
    r'(?m)((?:^|[{,])[ \t]*[a-z_]+[ \t]*=[ \t]*)"([^"\n]{1,500}\.(?i:csv|tsv|txt|xls[xm]?|ods|inp|toml))"'
)


class _TableEntry(Directions):
    file: str | None = None
    text: str | None = None


def parse_toml(content: bytes, name: str) -> dict[str, Any]:
    with faults_at(name):
        text = decode_text(content)
    text = _FILE_KEY.sub(_forward_slashes, re.sub(r"\r\n?", "\n", text))
    try:
        data = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(_syntax_fault(text, error).at(name)) from None
    if not data:
        raise InputError(msg("toml.empty", "the file sets no keys.").at(name))
    return data


def _forward_slashes(found: re.Match[str]) -> str:
    r"""To TOML, the \t of "data\tables.csv" is a tab. No file name holds one, so it is a Windows path."""
    if re.search("name|notes|currency|pump|unit|drive", found[1]):
        return found[0]
    path = re.sub(r"\\u[0-9a-fA-F]{4}|\\\\|\\", lambda part: part[0] if len(part[0]) > 2 else "/", found[2])
    return f'{found[1]}"{path}"'


def _syntax_fault(text: str, error: Exception) -> Message:
    lines = text.rstrip("\n").split("\n")
    found = re.search(r"at line (\d+)", str(error))
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1].strip()
    if re.search("[“”„«»‘’]", line):
        hint = label('Use straight quotes: ".')
    elif re.search(
        "[\N{NO-BREAK SPACE}\N{ZERO WIDTH SPACE}\N{MINUS SIGN}\N{EN DASH}]", line.partition("#")[0]
    ):
        hint = label("It holds a special space or dash. Type the line again.")
    elif re.search(r"=\s*-?\d+[, ]\d", line):
        hint = label("Write numbers with a decimal point and no spaces: 1000.5.")
    elif "\\" in line:
        hint = label("Write / in place of a backslash, or put the text in single quotes.")
    elif re.search("overwrite|twice", str(error)):
        hint = label("This key or block is given twice.")
    else:
        hint = label('The file must be TOML: key = 1.5, key = "text", [block].')
    fault = msg("toml.syntax", "cannot read «{line}». {hint}", line=line[:80], hint=hint)
    return fault.at(label("line {number}", number=number))


def table_source(given: Any, key: Key, name: str, beside: Beside) -> TableSource:
    """The table that `key` of the file `name` gives: a file name, CSV text, or either with directions."""
    try:
        if isinstance(given, str):
            given = {"text" if "\n" in given else "file": given}
        if is_unread(given):
            raise InputError(msg("toml.unfinished", "this table is unfinished. Complete it in the app."))
        entry = _TableEntry.checked(given) if isinstance(given, dict) else _TableEntry()
        if bool(entry.file) == (entry.text is not None):
            raise InputError(
                msg("toml.table", "must be a file name in quotes, or CSV text in triple quotes.")
            )
        source = _source(entry, f"{name}, {key_text(key)}", beside)
        return replace(entry.directing(source, for_earlier=False), entry=(str(key[-1]), entry.file or ""))
    except InputError as error:
        faults = (
            msg(fault.code, "{fault}", fault=fault) if fault.place else fault for fault in error.messages
        )
        raise InputError(*(fault.under(*key).at(name) for fault in faults)) from None


def _source(entry: _TableEntry, place: str, beside: Beside) -> TableSource:
    if entry.text is not None:
        return TableSource(place, entry.text)
    file = (entry.file or "").replace("\\", "/")
    if isinstance(beside, Path):
        return TableSource.from_path(beside / file)
    if (file := file.rpartition("/")[2]) not in beside:
        raise InputError(msg("toml.outside", 'upload "{file}" together with this file.', file=file))
    return TableSource(file, beside[file])
