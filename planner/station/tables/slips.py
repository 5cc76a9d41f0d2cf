"""A season's slips: inputs that contradict each other, levels out of line, and wrong derived cells."""

from bisect import bisect_left
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.formulas.arrays import Array
from planner.formulas.constants import SECONDS_A_DAY
from planner.station.likely_values import CM, MM, amount, offer
from planner.tables.body import TOTAL
from planner.tables.draft import Draft, blank
from planner.tables.grid import Cell, cell_at, quoted
from planner.tables.kinds import LIFT, LOWER, UPPER
from planner.tables.numerals import is_blank, last_digit, numeral, rough
from planner.tables.table import as_written, negative
from planner.tables.vocabulary import known
from planner.text.messages import Message, label, msg, sentences

_LEVELS_AGREE_M = 0.0101
_FAR_M, _FAR_STEPS = 1.0, 5
"""A level is out of line when it is this far, and this many usual steps, from both its neighbours."""


def check_levels(draft: Draft, flow: Array) -> Array:
    """Each row's lift: as it would be once mended, where the row contradicts itself."""
    heights = {name: draft.values.get(name, np.full(len(flow), np.nan)) for name in (UPPER, LOWER, LIFT)}
    between, given = heights[UPPER] - heights[LOWER], heights[LIFT]
    lift: Array = np.where(np.isnan(between), given, between)
    apart = np.abs(between - given) > _tolerance(draft)
    swapped = (between < 0) & (flow > 0) & ~(np.abs(between + given) > _tolerance(draft))
    for row in range(len(flow)):
        if swapped[row]:
            _report_swapped(draft, row)
            lift[row] = -between[row]
        elif apart[row]:
            lift[row] = _report_contradiction(draft, row, heights, apart)
        elif flow[row] > 0 and lift[row] < 0:
            draft.fault(negative(draft.title(LIFT), draft.cell(LIFT, row)), row, LIFT)
        elif between[row] < 0:
            draft.warn(levels_reversed(heights[UPPER][row], heights[LOWER][row]), row)
        elif flow[row] != 0 and np.isnan(lift[row]):
            _report_blanks(draft, row)
    if (
        np.isfinite(between - given).any()
        and not {UPPER, LOWER, LIFT} <= draft.assumed
        and np.mean(apart) < 0.5
    ):
        # The column that has a unit vouches for those that agree with it.
        draft.assumed -= {UPPER, LOWER, LIFT}
    for name in (UPPER, LOWER) if UPPER in draft and LOWER in draft else (LIFT,):
        _report_outliers(draft, name, np.where(apart | swapped | (heights[LIFT] < 0), np.nan, heights[name]))
    return lift


def _tolerance(draft: Draft) -> float:
    """The head column may be rounded more coarsely than the levels."""
    if LIFT not in draft:
        return _LEVELS_AGREE_M
    size = 1 / as_written(draft, LIFT, 1)
    return max(_LEVELS_AGREE_M, 0.501 * size * last_digit(draft.values[LIFT] / size))


def _report_blanks(draft: Draft, row: int) -> None:
    for name in (UPPER, LOWER) if UPPER in draft and LOWER in draft else (LIFT,):
        if is_blank(draft.cell(name, row)) and np.isnan(draft.values[name][row]):
            draft.fault(blank(draft.title(name)), row, name)


def levels_reversed(upper: float, lower: float) -> Message:
    return msg(
        "table.reversed",
        "the upper level, {upper:g} m, lies below the lower level, {lower:g} m. Are they the wrong way round?",
        upper=upper,
        lower=lower,
    )


