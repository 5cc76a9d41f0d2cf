"""An operating log: readings by time, or meter totals by period."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from planner.limits import too_many_units
from planner.tables.draft import Draft
from planner.tables.kinds import LOG
from planner.tables.periods import read_periods
from planner.tables.reading import Reading
from planner.tables.source import TableSource
from planner.tables.table import frame_of, not_a_time, read_draft, read_times
from planner.text.messages import label, msg

if TYPE_CHECKING:
    import pandas as pd

_FASTEST = 2
"""No relative speed is higher."""


def read_log(source: TableSource) -> "tuple[pd.DataFrame, Reading]":
    """Rows by time come sorted. A blank or a cell that is no number is NaN."""
    draft = read_draft(source, LOG)
    fields = {name.partition(":")[0] for name in draft.index}
    has_totals_only = fields.isdisjoint(("flow_m3s", "power_kw"))
    if (
        has_totals_only
        and "time" in draft
        and np.isnat(draft.values["time"]).all()
        and "time" not in source.columns
    ):
        # Months under the header "time".
        months = {"time": "", "period": f"#{draft.index['time'] + 1}"}
        return read_log(replace(source, columns={**source.columns, **months}))
    if "time" in draft or ("date" in draft and not has_totals_only):
        _by_time(draft)
        if "flow_m3s" in fields and "volume_m3" in draft:
            # Beside flows, this is the water that stands in the sump.
            draft.drop("volume_m3")
    else:
        draft.values["period"] = [slot.name for slot in read_periods(draft, None)]
        for name in ("month", "year", "date"):
            draft.values.pop(name, None)
    _check_speeds(draft)
    draft.check()
    frame = frame_of(draft)
    if "unit" in draft:
        frame = _side_by_side(draft, frame)
    return frame, draft.reading()


def _by_time(draft: Draft) -> None:
    if "time" not in draft:
        read_times(draft, "date")
        draft.values["time"] = draft.values.pop("date")
    for name in ("period", "month", "year", "days"):
        draft.drop(name)
    times = draft.values["time"]
    unread = np.isnat(times)
    if unread.mean() > 0.5:
        row = int(unread.argmax())
        draft.fault(not_a_time(draft.row_text(draft.rows[row]).partition(";")[0]), row, "time")
        draft.check()
    for row in np.flatnonzero(unread).tolist():
        draft.warn(msg("table.no_time", "this row has no time that can be read, and was left out."), row)
    if unread.any() or (times[1:] < times[:-1]).any():
        draft.keep(np.argsort(times, kind="stable")[: int((~unread).sum())].tolist(), label("having no time"))


def _check_speeds(draft: Draft) -> None:
    for name in (name for name in draft.values if name.partition(":")[0] == "speed"):
        running = draft.values[name][draft.values[name] > 0]
        unit_told = draft.match(name).unit is not None
        # A drive's 50 Hz would pass for 50 %.
        if len(running) and (
            np.median(running) > _FASTEST
            or (not unit_told and draft.units[name].size < 1 and running.max() <= 0.61)
        ):
            fault = msg(
                "table.speed",
                "this does not look like a relative speed. Put its unit in the header: rpm, Hz or %.",
            )
            draft.fault(fault, None, name)


def _side_by_side(draft: Draft, frame: "pd.DataFrame") -> "pd.DataFrame":
    """A log with a row for each unit at each time becomes one with columns for each unit."""
    import pandas as pd

    key = "time" if "time" in frame else "period"
    own = [name for name in frame if ":" not in str(name) and LOG.column(str(name)).per_unit]
    units = [unit for unit in frame["unit"].unique() if unit]
    for fault in too_many_units(len(units)):
        draft.fault(fault)
    for row in np.flatnonzero(frame.duplicated([key, "unit"])).tolist():
        draft.fault(msg("table.unit_twice", "this unit already has a row for this time."), row, "unit")
    draft.check()
    shared = frame.drop(columns=[*own, "unit"]).groupby(key, sort=False).first()
    apart = {unit: rows.set_index(key) for unit, rows in frame.groupby("unit", sort=False)}
    columns = {f"{name}:{unit}": apart[unit][name] for name in own for unit in units}
    shared = shared.drop(columns=[name for name in columns if name in shared])
    draft.rows = [draft.rows[row] for row in np.flatnonzero(~frame.duplicated(key))]
    return shared.join(pd.DataFrame(columns)).reset_index()
