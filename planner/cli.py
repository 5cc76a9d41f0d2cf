"""The pumpplan command. Exit status: 0 done, 1 no feasible answer, 2 bad input."""

import atexit
import gc
import io
import sys
from pkgutil import resolve_name

import typer

from planner.commands import example, serve
from planner.commands.help import TranslatedCommand, TranslatedGroup
from planner.commands.options import Language
from planner.commands.terminal import tell, tell_readings
from planner.contents import CONTENTS
from planner.disk import noting_reads
from planner.text.acceptance import accepting
from planner.text.messages import NoAnswerError, PumpplanError
from planner.text.readings import noting_readings

app = typer.Typer(
    cls=TranslatedGroup,
    help="Plan a pumping station: heads, duty points and the least-cost schedule.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command(cls=TranslatedCommand)(serve.app)
app.command(cls=TranslatedCommand)(example.example)
for entry in CONTENTS:
    for command in entry.commands:
        app.command(cls=TranslatedCommand)(resolve_name(command))


@app.callback()
def _run(context: typer.Context, lang: Language = "en") -> None:
    # Before the command's name, --lang stands for the command's own.
    context.default_map = {str(context.invoked_subcommand): {"lang": lang}}
    # So that no output can replace a file that the run has read.
    context.with_resource(noting_reads())
    context.with_resource(accepting())
    context.with_resource(noting_readings())
    # It comes before a refusal, which is when it is needed most.
    context.call_on_close(tell_readings)


def main() -> None:
    # Importing pandas and SciPy makes many objects that last. Searching them for garbage, on the way in
    # and again on the way out, takes longer than most plans do.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        # Redirected on Windows, a stream has a code page that holds neither m³ nor all our languages.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        app(prog_name="pumpplan")
    except PumpplanError as error:
        tell(error)
        sys.exit(1 if isinstance(error, NoAnswerError) else 2)
