"""Modes: which units run, and at what setting. All running units of a type share one setting."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.hydraulics.curves import unit_curve
from planner.station.display import IN_SI, ShownFlow
from planner.station.station import Station
from planner.text.messages import Message, _, number


@dataclass(frozen=True)
class Modes:
    """A row for each mode, and a column for each of the station's pump types."""

    units: Ints
    speed: Array
    blade: Array
    valve: Array = field(default_factory=lambda: np.zeros(0))
    """The resistance, s²/m⁵, that each unit's own valve adds. Left out, all are open."""

    def __post_init__(self) -> None:
        if not self.valve.size:
            object.__setattr__(self, "valve", np.zeros(self.units.shape))

    def __len__(self) -> int:
        return len(self.units)

    def __getitem__(self, rows: Any) -> Self:
        return type(self)(self.units[rows], self.speed[rows], self.blade[rows], self.valve[rows])

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(cls)))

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

    def as_printed(self) -> Self:
        """With the settings that a shift reads: to 0.1 % and 0.1°."""
        return replace(self, speed=self.speed.round(3), blade=self.blade.round(1))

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


def setting_range(station: Station) -> tuple[Array, Array]:
    """The least and the greatest setting: a row of speeds over a row of blade angles."""
    speeds = [pump.speed_range or (1.0, 1.0) for pump in station.pumps]
    blades = [unit_curve(pump).angles[[0, -1]] for pump in station.pumps]
    bounds = np.array([speeds, blades], dtype=float)
    return bounds[..., 0], bounds[..., 1]


def describe_mode(
    units: Mapping[str, int],
    speed: Mapping[str, float],
    blade: Mapping[str, float],
    valved: Mapping[str, float] | None = None,
    shown: ShownFlow = IN_SI,
) -> str:
    """`valved` has the flow, m³/s, to which a unit is valved down.

    >>> describe_mode({"P": 2, "R": 1}, {"R": 0.8312}, {"P": -2.04})
    '2 × P (-2.0°) + 1 × R (83.1 %)'
    """
    parts = []
    for name, count in units.items():
        held = shown.words(valved[name], 3) if valved and name in valved else None
        setting = describe_setting(speed.get(name), blade.get(name), held)
        parts.append(f"{count} × {name}" + (f" ({setting})" if setting else ""))
    return " + ".join(parts) or "—"


def describe_setting(speed: float | None, blade: float | None, valved: Message | None) -> str:
    """Of one unit. Empty where there is nothing to set."""
    parts = [] if speed is None else [f"{number(100 * speed, '.1f')} %"]
    parts += [] if blade is None else [f"{number(blade, '+z.1f')}°"]
    parts += [] if valved is None else [_("valved to {flow}", flow=valved)]
    return "; ".join(parts)
