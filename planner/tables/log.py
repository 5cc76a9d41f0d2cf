"""An operating log: readings by time, or meter totals by period."""

import re
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from planner.formulas.constants import SECONDS_A_DAY
from planner.limits import too_many_units
from planner.tables.choosing import choice_in, telling_column
from planner.tables.dates import EXCEL_DAYS
from planner.tables.draft import Draft
from planner.tables.headings import Fit
from planner.tables.kinds import LOG
from planner.tables.long_form import LONG_FIELDS, in_wide_form
from planner.tables.periods import read_periods
from planner.tables.reading import Reading
from planner.tables.registers import multiply, running_meters, take_differences
from planner.tables.source import TableSource
from planner.tables.stamps import is_stamp, read_stamps
from planner.tables.table import frame_of, read_draft
from planner.tables.time_order import row_steps
from planner.tables.times import OFFSET, date_order, not_a_time, read_times
from planner.text.messages import label, msg

if TYPE_CHECKING:
    import pandas as pd

_SPEEDS = ("speed", "frequency_hz", "rpm")
_MOST_HERTZ = 65
_FASTEST = 2
"""No relative speed is higher."""


def read_log(source: TableSource) -> "tuple[pd.DataFrame, Reading]":
    """Rows by time come sorted. A blank or a cell that is no number is NaN."""
    of_long_form = {name: column for name, column in source.columns.items() if name in LONG_FIELDS}
    others = {name: column for name, column in source.columns.items() if name not in LONG_FIELDS}
    draft = read_draft(replace(source, columns=others), LOG, partial(in_wide_form, of_long_form))
    _check_frequencies(draft)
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
    if "unit" in draft and len(set(draft.values["unit"]) - {""}) > 1:
        frame = _side_by_side(draft, _unit_by_unit(draft, has_totals_only))
    else:
        frame = _rows(draft, has_totals_only)
        frame = _side_by_side(draft, frame) if "unit" in draft else frame
    return frame, draft.reading()


def _rows(draft: Draft, has_totals_only: bool) -> "pd.DataFrame":
    dates = draft.values.get("date", ())
    by_dates = 2 * sum(
        is_stamp(each) or (each.isdigit() and int(each) in EXCEL_DAYS) for each in dates[:20]
    ) > len(dates[:20])
    if (
        len(dates) > 1
        and by_dates
        and "time" not in draft
        and (np.diff(read_stamps(dates, None, date_order(draft)).seconds) < 0).mean() > 0.5
    ):
        draft.keep(reversed(range(len(dates))))
    if "time" in draft or ("date" in draft and not has_totals_only):
        _by_time(draft)
        running = running_meters(draft)
    elif (
        (running := running_meters(draft))
        and by_dates
        and not any(name in draft for name in ("period", "month", "days"))
    ):
        _by_time(draft)
    else:
        draft.values["period"] = [slot.name for slot in read_periods(draft, None)]
        for name in ("month", "year", "date"):
            draft.values.pop(name, None)
    if "time" not in draft.values:
        if running:
            take_differences(draft, running, 24 * draft.values["days"], at_ends=True)
    elif running:
        _between_readings(draft, running)
    multiply(draft, running)
    if "time" in draft.values:
        _amounts_to_rates(draft, running)
    _check_speeds(draft)
    draft.check()
    return frame_of(draft)


def _unit_by_unit(draft: Draft, has_totals_only: bool) -> "pd.DataFrame":
    """Each unit's rows are read by themselves, as a meter's readings follow only its own."""
    import pandas as pd

    for fault in too_many_units(len(units := dict.fromkeys(filter(None, draft.values["unit"])))):
        draft.fault(fault)
        draft.check()
    rows, frames = draft.rows, []
    for unit in units:
        part = draft.subset(row for row, each in enumerate(draft.values["unit"]) if each == unit)
        frames.append(_rows(part, has_totals_only).set_axis(part.rows))
    unnamed = [row for row, unit in zip(rows, draft.values["unit"], strict=True) if not unit]
    draft.index = part.index
    frame = pd.concat(frames).sort_index()
    frame = frame.sort_values("time", kind="stable") if "time" in frame else frame
    draft.rows, draft.values = frame.index.tolist(), {}
    draft.body.left_out |= dict.fromkeys(unnamed, label("having no unit"))
    draft.notes, draft.warnings = (list(dict.fromkeys(said)) for said in (draft.notes, draft.warnings))
    draft.questions = list(dict.fromkeys(draft.questions))
    return frame.reset_index(drop=True)


