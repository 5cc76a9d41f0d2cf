"""The tables of the hourly schedule: demand by time, and the storage's levels."""

import numpy as np

from planner.formulas.arrays import Array
from planner.station.storage import Levels, Series, rise_faults
from planner.station.tables.building import built
from planner.station.tables.slips import levels_reversed
from planner.tables.draft import Draft
from planner.tables.kinds import LEVELS, SERIES
from planner.tables.reading import Reading
from planner.tables.source import TableSource
from planner.tables.table import read_draft, read_times
from planner.text.messages import label, msg


def read_series(source: TableSource) -> tuple[Series, Reading]:
    draft = read_draft(source, SERIES)
    name = "time" if "time" in draft else "date"
    if name == "date":
        read_times(draft, name)
    times = draft.values.pop(name)
    steps = np.diff(times) / np.timedelta64(1, "s")
    _check_steps(draft, name, steps)
    if draft.units["demand_m3s"].kind == "volume":
        _volumes_to_flows(draft, steps)
    if "upper_level_m" in draft and "lower_level_m" in draft:
        _check_level_order(draft)
    fields = {name: values.tolist() for name, values in draft.values.items()}
    return built(Series, fields | {"time": times.tolist(), "dated": draft.dated}, draft)


def _check_steps(draft: Draft, name: str, steps: Array) -> None:
    for row in np.flatnonzero(steps <= 0).tolist():
        draft.fault(msg("table.time_order", "this time is not later than the one before it."), row + 1, name)
    if len(steps) < 3 or draft.faults:
        return
    usual = float(np.median(steps))
    # Where the steps are of all lengths, none of them is a gap.
    for row in np.flatnonzero(steps > 1.5 * usual).tolist() if np.mean(steps == usual) > 0.7 else ():
        warning = msg(
            "table.gap",
            "this comes {gap:g} h after the row before it, where the usual step is {usual:g} h. Is a row missing?",
            gap=steps[row] / 3600,
            usual=usual / 3600,
        )
        draft.warn(warning, row + 1, name)


def _volumes_to_flows(draft: Draft, steps: Array) -> None:
    if not len(steps):
        draft.fault(msg("table.one_row", "one row does not tell how long its volume takes. Give a flow."), 0)
    elif not draft.faults:
        draft.values["demand_m3s"] /= np.append(steps, steps[-1])
        draft.notes.append(label("Each volume is spread over the time until the next row."))


def _check_level_order(draft: Draft) -> None:
    upper, lower = draft.values["upper_level_m"], draft.values["lower_level_m"]
    for row in np.flatnonzero(upper < lower).tolist():
        draft.fault(levels_reversed(upper[row], lower[row]), row)


def read_levels(source: TableSource) -> tuple[Levels, Reading]:
    draft = read_draft(source, LEVELS)
    draft.check()
    if len(draft.rows) < 2:
        draft.fault(msg("table.few_levels", "give the volume at two levels at least."))
    draft.keep(np.argsort(draft.values["level_m"], kind="stable").tolist())
    level, volume = draft.values["level_m"], draft.values["volume_m3"]
    for row, fault in rise_faults(zip(level, volume, strict=True)):
        draft.fault(fault, row)
    return built(Levels, {"level_m": level.tolist(), "volume_m3": volume.tolist()}, draft)
