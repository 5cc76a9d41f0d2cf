"""Each month's peak power, in bands. The bound pays for a band's foot and may run up to its top."""

from itertools import pairwise

import numpy as np

from planner.formulas.arrays import Array
from planner.operation.hourly.problem import Problem
from planner.supply.costing import GRID

_FIRST_BANDS = 6
Band = tuple[float, float]


class PeakBands:
    def __init__(self, problem: Problem) -> None:
        self.bands: list[list[Band]] = [[(0.0, np.inf)]]
        """For each month, in rising order. Every peak that could beat the best schedule lies in one."""
        self._powers: list[tuple[Array, Array]] = []
        if problem.supply.demand_rate:
            self._powers = [_powers(problem, month) for month in range(problem.month[-1] + 1)]
            self.bands = [[(0.0, float(most.max()))] for _, most in self._powers]
            for month, bands in enumerate(self.bands):
                while len(bands) < _FIRST_BANDS and np.ptp(bands, axis=1).any():
                    widest = int(np.ptp(bands, axis=1).argmax())
                    bands[widest : widest + 1] = self._cut(month, bands[widest], 2)

    @property
    def most(self) -> int:
        return max(map(len, self.bands))

    def narrow(self, reduced_costs: list[Array], margin: float, rate: float, slack: float, most: int) -> bool:
        """Drop the bands that cost `margin` more than the best, and cut the likeliest. False if nothing changed.

        A band is worth cutting while its width, at `rate`, could hide more than `slack`.
        """
        changed = False
        for month, reduced in enumerate(reduced_costs if self._powers else []):
            order = [index for index in np.argsort(reduced, kind="stable") if reduced[index] <= margin]
            kept, bands = (
                [self.bands[month][index] for index in order] or self.bands[month][-1:],
                list[Band](),
            )
            for place, band in enumerate(kept):
                room = most - len(bands) - len(kept) + place + 1
                wide = (band[1] - band[0]) * rate > slack / len(self.bands)
                bands += self._cut(month, band, min(room, 4)) if wide and room > 1 else [band]
            changed |= sorted(bands) != self.bands[month]
            self.bands[month] = sorted(bands)
        return changed

    def _cut(self, month: int, band: Band, parts: int) -> list[Band]:
        """Equal parts, each shrunk to the powers that some mode can draw."""
        least, most = self._powers[month]
        edges, found = np.linspace(*band, parts + 1).tolist(), []
        for foot, top in pairwise(edges):
            if (inside := (least <= top) & (most >= foot)).any():
                found.append((max(float(least[inside].min()), foot), min(float(most[inside].max()), top)))
        return sorted(set(found))


def _powers(problem: Problem, month: int) -> tuple[Array, Array]:
    """The least and the most that each usable mode draws in the month."""
    given = problem.intervals.lift[problem.month[problem.intervals.step] == month]
    lifts = [
        pick.reduce(given) + problem.level(volume)
        for pick, volume in ((np.fmin, problem.min_m3), (np.fmax, problem.max_m3))
    ]
    ranges = problem.table.ranges(problem.modes, np.array(lifts))
    usable = ~np.isnan(ranges.least_kw[GRID])
    return ranges.least_kw[GRID, usable], ranges.most_kw[GRID, usable]
