"""The season plan's warnings of priming and of a lone unit's NPSH, at a schedule's own modes and levels."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from planner.formulas.arrays import Flags
from planner.hydraulics.levels import WorkingLevels
from planner.hydraulics.modes import Modes
from planner.operation.hourly.model import StationProblem
from planner.operation.hourly.replay import Replay
from planner.operation.season.suction_warnings import warnings_at_levels
from planner.station.station import Station
from planner.text.messages import Message


@dataclass(frozen=True, eq=False)
class Suction:
    station: Station
    modes: Modes
    moments: pd.DataFrame
    """Both ends of each steady interval with a unit running: step, day, mode (a row of `modes`), lower and lift."""
    dates: dict[int, str]
    """Of each day. Empty where the schedule has none."""

    @classmethod
    def of(cls, problem: StationProblem, found: Replay) -> Self:
        horizon, step, model = problem.horizon, problem.intervals.step, problem.model
        spans, mode, modes = horizon.intervals, problem.mode[found.choices][step], model.mode_set.modes
        ends = (found.path[:-1], found.path[1:]) if problem.continuous else (found.path[:-1],)
        columns = {"step": step, "day": horizon.day[step], "mode": mode}
        moments = pd.concat(
            pd.DataFrame(columns).assign(
                lower=problem.lower_at(spans.lower_level, volume), lift=spans.lift + problem.level(volume)
            )
            for volume in ends
        )
        days = np.unique(horizon.day).tolist() if horizon.dated else []
        dates = {day: str(np.datetime64(day, "D")) for day in days}
        return cls(model.station, modes, moments[np.asarray(modes.units[moments["mode"]].any(axis=1))], dates)

    def warnings(self, steps: Flags | None = None) -> list[Message]:
        """For these steps, or for all. Each day's modes are judged at their least and greatest lifts."""
        moments = self.moments if steps is None else self.moments[steps[self.moments["step"]]]
        if moments.empty or all(pump.axis_level_m is None for pump in self.station.pumps):
            return []
        if self.station.sump and self.station.sump.sets_level:
            lowest = moments.sort_values("lower")[["day", "mode", "lower", "lift"]].groupby(["day", "mode"])
            cases = pd.concat([lowest.head(1), lowest.tail(1)])
        else:
            lifts = moments.groupby(["day", "mode", "lower"], dropna=False)["lift"]
            cases = pd.concat([lifts.min(), lifts.max()]).reset_index()
        cases = cases.drop_duplicates().sort_values("day")
        levels = WorkingLevels(
            cases["lift"].to_numpy(),
            cases["lower"].to_numpy(),
            np.ones(len(cases), dtype=bool),
            [self.dates.get(day, "—") for day in cases["day"].tolist()],
            steady=False,
        )
        modes = self.modes[cases["mode"].to_numpy()]
        found = warnings_at_levels(self.station, np.arange(len(cases)), modes, levels)
        return [each if self.dates else replace(each, place=None) for each in found]