def _report_swapped(draft: Draft, row: int) -> None:
    upper, lower = draft.values[UPPER][row], draft.values[LOWER][row]
    for unit in (CM, MM):
        if 0 < upper / 5 < lower * unit.size <= upper:
            likely = round(float(lower * unit.size), 6)
            fault = msg("table.reversed", "the lower level lies far above the upper one.")
            fault = replace(
                sentences([fault, offer(amount(lower, unit.name), amount(likely, label("m")))]),
                code=fault.code,
            )
            draft.fault(fault, row, LOWER, {LOWER: as_written(draft, LOWER, likely)})
            return
    # Swapping mends a row only if neither level is a slip of its own.
    lifts = np.abs(draft.values[UPPER] - draft.values[LOWER])
    usual = lifts[row] <= 2 * np.nanmedian(lifts) <= 4 * lifts[row]
    mend = {UPPER: as_written(draft, UPPER, lower), LOWER: as_written(draft, LOWER, upper)}
    draft.fault(levels_reversed(upper, lower), row, None, mend if usual else {})


def _report_contradiction(
    draft: Draft, row: int, heights: dict[str, Array], apart: NDArray[np.bool_]
) -> float:
    """Blame the cell that mending would bring nearest to its neighbours."""
    upper, lower, lift = (float(heights[name][row]) for name in (UPPER, LOWER, LIFT))
    mended = {LIFT: upper - lower, LOWER: upper - lift, UPPER: lower + lift}
    sound = np.flatnonzero(~apart & np.isfinite(heights[UPPER] - heights[LOWER] - heights[LIFT]))
    near = sound[np.argsort(np.abs(sound - row), kind="stable")[:2]]

    def blame(name: str) -> float:
        usual = heights[name][near].mean() if len(near) else np.nan
        gain = abs(heights[name][row] - usual) - abs(mended[name] - usual)
        slip = _one_slip_apart(
            as_written(draft, name, heights[name][row]), as_written(draft, name, mended[name])
        )
        return float(np.nan_to_num(gain) / abs(upper - lower - lift) + 0.5 * slip)

    name = max((name for name in mended if name != LIFT or upper >= lower), key=blame)
    right = as_written(draft, name, round(mended[name], 6))
    fault = msg(
        "table.contradiction",
        "the levels give a head of {between:.2f} m, but the head column says {given:.2f} m. "
        '"{title}" of {right} in place of {written} would agree.',
        between=upper - lower,
        given=lift,
        title=draft.title(name),
        right=quoted(right),
        written=quoted(draft.cell(name, row)),
    )
    draft.fault(fault, row, name, {name: right})
    return mended[LIFT] if name == LIFT else lift


def _one_slip_apart(written: float, right: float) -> bool:
    """One wrong digit, or two that changed places."""
    one, other = f"{written:.3f}", f"{right:.3f}"
    wrong = sum(a != b for a, b in zip(one, other, strict=False))
    return len(one) == len(other) and (wrong == 1 or (wrong == 2 and sorted(one) == sorted(other)))


def _report_outliers(draft: Draft, name: str, heights: Array) -> None:
    rows = np.flatnonzero(np.isfinite(heights))
    values = heights[rows]
    for at in range(len(values)) if len(values) > 2 else ():
        first = min(max(at - 1, 0), len(values) - 3)
        near = [values[other] for other in range(first, first + 3) if other != at]
        distance = max(min(near) - values[at], values[at] - max(near))
        if distance <= _FAR_M:
            continue
        usual = float(np.median(np.abs(np.diff(np.delete(values[max(at - 20, 0) : at + 20], min(at, 20))))))
        if distance <= _FAR_STEPS * usual:
            continue
        row, cell = int(rows[at]), draft.cell(name, int(rows[at]))
        if values[at] < 0 < min(near) and abs(values[at] + near[0]) < 0.1 * distance:
            fault = negative(draft.title(name), cell)
            draft.fault(fault, row, name, {name: as_written(draft, name, -values[at])})
            continue
        warning = msg(
            "table.outlier",
            '"{title}" of {text} is far out of line with its neighbours, {near}. Is it a slip?',
            title=draft.title(name),
            text=quoted(cell),
            near=tuple(quoted(as_written(draft, name, value)) for value in near),
        )
        draft.warn(warning, row, name)


