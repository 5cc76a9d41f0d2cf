"""An offered value, put into the station."""

from dataclasses import dataclass
from functools import reduce
from operator import getitem
from typing import TYPE_CHECKING, Any

from planner.formulas.rounding import significant
from planner.station.scale.inputs import SEASON, TABLES
from planner.station.scale.misreadings import Misreading
from planner.tables.kinds import LIFT, LOWER, UPPER
from planner.text.messages import Key, Message

if TYPE_CHECKING:
    from planner.station.station import Station

_DIGITS = 14
"""A change of units leaves a last digit: 412.70000000000005 m."""


@dataclass(frozen=True)
class UnitMend:
    title: Message
    misreading: Misreading
    following: dict[Key, float]
    """The new values of figures that were worked out from the misread ones."""

    def applied_to(self, station: "Station") -> "Station":
        """An InputError where the station would then contradict itself."""
        data, unit = station.model_dump(), self.misreading.unit
        for key in self.misreading.keys:
            for holder, place in self._cells(_holder(data, key), key):
                if holder[place] is not None:
                    holder[place] = significant(holder[place] * unit.size + unit.offset, _DIGITS)
        for key, value in self.following.items():
            _holder(data, key)[key[-1]] = significant(value, _DIGITS)
        for period in data["season"]["periods"] if data["season"] else ():
            if None not in (period[UPPER], period[LOWER]):
                # It is not used beside the levels, and would contradict mended ones in the saved file.
                period[LIFT] = None
        return station.checked(data)

    def _cells(self, block: dict[Any, Any], key: Key) -> list[tuple[Any, str | int]]:
        """Each cell to mend, as what holds it and its place there."""
        name, rows = key[-1], self.misreading.rows
        cells: list[tuple[Any, str | int]]
        if key[-2] not in TABLES:
            return [(block, name)]
        if key[:-1] == SEASON:
            # A misreading's rows count only the periods that have a flow.
            cells = [(period, name) for period in block["periods"] if rows is None or period["flow_m3s"]]
        elif key[-2] == "curve":
            cells = [(point, name) for point in block["points"]]
        else:
            block[name] = list(block[name])
            cells = [(block[name], row) for row in range(len(block[name]))]
        return cells if rows is None else [cells[row] for row in rows.nonzero()[0]]


def _holder(data: Any, key: Key) -> Any:
    return reduce(getitem, key[:-1], data)
