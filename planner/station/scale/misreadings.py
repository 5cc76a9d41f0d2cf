"""The ways in which a figure may be misread: in which unit, in which rows, and with which others."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from planner.formulas.arrays import Flags
from planner.formulas.rounding import significant
from planner.station.likely_values import FEET, LIKELY_UNITS, OtherUnit
from planner.station.scale.inputs import DAYS, DEMANDS, SEASON, VOLUMES, StationFigures
from planner.station.scale.proportions import DEEPEST_DIP, OUT_OF_REACH, dips, lifts
from planner.station.series import SERIES_KEY
from planner.tables.kinds import LOWER, UPPER
from planner.text.messages import Key, Message, label

_LEAST_GAP = 20
"""Rows of a demand, or of the days, that stand this many times above all the others may share a slip."""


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
    for unit in (*LIKELY_UNITS[str(key[-1])], *_own_units(inputs, key)):
        for keys in _companions(inputs, key):
            # Two levels differ in their unit only by a slip of the pen, and that never gives feet.
            if unit is FEET and len(keys) == 1 and key[-1] not in ("head_m", "npsh_m"):
                continue
            yield Misreading(keys, unit)
            if (rows := _rows_apart(inputs, keys)) is not None:
                yield Misreading(keys, unit, rows)
            if keys == DEMANDS[:1] and (low := dips(inputs.values[key]) > DEEPEST_DIP).any():
                yield Misreading(keys, unit, low)


def _own_units(inputs: StationFigures, key: Key) -> Iterator[OtherUnit]:
    """Those whose size depends on the station."""
    if key[-1] == "factor" and (price := inputs.values.get(("tariff", "price"))):
        yield OtherUnit(label("for a kWh, the zone's own price"), 1 / price)
    for lower in (
        inputs.given((*SEASON, LOWER), (*SERIES_KEY, LOWER))[:1] if key[-1] == "axis_level_m" else ()
    ):
        above: Message = label("m above the lowest water level")
        yield OtherUnit(above, 1, 0.5, offset=float(np.nanmin(inputs.values[lower])))


def _companions(inputs: StationFigures, key: Key) -> Iterator[tuple[Key, ...]]:
    """The figure alone, and with those that come from the same hand."""
    name = str(key[-1])
    if key == VOLUMES[0]:
        yield tuple(each for each in VOLUMES if inputs.values[each])
        return
    groups: list[tuple[Key, ...]] = [(key,)]
    if name in ("flow_m3s", "demand_m3s", "inflow_m3s"):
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
    if keys[0] in (*DEMANDS, DAYS):
        flows = np.unique(column[column > 0])
        gaps = np.flatnonzero(flows[1:] > _LEAST_GAP * flows[:-1])
        return np.asarray(column > flows[gaps[-1]]) if len(gaps) else None
    for given, lift in lifts(inputs):
        if keys[0] in given and len(lift) == len(column) and (lift > 0).any():
            rows = (np.abs(lift) > OUT_OF_REACH * max(lift[lift > 0].min(), 1)) & ~np.isnan(column)
            return np.asarray(rows) if rows.any() and not rows.all() else None
    return None
