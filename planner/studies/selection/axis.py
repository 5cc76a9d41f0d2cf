"""Whether a candidate may stand where the present pumps do."""

from dataclasses import dataclass

import numpy as np

from planner.documents.amounts import rounded_down
from planner.hydraulics.priming import lowest_water, submergence
from planner.operation.season.dispatch import Operation
from planner.operation.season.start_cases import StartCases
from planner.station.station import Station
from planner.text.messages import Message, label, urgent


@dataclass(frozen=True)
class AxisNeed:
    present_m: float
    needed_m: float
    """The highest that it allows, rounded down to a centimetre."""
    cause: str
    """What sets that: "npsh" or "submergence"."""

    @property
    def objection(self) -> Message:
        if self.cause == "npsh":
            return label("cavitates unless the axis is lowered to {axis:.2f} m", axis=self.needed_m)
        return label("lacks submergence unless the axis is lowered to {axis:.2f} m", axis=self.needed_m)

    def warning(self, pump: str) -> Message:
        return urgent(
            "select.axis",
            "The present axis is at {present:.2f} m. There pump {pump} {objection}. Its figures hold only for the "
            "lower axis, and the cost of the deeper building is not counted.",
            present=self.present_m,
            pump=pump,
            objection=self.objection,
        )


def lower_axis_needed(station: Station, operation: Operation) -> AxisNeed | None:
    """For the station's one pump type, planned with no regard to its axis. None where that suits it, or is not known.

    The cases are those of the cavitation check: the plan's mixes, and a lone unit at its full setting.
    """
    pump = station.pumps[0]
    if (axis := pump.axis_level_m) is None:
        return None
    flowing = np.flatnonzero(operation.conditions.demand > 0)
    cases = (StartCases.within(station, [operation]), StartCases.alone(station, flowing, 0))
    spare, depth = np.concatenate([each.spare_npsh(station, 0) for each in cases]), submergence(pump)
    limits = {
        "npsh": axis + np.fmin.reduce(spare),
        "submergence": np.nan if depth is None else lowest_water(station) - depth,
    }
    passed = [(limit, cause) for cause, limit in limits.items() if limit < axis - 1e-6]
    if not passed:
        return None
    limit, cause = min(passed)
    return AxisNeed(axis, float(rounded_down(limit, 2)), cause)
