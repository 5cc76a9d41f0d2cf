"""Where a command's answer goes: the terminal, JSON, and files. Every output path is checked here."""

import os
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from planner.commands.terminal import print_json, say, tell, tell_readings, warn
from planner.disk import was_read, write_atomically
from planner.text.messages import InputError, _, msg, refuse
from planner.text.readings import take_readings

if TYPE_CHECKING:
    from planner.documents import Document

DOCUMENT_ENDINGS = (".html", ".htm", ".xlsx")
_AN_INPUT = msg("output.input", "this command reads that file, and would replace it. Choose another name.")


def check_output(path: Path | None, *endings: str, overwrite: bool = True) -> None:
    """Call it before the work, which may take a minute. `write_outputs` looks again for files read since."""
    if path is None:
        return
    # os.path answers False to a name that is too long, where Path raises.
    if path.suffix.lower() not in endings:
        fault = msg("output.ending", "the file's name must end in one of: {endings}.", endings=endings)
    elif not os.path.isdir(path.parent):  # noqa: PTH112
        fault = msg("output.folder", "its folder does not exist.")
    elif os.path.isdir(path):  # noqa: PTH112
        fault = msg("file.folder", "this is a folder. Name a file in it.")
    elif was_read(path):
        fault = _AN_INPUT
    elif not overwrite and os.path.exists(path):  # noqa: PTH110
        fault = msg("output.exists", "already exists. Choose another name, or add --overwrite.")
    else:
        return
    raise InputError(fault.at(str(path)))


def write_outputs(files: Mapping[Path, bytes | str]) -> None:
    """All of them, or none if one would replace a file that this run has read."""
    refuse(_AN_INPUT.at(str(path)) for path in files if was_read(path))
    for path, content in files.items():
        write_atomically(path, content)


def rendered(document: "Document", path: Path) -> bytes | str:
    """In the format that the file's name asks for."""
    if path.suffix.lower() == ".xlsx":
        from planner.documents.workbook import workbook

        return workbook(document)
    from planner.documents.html import html_note

    return html_note(document)


def deliver(
    document: Callable[[], "Document"],
    fields: Mapping[str, Any],
    as_json: bool,
    out: Path | None = None,
    files: Mapping[Path, bytes | str] | None = None,
) -> None:
    """How every study's command ends. `fields` is its JSON, with `warnings`. `files` are its other outputs."""
    laid_out, written = cache(document), dict(files or {})
    if out:
        written[out] = rendered(laid_out(), out)
    write_outputs(written)
    if as_json:
        print_json({**fields, "reading": [*fields.get("reading", ()), *take_readings()]})
    else:
        from planner.documents.terminal import terminal_text

        tell_readings()
        say(terminal_text(laid_out()))
    for path in written:
        tell(_("Wrote {file}.", file=path))
    warn(fields["warnings"] if as_json else laid_out().all_warnings())
