"""The units that a figure may really be in, and the figures that tend to be misread together."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from planner.formulas.arrays import Flags
from planner.formulas.constants import SECONDS_A_DAY
from planner.formulas.pump_laws import water_power
from planner.formulas.rounding import significant
from planner.station.scale.inputs import DEMANDS, LIFT, LOWER, SEASON, SERIES, UPPER, VOLUMES, StationFigures
from planner.station.scale.proportions import OUT_OF_REACH, lifts
from planner.text.messages import Key, Message, Text, label

_KPA = 1 / water_power(1.0, 1.0)
_LEAST_GAP = 20
"""Rows of a demand that stand this many times above all the others may share a slip."""


@dataclass(frozen=True)
class OtherUnit:
    name: Text
    """Empty for a decimal point out of place."""
    size: float
    rarity: float = 0
    """How much better than a common slip it must fit to be preferred, as a proportion's misfit."""
    offset: float = 0
    converted: bool = False
    """The other way: the figure was right, and was converted from this unit all the same."""

    def reversed(self) -> "OtherUnit":
        return replace(self, size=1 / self.size, rarity=self.rarity + 1.2, converted=True)


def _both_ways(*units: OtherUnit) -> tuple[OtherUnit, ...]:
    return (*units, *(unit.reversed() for unit in units))


_CM, _MM = OtherUnit(label("cm"), 0.01), OtherUnit(label("mm"), 1e-3, 0.3)
_FEET = OtherUnit(label("ft"), 0.3048, 0.5)
_DECIMAL_POINT = (OtherUnit("", 0.1, 1), OtherUnit("", 10, 1), OtherUnit("", 100, 1))
_FLOWS = (
    *_both_ways(
        OtherUnit(label("m³/h"), 1 / 3600),
        OtherUnit(label("L/s"), 1e-3, 0.1),
        OtherUnit(label("m³/day"), 1 / SECONDS_A_DAY, 0.5),
    ),
    OtherUnit(label("m³/min"), 1 / 60, 1.5),
    OtherUnit(label("L/min"), 1 / 60_000, 1),
)
_HEADS = (
    *_both_ways(_CM, _MM),
    _FEET,
    OtherUnit(label("kPa"), _KPA, 0.2),
    OtherUnit(label("bar"), 100 * _KPA, 0.2),
    OtherUnit(label("MPa"), 1000 * _KPA, 0.5),
)
_LEVELS = (_CM, _MM, _FEET, *_DECIMAL_POINT)
_POWERS = (OtherUnit(label("W"), 1e-3), OtherUnit(label("MW"), 1e3))
_SHARES = (OtherUnit("", 10), OtherUnit("", 100))
_RESISTANCES = (OtherUnit(label("m/(m³/h)²"), 3600**2), OtherUnit(label("m/(L/s)²"), 1e6))
_STORED = (
    OtherUnit(label("thousand m³"), 1e3),
    OtherUnit(label("million m³"), 1e6),
    OtherUnit(label("L"), 1e-3, 1),
)
_BY_NAME = {
    "flow_m3s": _FLOWS,
    "demand_m3s": _FLOWS,
    "head_m": _HEADS,
    LIFT: tuple(replace(unit, rarity=unit.rarity + 0.5 * (unit.size != 0.01)) for unit in _HEADS),
    **dict.fromkeys((UPPER, LOWER, "level_m", "bottom_m", "axis_level_m"), _LEVELS),
    **dict.fromkeys(("efficiency", "motor_efficiency", "drive_efficiency"), _SHARES),
    **dict.fromkeys(("power_kw", "motor_kw", "max_power_kw", "max_kw"), _POWERS),
    **dict.fromkeys(("branch_k", "main_k"), _RESISTANCES),
    **dict.fromkeys(("max_m3", "canal_buffer_m3"), _STORED),
    "area_m2": (OtherUnit(label("ha"), 1e4), OtherUnit(label("km²"), 1e6, 0.5)),
    "length_m": (OtherUnit(label("km"), 1e3), _MM, replace(_CM, rarity=1)),
    "diameter_m": (*_both_ways(_MM, _CM), OtherUnit(label("inches"), 0.0254, 0.3)),
    "roughness_mm": (OtherUnit(label("m"), 1e3), OtherUnit(label("µm"), 1e-3)),
    "price": (
        OtherUnit(label("per MWh"), 1e-3),
        OtherUnit(label("tiyin, kopecks or cents"), 0.01, 0.1),
        OtherUnit(label("thousand"), 1e3),
    ),
    "factor": (OtherUnit("%", 0.01, 0.1),),
}


