"""The pumpplan command. Exit status: 0 done, 1 no feasible answer, 2 bad input."""

import atexit
import gc
import io
import sys

import typer

from planner.commands import calc, design, duty, field, heads, plan, report, schedule, serve, what_if
from planner.commands.terminal import tell
from planner.text.messages import NoAnswerError, PumpplanError

app = typer.Typer(
    help="Plan a pumping station: heads, duty points and the least-cost schedule.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    *(serve.app, plan.example, plan.plan, heads.heads, duty.duty, schedule.schedule),
    *(what_if.compare, what_if.risks, report.report, report.export),
    *(design.pipes, design.diameter, design.cavitation, design.select, design.marking),
    *(field.pump_test, field.audit, calc.calc),
):
    app.command()(command)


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
