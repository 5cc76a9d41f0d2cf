"""The water levels at which a station works: those of its season's periods, or of a schedule's moments."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.hydraulics.explain import places
from planner.station.station import Station


@dataclass(frozen=True)
class WorkingLevels:
    """An entry for each period or moment."""

    lift: Array
    lower: Array
    pumping: Flags
    names: Sequence[str]
    steady: bool
    """Whether each name is a period, through which its levels hold."""

    @classmethod
    def of_season(cls, station: Station) -> Self:
        season = station.needs_season()
        lift, lower, flow = map(season.column, ("lift_m", "lower_level_m", "flow_m3s"))
        return cls(lift, lower, flow > 0, season.names, steady=True)

    @property
    def lowest_water(self) -> float:
        """While pumping. NaN with no levels."""
        return float(np.fmin.reduce(self.lower[self.pumping]))

    def place(self, rows: Ints) -> str:
        """Their names, as a warning's place."""
        return places([self.names[row] for row in rows.tolist()])

    def hardest(self, rows: Ints) -> Ints:
        """Without those that another passes both in low water and in low lift, at which a unit draws more."""
        rows = rows[np.lexsort((self.lift[rows], self.lower[rows]))]
        return rows[np.unique(np.minimum.accumulate(self.lift[rows]), return_index=True)[1]]
