"""What a schedule must remember, for the rules that span steps: its recent flows, and whether it has emptied today.

A *past* has a column for each schedule. Its first row is 1 while the day's emptying is still owed. Then, for each
number of steps back within the flow's window, come the least flows since; and last the greatest.
"""

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.operation.hourly.problem import Problem


class History:
    """`tolerance_m3` widens the limits on the volume. Beyond rounding, it widens those on the flow by the table's
    error too. Otherwise they are narrowed by that, so that the solver's own flows keep them.
    """

    def __init__(self, problem: Problem, tolerance_m3: float) -> None:
        self._problem, self.tolerance_m3 = problem, tolerance_m3
        self._window = problem.flow_change.steps if problem.flow_change else 0
        self.matters = problem.watches_flow or problem.emptying is not None
        sign = 1 if tolerance_m3 > problem.tolerance_m3 else -1
        self._eased = sign * problem.table.flow_error[problem.mode]

    def first(self) -> Array:
        """Before the first step. It has no rows where no rule needs them."""
        owing = bool(self._problem.emptying and self._problem.emptying.due[0])
        rows = [owing, *[np.inf] * self._window, *[-np.inf] * self._window]
        return np.array(rows if self.matters else [], dtype=float)[:, None]

    def allowed(self, step: int, past: Array) -> tuple[Array, Array]:
        """The least and the greatest flow that each past allows in a step."""
        problem, ones = self._problem, np.ones(past.shape[1])
        limits = problem.flow_limits
        least, most = (
            (limits[0][step] * ones, limits[1][step] * ones) if limits else (-np.inf * ones, np.inf * ones)
        )
        if change := problem.flow_change:
            least = np.maximum(least, past[-1] - change.m3s)
            most = np.minimum(most, past[self._window] + change.m3s)
        return least - problem.flow_rounding, most + problem.flow_rounding

    def after(
        self, step: int, past: Array, choice: Ints, volume: Array, flows: tuple[Array, Array] | None
    ) -> tuple[Array, Flags]:
        """The pasts one step on, from its last volumes and its least and greatest flows; and which keep the rules."""
        problem, window = self._problem, self._window
        new, kept = np.empty_like(past), np.ones(len(volume), dtype=bool)
        if flows:
            low, high = flows[0] + self._eased[choice], flows[1] - self._eased[choice]
            least, most = self.allowed(step, past)
            kept = (low >= least) & (high <= most)
            if change := problem.flow_change:
                kept &= high - low <= change.m3s + problem.flow_rounding
                new[1], new[1 + window] = low, high
                np.minimum(past[1:window], low, out=new[2 : 1 + window])
                np.maximum(past[1 + window : -1], high, out=new[2 + window :])
        new[0] = past[0]
        if emptying := problem.emptying:
            new[0] *= emptying.miss(volume) > self.tolerance_m3
            if problem.ends_day[step]:
                kept &= new[0] == 0
                new[0] = step + 1 < len(problem) and emptying.due[step + 1]
        return new, kept


def flows_since(past: Array, steps: int) -> tuple[Array, Array]:
    """The least and the greatest flow of the last so many steps."""
    return past[steps], past[len(past) // 2 + steps]
