"""What the commands print: answers to standard output, all else to standard error."""

import dataclasses
import json
import math
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from typing import Any

import typer

from planner.text.acceptance import is_accepted, urgency
from planner.text.messages import Message, PumpplanError, Rank, _, printable
from planner.text.readings import reading_warnings, take_readings

_QUIET_S = 10


def say(text: object = "") -> None:
    print(printable(text))


def tell(text: object) -> None:
    print(printable(text), file=sys.stderr)


def tell_readings() -> None:
    """How each table was read, as far as that has not been shown. Before a refusal, its warnings may be the cause."""
    refusal, warnings = sys.exception(), reading_warnings()
    for line in take_readings():
        tell(line)
    if isinstance(refusal, PumpplanError):
        warn(warning for warning in dict.fromkeys(warnings) if str(warning) not in str(refusal))


def warn(warnings: Iterable[Message]) -> None:
    """By rank, and in red where they must be acted on. Those that the station has accepted are only counted."""
    ranked = sorted(warnings, key=urgency)
    standing = [warning for warning in ranked if not is_accepted(warning)]
    for warning in standing:
        line = printable(_("Warning: {text}", text=warning))
        typer.secho(line, err=True, fg="red" if warning.rank is Rank.ACT else None)
    if quiet := len(ranked) - len(standing):
        tell(_("Accepted warnings: {count}", count=quiet))


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[..., None]]:
    """On standard error. Call it with the share done, and any news in place of the title.

    Where that is no terminal, long work prints a line now and then.
    """
    if not sys.stderr.isatty():
        told = time.monotonic()

        def now_and_then(share: float, news: str = "") -> None:
            nonlocal told
            if time.monotonic() - told > _QUIET_S:
                told = time.monotonic()
                tell(f"{news or title} {100 * share:.0f} %")

        yield now_and_then
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(title, total=1)
        yield lambda share, news="": bar.update(task, completed=share, description=news or title)


def print_json(answer: Mapping[str, Any]) -> None:
    """Takes DataFrames, dataclasses, messages and NumPy values too. NaN becomes null."""
    print(json.dumps(_plain(answer), indent=2, allow_nan=False))


def _plain(value: Any) -> Any:
    if value is None or type(value) in (str, int, bool):
        return value
    if type(value) is float:
        return value if math.isfinite(value) else None
    if isinstance(value, Message):
        return str(value)
    if isinstance(value, date):
        return value.isoformat()
    if dataclasses.is_dataclass(value):
        return {field.name: _plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "columns"):
        return _plain(value.to_dict("records"))
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    return None if isinstance(value, float) and not math.isfinite(value) else value
