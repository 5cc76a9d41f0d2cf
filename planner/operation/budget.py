"""A time limit for long work, and a way to watch it."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from planner.text.messages import NoAnswerError, msg

T = TypeVar("T")

_MOMENT_S = 0.3
_TICK_S = 0.1


class OutOfTime(NoAnswerError):
    """Work that has a fallback catches this. Otherwise it is the answer."""


class Budget:
    """`progress` is called with a share from 0 to 1."""

    def __init__(self, seconds: float = math.inf, progress: Callable[[float], object] | None = None) -> None:
        self.seconds, self._progress = seconds, progress
        self._start = self._ticked = time.monotonic()
        self._deadline = self._start + seconds

    @property
    def left(self) -> float:
        return self._deadline - time.monotonic()

    @property
    def spent(self) -> bool:
        return self.left < 0

    def report(self, share: float) -> None:
        """Work that is over in a moment shows no progress."""
        if self._progress and time.monotonic() - self._start > _MOMENT_S:
            self._progress(share)

    def check(self, share: float) -> None:
        """Go on, with this share of the work done, or give up."""
        if self.spent:
            raise self._out_of_time()
        self.report(share)

    def tick(self) -> None:
        """The same for a search, which cannot tell what is left to do. It reports the share of the time."""
        now = time.monotonic()
        if self._progress and now - self._ticked > _TICK_S:
            self._ticked = now
            self._progress(min((now - self._start) / self.seconds, 1))
        if now > self._deadline:
            raise self._out_of_time()

    def over(self, items: Sequence[T]) -> Iterator[T]:
        """The items one by one, with a check before each."""
        for done, item in enumerate(items):
            self.check(done / len(items))
            yield item

    @contextmanager
    def keeping(self, seconds: float) -> Iterator[None]:
        """Hold this much time back, for what comes after."""
        self._deadline -= seconds
        try:
            yield
        finally:
            self._deadline += seconds

    def _out_of_time(self) -> OutOfTime:
        return OutOfTime(
            msg("budget.spent", "This was stopped at its time limit of {seconds:g} s.", seconds=self.seconds)
        )
