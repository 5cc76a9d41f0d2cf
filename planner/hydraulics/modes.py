"""Modes: which units run, and at what setting. All running units of a type share one setting."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.hydraulics.curves import unit_curve
from planner.station.station import Station


@dataclass(frozen=True)
class Modes:
    """A row for each mode, and a column for each of the station's pump types."""

    units: Ints
    speed: Array
    blade: Array

    def __len__(self) -> int:
        return len(self.units)

    def __getitem__(self, rows: Any) -> Self:
        return type(self)(self.units[rows], self.speed[rows], self.blade[rows])

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(
            *(np.concatenate([getattr(part, name) for part in parts]) for name in ("units", "speed", "blade"))
        )

    @classmethod
    def unregulated(cls, station: Station, units: Ints) -> Self:
        """These unit counts at the design blade angle and the curve's speed, or the nearest that a drive allows."""
        speed = [np.clip(1.0, *(pump.speed_range or (1, 1))) for pump in station.pumps]
        blade = [unit_curve(pump).design_angle for pump in station.pumps]
        return cls(units, np.tile(speed, (len(units), 1)), np.tile(blade, (len(units), 1)))

    @classmethod
    def named(
        cls,
        station: Station,
        units: Mapping[str, int],
        speed: Mapping[str, float] | None = None,
        blade: Mapping[str, float] | None = None,
    ) -> Self:
        """One mode, from values by pump name."""
        mode = cls.unregulated(station, np.zeros((1, len(station.needs_pumps())), dtype=np.int64))
        for column, given in ((mode.units, units), (mode.speed, speed), (mode.blade, blade)):
            for name, value in (given or {}).items():
                column[0, station.pump_index(name)] = value
        return mode

    def by_name(
        self, station: Station, row: int
    ) -> tuple[dict[str, int], dict[str, float], dict[str, float]]:
        """One mode's running units, and the speeds and blade angles of those that can be set."""
        running = [(index, pump) for index, pump in enumerate(station.pumps) if self.units[row, index]]
        return (
            {pump.name: int(self.units[row, i]) for i, pump in running},
            {
                pump.name: float(self.speed[row, i])
                for i, pump in running
                if pump.speed_range or self.speed[row, i] != 1
            },
            {pump.name: float(self.blade[row, i]) for i, pump in running if len(unit_curve(pump).angles) > 1},
        )


def describe_mode(units: Mapping[str, int], speed: Mapping[str, float], blade: Mapping[str, float]) -> str:
    """In signs that need no translation.

    >>> describe_mode({"P": 2, "R": 1}, {"R": 0.8312}, {"P": -2.04})
    '2 × P (-2.0°) + 1 × R (83.1 %)'
    """
    parts = []
    for name, count in units.items():
        setting = [f"{100 * speed[name]:.1f} %"] if name in speed else []
        setting += [f"{blade[name]:+.1f}°"] if name in blade else []
        parts.append(f"{count} × {name}" + (f" ({', '.join(setting)})" if setting else ""))
    return " + ".join(parts) or "—"
