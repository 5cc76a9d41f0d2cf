"""Fewer starts, and fewer changes of speed and blades, for next to nothing.

Each lift is scheduled again with the others held, and with a penalty that is no part of the bill.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from planner.operation.budget import OutOfTime
from planner.operation.cascade.hourly.replay import JointReplay
from planner.operation.cascade.hourly.sweep import Sweeper, Tactics
from planner.operation.hourly.problem import SHORT_HORIZON, relative_gap
from planner.operation.hourly.search import USUAL_GAP
from planner.operation.hourly.steadying import MOST_PAID, not_steadied, setting_changes
from planner.text.messages import Message, label

_PROVED = 1e-5
_BOLDNESS = (1, 4, 16)
"""A penalty that shares the allowance among all the changes leaves most of it, so later passes are bolder."""
_TWO_DAYS = 50
_MOST_STEPS = 1500
_MOST_KEPT_S = 10
"""From the work on the starts, for that on the settings."""
_TUBE = {True: 8, False: 3}
"""Where the flows hold through each step, and where levels move them."""


class Calming:
    """It keeps a gap that was reached, and spends nothing on a schedule that is proved the best."""

    def __init__(
        self, sweeper: Sweeper, found: JointReplay, lower_bound: float, gap: float | None, margin: float
    ) -> None:
        self.best, self._sweeper, self._margin = found, sweeper, margin
        self._network, self._steadied = sweeper.network, set[int]()
        reached = relative_gap(found.cost, lower_bound)
        spare = (USUAL_GAP if gap is None else gap) - reached
        share = min(MOST_PAID, spare if spare >= 0 else np.inf) * (reached > _PROVED)
        self._allowance = max(share, 1e-12) * abs(found.cost)
        self._most = found.cost + self._allowance

    def run(self) -> None:
        """As far as there is time for. A long horizon is left as it is."""
        steps, budget = len(self._network.horizon), self._sweeper.budget
        resets = sum(self._resets(self.best))
        if steps <= SHORT_HORIZON:
            with suppress(OutOfTime), budget.keeping(min(budget.left / 2, _MOST_KEPT_S) if resets else 0):
                self._fewer_starts(self._most - self._allowance / 2 * bool(resets))
        if steps <= _MOST_STEPS:
            with suppress(OutOfTime):
                self._fewer_resets()

    def warnings(self) -> Iterator[tuple[str, Message]]:
        cause = (
            label("The horizon is too long for that: take a shorter one.")
            if len(self._network.horizon) > _MOST_STEPS
            else label("No time was left for that: allow more.")
        )
        for index, resets in enumerate(self._resets(self.best)):
            if resets and index not in self._steadied:
                yield self._network.lifts[index].name, not_steadied(resets, cause)

    def _fewer_starts(self, most: float) -> None:
        network = self._network
        brief = len(network.horizon) <= _TWO_DAYS
        penalty = MOST_PAID / 4 * abs(most) * min(24 / len(network.horizon), 1)
        for index in reversed(network.upwards):
            if not self.best.replays[index].starts.any():
                continue
            tactics = Tactics(
                [index], _TUBE[network.even], margin=self._margin, rounds=1 + brief, start_penalty=penalty
            )
            found = self._sweeper.run(tactics, self.best)
            if found and found.cost <= most and _starts(found) < _starts(self.best):
                self.best = found

    def _fewer_resets(self) -> None:
        network = self._network
        for boldness in _BOLDNESS[: _MOST_STEPS // len(network.horizon)]:
            for index in reversed(network.upwards):
                if not (resets := self._resets(self.best))[index]:
                    continue
                left = max(self._most - self.best.cost, self._allowance / 100)
                tactics = Tactics([index], _TUBE[network.even], margin=self._margin)
                found = self._sweeper.run(
                    replace(tactics, reset_penalty=boldness * left / sum(resets)), self.best
                )
                self._steadied.add(index)
                if (
                    found
                    and found.cost <= self._most
                    and sum(self._resets(found)) < sum(resets)
                    and _starts(found) <= _starts(self.best)
                ):
                    self.best = found

    def _resets(self, found: JointReplay) -> list[int]:
        pairs = zip(self._network.lifts, found.choices, strict=True)
        return [setting_changes(lift.problem, choices) for lift, choices in pairs]


def _starts(found: JointReplay) -> int:
    return sum(int(each.starts.sum()) for each in found.replays)
