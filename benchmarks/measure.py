"""Timing, and the line that each target prints."""

import compileall
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from statistics import median
from typing import IO


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The median wall time of several runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return median(times)


@cache
def _compile_once() -> None:
    """As pip does when it installs. PYTHONDONTWRITEBYTECODE would have each start compile the checkout again."""
    compileall.compile_dir(Path(__file__).parent.parent / "planner", quiet=1)


def process_cost(
    arguments: Sequence[str], status: int = 0, output: IO[str] | None = None
) -> tuple[float, float]:
    """The wall time, s, and peak memory, MB, of a new Python process. Needs Linux.

    `output` takes its answer, or its refusal where the status is not 0.
    """
    _compile_once()
    start, kept, dropped = time.perf_counter(), output or subprocess.DEVNULL, subprocess.DEVNULL
    streams = (dropped, kept) if status else (kept, dropped)
    child = subprocess.Popen([sys.executable, *arguments], stdout=streams[0], stderr=streams[1])
    _pid, ended, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(ended)
    if child.returncode != status:
        raise RuntimeError(f"{arguments} ended with status {child.returncode}, not {status}")
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6


def report(
    name: str, value: float, unit: str, *, most: float | None = None, least: float | None = None
) -> None:
    target = ""
    if most is not None:
        target = f"target ≤ {most:g}: {'met' if value <= most else 'MISSED'}"
    if least is not None:
        target = f"target ≥ {least:g}: {'met' if value >= least else 'MISSED'}"
    print(f"{name:<64} {value:>10.4g} {unit:<3} {target}", flush=True)
