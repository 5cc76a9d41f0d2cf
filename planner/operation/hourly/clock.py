"""The time limit, and the reports of progress."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Progress = Callable[[float, float | None], None]
"""Takes the share of the time limit that is used, and the gap so far, or None before the first schedule."""

_REPORT_EVERY_S = 0.1


class OutOfTime(Exception):
    """Unwinds the search. It never leaves this package."""


class Clock:
    def __init__(self, seconds: float, progress: Progress | None = None) -> None:
        self.seconds = seconds
        self.gap: float | None = None
        self._progress, self._started = progress, time.monotonic()
        self._reported, self.deadline = self._started, self._started + seconds

    @property
    def left(self) -> float:
        return self.deadline - time.monotonic()

    def tick(self) -> None:
        """Every loop that may take long calls this."""
        now = time.monotonic()
        if self._progress and now - self._reported > _REPORT_EVERY_S:
            self._reported = now
            self._progress(min((now - self._started) / self.seconds, 1), self.gap)
        if now > self.deadline:
            raise OutOfTime

    @contextmanager
    def keeping(self, seconds: float) -> Iterator[None]:
        """Hold this much time back, for what comes after."""
        self.deadline -= seconds
        try:
            yield
        finally:
            self.deadline += seconds