def _by_time(draft: Draft) -> None:
    if "time" not in draft:
        read_times(draft, "date")
        draft.values["time"] = draft.values.pop("date")
    for name in ("period", "month", "year", "days"):
        draft.explained.add(draft.index.get(name, -1))
        draft.drop(name)
    times = draft.values["time"]
    unread = np.isnat(times)
    if unread.mean() > 0.5:
        row = int(unread.argmax())
        draft.fault(not_a_time(draft.row_text(draft.rows[row]).partition(";")[0]), row, "time")
        draft.check()
    for row in np.flatnonzero(unread).tolist():
        draft.warn(msg("table.no_time", "this row has no time that can be read, and was left out."), row)
    if (column := telling_column(draft, times.astype(np.int64).tolist())) is not None:
        draft.fault(choice_in(draft, column))
        draft.check()
    if OFFSET in draft.values:
        times = times - (3600 * np.nan_to_num(draft.values[OFFSET])).astype("timedelta64[s]")
    if unread.any() or (times[1:] < times[:-1]).any():
        draft.keep(np.argsort(times, kind="stable")[: int((~unread).sum())].tolist(), label("having no time"))


def _between_readings(draft: Draft, running: list[str]) -> None:
    """A row then lasts exactly until the next reading, however long that takes."""
    hours = np.append(row_steps(draft) / 3600, np.nan)
    take_differences(draft, running, hours, at_ends=False)
    if len(draft.rows) > 1:
        draft.keep(range(len(draft.rows) - 1), reason=None)


def _amounts_to_rates(draft: Draft, running: list[str]) -> None:
    fields = {name.partition(":")[0] for name in draft.values}
    if "flow_m3s" in fields and "volume_m3" in draft and "volume_m3" not in running:
        # Beside flows, this is the water that stands in the sump.
        draft.drop("volume_m3")
    if "power_kw" in fields and "flow_m3s" not in fields:
        for name in (name for name in running if name.startswith("volume_m3")):
            with np.errstate(all="ignore"):
                flows = draft.values.pop(name) / (draft.values["days"] * SECONDS_A_DAY)
            draft.values[name.replace("volume_m3", "flow_m3s")] = flows


def _check_frequencies(draft: Draft) -> None:
    """ "F1" may as well be a flow, and a unit of which nothing else is known is no unit."""
    metered = {name.partition(":")[2] for name in draft.index if not name.startswith(_SPEEDS)} - {""}
    for name in [name for name in draft.index if name.startswith(_SPEEDS)]:
        match, running = draft.match(name), draft.values[name][draft.values[name] > 0]
        only_f = match.by_symbol and match.unit is None and match.fit < Fit.CHOSEN
        like_hertz = len(running) and 20 <= np.median(running) <= _MOST_HERTZ
        # "F1" beside "Flow P1" is the same unit's.
        same = [tag for tag in metered if re.sub(r"^\D+", "", tag) == re.sub(r"^\D+", "", match.tag)]
        if only_f and not (like_hertz and (same or not match.tag)):
            warning = msg(
                "table.unused",
                "the column {column} was not used. If it is a flow or a frequency, say which, as in: {how}",
                column=draft.columns.quoted([draft.index[name]]),
                how=draft.columns.choosing(
                    ":".join(filter(None, ("flow_m3s", match.tag))), draft.index[name]
                ),
            )
            draft.warn(warning)
            draft.explained.add(draft.index[name])
            draft.drop(name)
        elif match.tag and match.tag not in metered and len(same) == 1:
            draft.rename(name, replace(match, tag=same[0]))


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
    for row in np.flatnonzero(frame.duplicated([key, "unit"])).tolist():
        draft.fault(msg("table.unit_twice", "this unit already has a row for this time."), row, "unit")
    draft.check()
    shared = frame.drop(columns=[*own, "unit"]).groupby(key, sort=False).first()
    if "days" in frame and "time" in frame:
        # A time that is a gap for one unit is a gap for the station.
        shared["days"] = shared["days"].mask(frame["days"].isna().groupby(frame[key], sort=False).any())
    apart = {unit: rows.set_index(key) for unit, rows in frame.groupby("unit", sort=False)}
    columns = {f"{name}:{unit}": apart[unit][name] for name in own for unit in units}
    shared = shared.drop(columns=[name for name in columns if name in shared])
    draft.rows = [draft.rows[row] for row in np.flatnonzero(~frame.duplicated(key))]
    return shared.join(pd.DataFrame(columns)).reset_index()