class VolumeSpan(NamedTuple):
    seconds: float
    warning: Message


def volume_span(draft: Draft, name: str) -> VolumeSpan | None:
    """The time that each volume is for, where the header says. Any other volume is its whole period's."""
    header = draft.columns.header.words(draft.index[name])
    # "10-daily" and "at 20 hours per day" count something. The digits of "m3" and "1000 m3" do not.
    if known("longer").found(header) or any(word.isdigit() and word not in ("3", "1000") for word in header):
        return None
    if known("daily").found(header):
        return VolumeSpan(
            SECONDS_A_DAY, msg("table.volume", "each volume is taken as that of one day, as its header says.")
        )
    if known("hourly").found(header):
        return VolumeSpan(
            3600, msg("table.volume", "each volume is taken as that of one hour, as its header says.")
        )
    return None


def check_derived(draft: Draft, flow: Array, lift: Array) -> None:
    """Qt, QHt, volumes and totals are not used, but a wrong one may point to a wrong input."""
    days = draft.values["days"]
    right = {"days": days}
    for name in ("flow_m3s", "volume_m3"):
        if name in draft and draft.units[name].kind == "volume" and not draft.units[name].per_area:
            seconds = own.seconds if (own := volume_span(draft, name)) else days * SECONDS_A_DAY
            right[name] = flow * seconds * as_written(draft, name, 1)
    own_unit = as_written(draft, "flow_m3s", 1) if "flow_m3s" in draft else 1
    for name, product in (("qt", flow * days), ("qht", flow * days * np.where(flow == 0, 0, lift))):
        if name in draft:
            scales = (1, own_unit, SECONDS_A_DAY, SECONDS_A_DAY / 1e3, SECONDS_A_DAY / 1e6)
            cells = draft.cells(name)
            right[name] = max(
                (product * scale for scale in scales), key=lambda values: sum(map(_agrees, cells, values))
            )
    for name in (name for name in right if name in draft):
        for row, cell in enumerate(draft.cells(name)) if name in ("qt", "qht", "volume_m3") else ():
            _check_cell(draft, name, draft.rows[row], cell, [right[name][row]])
        _check_totals(draft, name, right[name])


def _check_totals(draft: Draft, name: str, values: Array) -> None:
    """A total may cover the rows since the last total, all the rows above it, or the rows below it."""
    totals = sorted(row for row, reason in draft.body.left_out.items() if reason is TOTAL)
    edges = [0, *(bisect_left(draft.rows, row) for row in totals), len(values)]
    for number, row in enumerate(totals, 1):
        before, here, after = edges[number - 1 : number + 2]
        sums = [
            values[start:stop].sum()
            for start, stop in ((before, here), (0, here), (0, None), (here, after))
            if len(values[start:stop])
        ]
        _check_cell(draft, name, row, cell_at(draft.grid.rows[row], draft.index[name]), sums)


def _agrees(cell: Cell, right: float) -> bool:
    """Within one in the last digit written, since people round both ways."""
    found = numeral(cell) if isinstance(cell, str) else None
    written = rough(cell)
    if written is None or not np.isfinite(right):
        return True
    readings = [written, written * 1000] if found and found.mark else [written]
    return any(
        abs(value - right) < max(0.999 * last_digit(np.array([value])), 2e-4 * abs(right))
        for value in readings
    )


def _check_cell(draft: Draft, name: str, grid_row: int, cell: Cell, right: list[float]) -> None:
    if not any(_agrees(cell, value) for value in right):
        warning = msg(
            "table.derived",
            '"{title}" is written as {written}, but comes to {right}. The written value is not used.',
            title=draft.title(name),
            written=quoted(cell),
            right=quoted(float(round(right[0], 2 if right[0] >= 10 else 4))),
        )
        draft.warn_at(warning, grid_row, name)