@dataclass(frozen=True, eq=False)
class Misreading:
    keys: tuple[Key, ...]
    unit: OtherUnit
    rows: Flags | None = None
    """Of a table, where not all."""

    def mended(self, inputs: StationFigures) -> dict[Key, Any]:
        found = {key: inputs.values[key] * self.unit.size + self.unit.offset for key in self.keys}
        if self.rows is None:
            return found
        return {key: np.where(self.rows, column, inputs.values[key]) for key, column in found.items()}

    def example(self, inputs: StationFigures, key: Key) -> tuple[float, int]:
        """A figure to quote, and its row: of a column the greatest, but of prices the middle one."""
        column = np.atleast_1d(inputs.values[key])
        sizes = np.abs(column if self.rows is None else np.where(self.rows, column, np.nan))
        row = int(np.argsort(sizes)[len(sizes) // 2] if key[-1] == "price" else np.nanargmax(sizes))
        return float(column[row]), row

    def rarity(self, inputs: StationFigures) -> float:
        """A figure that was divided by 3,600 is seldom left a round one, and a mended row is like the others."""
        given = self.example(inputs, self.keys[0])[0]
        unlikely = self.unit.converted and self.unit.size % 9 < 1e-6 and significant(given, 3) == given
        rarity = self.unit.rarity + unlikely
        if self.rows is not None:
            column = np.abs(self.mended(inputs)[self.keys[0]])
            mended, others = (np.nanmax(column[rows], initial=1e-9) for rows in (self.rows, ~self.rows))
            rarity += abs(float(np.log(mended / others)))
        return rarity


def misreadings(inputs: StationFigures, key: Key) -> Iterator[Misreading]:
    """Every one in which this figure has a part."""
    for unit in (*_BY_NAME[str(key[-1])], *_own_units(inputs, key)):
        for keys in _companions(inputs, key):
            # Two levels differ in their unit only by a slip of the pen, and that never gives feet.
            if unit is _FEET and len(keys) == 1 and key[-1] != "head_m":
                continue
            yield Misreading(keys, unit)
            if (rows := _rows_apart(inputs, keys)) is not None:
                yield Misreading(keys, unit, rows)


def _own_units(inputs: StationFigures, key: Key) -> Iterator[OtherUnit]:
    """Those whose size depends on the station."""
    if key[-1] == "factor" and (price := inputs.values.get(("tariff", "price"))):
        yield OtherUnit(label("for a kWh, the zone's own price"), 1 / price)
    for lower in inputs.given((*SEASON, LOWER), (*SERIES, LOWER))[:1] if key[-1] == "axis_level_m" else ():
        above: Message = label("m above the lowest water level")
        yield OtherUnit(above, 1, 0.5, offset=float(np.nanmin(inputs.values[lower])))


def _companions(inputs: StationFigures, key: Key) -> Iterator[tuple[Key, ...]]:
    """The figure alone, and with those that come from the same hand."""
    name = str(key[-1])
    if key == VOLUMES[0]:
        yield tuple(each for each in VOLUMES if inputs.values[each])
        return
    groups: list[tuple[Key, ...]] = [(key,)]
    if name in ("flow_m3s", "demand_m3s"):
        pumps = tuple(each for each in inputs.named("flow_m3s") if each[0] == "pumps")
        groups += [pumps, (*pumps, *inputs.given(*DEMANDS))]
    elif name in (UPPER, LOWER, "bottom_m", "level_m"):
        levels = [each for kind in (UPPER, LOWER, "bottom_m", "level_m") for each in inputs.named(kind)]
        groups += [inputs.given((*key[:-1], UPPER), (*key[:-1], LOWER)), tuple(levels)]
        groups.append((*levels, *inputs.named("axis_level_m")))
    elif name in ("head_m", "length_m"):
        groups.append(tuple(each for each in inputs.named(name) if each[0] == key[0]))
    yield from (group for group in dict.fromkeys(groups) if key in group)


def _rows_apart(inputs: StationFigures, keys: tuple[Key, ...]) -> Flags | None:
    """The rows of one table that stand far from its others."""
    column = inputs.values[keys[0]]
    if np.ndim(column) == 0 or any(key[:-1] != keys[0][:-1] for key in keys):
        return None
    if keys[0] in DEMANDS:
        flows = np.unique(column[column > 0])
        gaps = np.flatnonzero(flows[1:] > _LEAST_GAP * flows[:-1])
        return np.asarray(column > flows[gaps[-1]]) if len(gaps) else None
    for given, lift in lifts(inputs):
        if keys[0] in given and len(lift) == len(column) and (lift > 0).any():
            rows = (np.abs(lift) > OUT_OF_REACH * max(lift[lift > 0].min(), 1)) & ~np.isnan(column)
            return np.asarray(rows) if rows.any() and not rows.all() else None
    return None
