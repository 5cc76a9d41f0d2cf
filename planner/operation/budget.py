"""A time limit for long work, and a way to watch it."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from planner.text.messages import NoAnswerError, msg

T = TypeVar("T")


class Budget:
    def __init__(self, seconds: float = math.inf, progress: Callable[[float], object] | None = None) -> None:
        self.seconds, self._progress, self._start = seconds, progress, time.monotonic()

    @property
    def spent(self) -> bool:
        return time.monotonic() - self._start > self.seconds

    def report(self, share: float) -> None:
        """Work that is over in a moment shows no progress."""
        if self._progress and time.monotonic() - self._start > 0.3:
            self._progress(share)

    def check(self, share: float) -> None:
        """Go on, or give up work that is of no use unfinished."""
        if self.spent:
            fault = msg(
                "budget.spent", "This was stopped at its time limit of {seconds:g} s.", seconds=self.seconds
            )
            raise NoAnswerError(fault)
        self.report(share)

    def over(self, items: Sequence[T]) -> Iterator[T]:
        """The items one by one, with a check before each."""
        for done, item in enumerate(items):
            self.check(done / len(items))
            yield item
