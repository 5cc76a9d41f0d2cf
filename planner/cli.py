"""The pumpplan command. Exit status: 0 done, 1 no feasible answer, 2 bad input."""

import io
import sys
from importlib import import_module
from importlib.util import find_spec

import typer

from planner.commands.terminal import tell
from planner.messages import NoAnswerError, PumpplanError

app = typer.Typer(
    help="Plan a pumping station: heads, duty points and the least-cost schedule.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for module, names in {
    "serve": "app",
    "plan": "example plan",
    "heads": "heads",
    "duty": "duty",
    "schedule": "schedule",
    "what_if": "compare risks",
    "report": "report export",
    "design": "pipes diameter cavitation select marking",
    "field": "pump_test audit",
    "calc": "calc",
}.items():
    if find_spec(f"planner.commands.{module}"):
        for name in names.split():
            if command := getattr(import_module(f"planner.commands.{module}"), name, None):
                app.command()(command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # Redirected on Windows, a stream has a code page that holds neither m³ nor all our languages.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        app(prog_name="pumpplan")
    except PumpplanError as error:
        tell(error)
        sys.exit(1 if isinstance(error, NoAnswerError) else 2)
