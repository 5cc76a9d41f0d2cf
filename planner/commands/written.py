"""Writing a command's one file, and saying so."""

from collections.abc import Sequence
from pathlib import Path

from planner.commands.output import write_outputs
from planner.commands.terminal import print_json, say, warn
from planner.text.messages import Message, _


def write_and_tell(out: Path, content: bytes | str, warnings: Sequence[Message], as_json: bool) -> None:
    write_outputs({out: content})
    if as_json:
        print_json({"file": str(out), "warnings": warnings})
    else:
        say(_("Wrote {file}.", file=out))
    warn(warnings)
