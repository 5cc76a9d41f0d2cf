"""Reading any declared table: its cells become texts, times, and numbers in clean units."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from planner.formulas.arrays import Array
from planner.limits import LARGEST
from planner.tables.body import RowSort, sort_rows
from planner.tables.choosing import take_chosen_rows
from planner.tables.column_faults import missing_faults
from planner.tables.column_map import LITERAL
from planner.tables.draft import Draft, blank
from planner.tables.grid import Cell, quoted, text_of, too_many_rows
from planner.tables.headings import Fit, clean_unit, unit_kinds, wording
from planner.tables.locate import Reshape
from planner.tables.money import DEAREST_KWH_DOLLARS
from planner.tables.numerals import Numbers, decimal_marks, is_blank, read_numbers, rough
from planner.tables.price_units import price_unit
from planner.tables.reading import Reading
from planner.tables.sheet_checks import check_sheet
from planner.tables.source import TableSource
from planner.tables.spec import TableSpec
from planner.tables.time_order import put_in_order
from planner.tables.times import read_times
from planner.tables.unit import Unit
from planner.tables.units import NO_UNIT, base_unit, unit_written, usual_units
from planner.text.messages import Message, msg

if TYPE_CHECKING:
    import pandas as pd


def read_table(source: TableSource, spec: TableSpec) -> "tuple[pd.DataFrame, Reading]":
    """The table in clean names and units, or a TableError with all its faults."""
    draft = read_draft(source, spec)
    draft.check()
    return frame_of(draft), draft.reading()


def frame_of(draft: Draft) -> "pd.DataFrame":
    import pandas as pd

    order = sorted(draft.values, key=lambda name: draft.spec.columns.index(draft.spec.column(name)))
    return pd.DataFrame({name: draft.values[name] for name in order})


def read_draft(
    source: TableSource, spec: TableSpec, reshape: Reshape | None = None, sort: RowSort = sort_rows
) -> Draft:
    """Raises at once only where the table has no shape. Faults in cells are gathered in the draft."""
    draft = Draft(source, spec, reshape, sort)
    take_chosen_rows(draft)
    _check_shape(draft)
    _drop_closing_stamp(draft)
    check_sheet(draft)
    kinds = {name: draft.match(name).column.kind for name in draft.index}
    for name in (name for name, kind in kinds.items() if kind == "text"):
        _read_texts(draft, name)
    for name in (name for name, kind in kinds.items() if kind == "time"):
        read_times(draft, name)
    if spec.in_time_order and not draft.faults:
        put_in_order(draft)
    numeric = {name: draft.cells(name) for name, kind in kinds.items() if kind not in ("text", "time")}
    marks = {name: decimal_marks(cells) for name, cells in numeric.items()}
    for name in list(numeric):
        _read_numbers(draft, name, numeric.pop(name), marks[name], set().union(*marks.values()))
    if spec.in_time_order and "time" not in draft.values:
        draft.check()
    if draft.columns.faults or draft.columns.missing:
        draft.check()
    return draft


def _check_shape(draft: Draft) -> None:
    columns, body = draft.columns, draft.body
    if columns.header.body_start >= len(draft.grid.rows) or not draft.rows:
        draft.fault(msg("table.no_rows", "the table has no rows of figures under its header."))
        draft.check()
    if len(draft.rows) > draft.spec.most_rows:
        draft.fault(too_many_rows(draft.spec.most_rows))
        draft.check()
    for fault in (*columns.faults, *missing_faults(columns)):
        draft.fault(fault)
    for warning in (*draft.grid.warnings, *columns.warnings):
        draft.warn(warning)
    for row in body.unsure:
        warning = msg("table.left_out", "this was left out as {reason}.", reason=body.left_out[row])
        draft.warn_at(warning, row)
    for row in body.kept_totals:
        draft.warn_at(msg("table.kept", "this is no total of the rows above, so it was read like them."), row)
    if draft.grid.separator in (",", " ") and columns.header.rows and not draft.grid.across:
        _check_widths(draft)


def _drop_closing_stamp(draft: Draft) -> None:
    """A last row with a time and nothing else marks the end of the step before it."""
    if "time" not in draft or draft.spec.gaps or len(draft.rows) < 3 or draft.faults or draft.grid.merges:
        return
    last = len(draft.rows) - 1
    if all(is_blank(draft.cell(name, last)) for name in draft.index if name not in ("time", "date")):
        draft.warn(msg("table.closing", "this last row has only a time, and was left out."), last)
        draft.keep(range(last))


def _check_widths(draft: Draft) -> None:
    """A decimal comma between commas splits a number in two, and shifts the cells after it."""
    rows, before = draft.grid.rows, len(draft.faults)
    width = max(len(rows[row]) for row in draft.columns.header.rows)
    for index, row in enumerate(draft.rows):
        if len(rows[row]) > width and any(rough(cell) is not None for cell in rows[row][width:]):
            fault = msg(
                "table.wide",
                "there are {cells} cells under {headers} headers. Is a number split at its decimal comma? "
                "Part the cells with semicolons, or write decimal points.",
                cells=len(rows[row]),
                headers=width,
            )
            draft.fault(fault, index)
    if len(draft.faults) > before:
        draft.check()


def negative(title: Message, cell: Cell) -> Message:
    return msg("table.sign", '"{title}" cannot be negative: {text}.', title=title, text=quoted(cell))


def _read_texts(draft: Draft, name: str) -> None:
    cells, literal = draft.cells(name), LITERAL in draft
    texts = [cell if literal and isinstance(cell, str) else text_of(cell) for cell in cells]
    draft.values[name] = texts
    if not (draft.match(name).column.blanks or draft.spec.gaps):
        for row in (row for row, text in enumerate(texts) if not text):
            draft.fault(blank(draft.title(name)), row, name)


def _read_numbers(draft: Draft, name: str, cells: list[Cell], own: set[str], shown: set[str]) -> None:
    match = draft.match(name)
    cells = list(map(_ratio, cells)) if match.column.name.endswith("multiplier") else cells
    numbers = read_numbers(cells, own, shown, draft.grid.separator)
    numbers.values[np.abs(numbers.values) > LARGEST] = np.nan
    beside = _units_beside(numbers, unit_kinds(match.column))
    unit = (
        match.unit
        or next((unit for unit in beside.values() if unit), None)
        or _assume(draft, name, numbers.values)
    )
    if (
        unit.kind == "fraction"
        and match.fit < Fit.CHOSEN
        and not beside
        and _shown_as_percent(unit, numbers.values)
    ):
        unit = base_unit("fraction")
        draft.assumed.add(name)
    if unit.money and not unit.per_energy:
        unit = _per_likely_energy(unit, numbers.values)
        draft.assumed.add(name)
    if unit is not NO_UNIT:
        draft.units[name] = unit
    wanted = (
        clean_unit(match.column)
        if unit.kind != "volume" or not match.column.or_volume
        else base_unit("volume")
    )
    values = converted(numbers.values, unit, wanted)
    for row, suffix in numbers.suffixes.items():
        own_unit = beside[suffix]
        if own_unit and own_unit.kind == "price":
            own_unit = price_unit(own_unit.money or unit.money, own_unit.per_energy or unit.per_energy)
        suits = own_unit is not None and (own_unit.kind == "volume") == (unit.kind == "volume")
        if suits and own_unit:
            values[row] = converted(numbers.values[row : row + 1], own_unit, wanted)[0]
        elif match.column.kind != "money":
            values[row] = np.nan
    values[np.abs(values) > LARGEST] = np.nan
    if unit.kind in ("flow", "length", "angle", "price"):
        _spread_merged(draft, name, values)
    draft.values[name] = values + 0.0
    _report_marks(
        draft, name, numbers, surprising=unit == base_unit(unit.kind) and unit.kind in ("flow", "length")
    )
    if draft.spec.gaps:
        _report_gaps(draft, name, cells)
    else:
        _check_cells(draft, name, cells, set(numbers.doubtful))


def _report_gaps(draft: Draft, name: str, cells: list[Cell]) -> None:
    rows = [row for row in np.flatnonzero(np.isnan(draft.values[name])).tolist() if not is_blank(cells[row])]
    if rows:
        warning = msg(
            "table.gaps",
            '"{text}" is no number, and counts as a gap. Such cells in this column: {count:,}.',
            text=text_of(cells[rows[0]])[:40],
            count=len(rows),
        )
        draft.warn(warning, rows[0], name)


def _ratio(cell: Cell) -> Cell:
    """
    >>> _ratio("3000/5"), _ratio("×600"), _ratio("40")
    (600.0, '600', '40')
    """
    if not isinstance(cell, str):
        return cell
    over, under = (rough(part) for part in cell.partition("/")[::2])
    return over / under if over and under else cell.lstrip("xXхХ× ")


def _units_beside(numbers: Numbers, kinds: tuple[str, ...]) -> dict[str, Unit | None]:
    """The units typed in the cells themselves, as in "389.6 m"."""
    return {suffix: unit_written(suffix, kinds) for suffix in dict.fromkeys(numbers.suffixes.values())}


def _typical(values: Array) -> float:
    running = np.abs(values[np.abs(values) > 0])
    return float(np.median(running)) if len(running) else 0


def _assume(draft: Draft, name: str, values: Array) -> Unit:
    """The unit of a column whose header gives none."""
    match = draft.match(name)
    column = match.column
    if column.kind == "fraction":
        return usual_units("fraction")[_typical(values) > 2]
    unit = clean_unit(column)
    said = column.name in draft.columns.header.text(draft.index[name]).lower().split()
    if unit is not NO_UNIT and not (said or match.fit == Fit.CLEAN or "obvious" in wording(column).flags):
        draft.assumed.add(name)
    return unit


def _per_likely_energy(unit: Unit, values: Array) -> Unit:
    """A market may name only its currency. No kWh costs several dollars, and no MWh a few cents."""
    rates = unit.money.to_a_dollar if unit.money else []
    if rates and _typical(values) > DEAREST_KWH_DOLLARS * max(rates):
        return replace(price_unit(unit.money, unit_written("per MWh", ["price"])), per_energy=None)
    return unit


def _shown_as_percent(unit: Unit, values: Array) -> bool:
    """Excel keeps a cell that it shows as 85 % as 0.85."""
    return unit.size < 1 and 0.1 < np.nanmax(np.abs(values), initial=0) <= 1


def converted(values: Array, unit: Unit, wanted: Unit) -> Array:
    ratio = unit.size / wanted.size
    with np.errstate(over="ignore"):
        # Dividing keeps 2800 L/s at exactly 2.8 m³/s, which multiplying by 0.001 would not.
        return (values - unit.zero) * float(ratio.numerator) / float(ratio.denominator) + wanted.zero


def as_written(draft: Draft, name: str, value: float) -> float:
    """A clean value in the unit of the table's own column."""
    unit = draft.units.get(name, NO_UNIT)
    wanted = base_unit("volume") if unit.kind == "volume" else clean_unit(draft.match(name).column)
    return float(f"{converted(np.array([value]), wanted, unit)[0]:.10g}")


def _spread_merged(draft: Draft, name: str, values: Array) -> None:
    """A level or a flow merged over several rows holds for each. A volume or a count of days would not."""
    column = draft.index[name]
    merges = [(top, bottom) for (top, left), (bottom, _right) in draft.grid.merges if left == column]
    indices = [draft.grid.indices[row] for row in draft.rows] if merges else []
    for top, bottom in merges:
        first, stop = np.searchsorted(indices, [top, bottom + 1])
        if first < stop and indices[first] == top:
            values[first:stop] = values[first]


def _report_marks(draft: Draft, name: str, numbers: Numbers, surprising: bool) -> None:
    for row in numbers.doubtful[:1]:
        text = text_of(draft.cell(name, row))
        small = rough(text) or 0
        fault = msg(
            "table.mark",
            '"{text}" may be {small:g} or {large:.0f}, and no other cell tells which. '
            "Write this column without marks between thousands, or with more or fewer than three decimals.",
            text=text,
            small=small,
            large=small * 1000,
        )
        draft.fault(fault, row, name)
    for row in numbers.thousands[:1]:
        remark = msg(
            "table.thousands",
            '"{text}" is read as {value:.0f}, going by the other cells.',
            text=text_of(draft.cell(name, row)),
            value=numbers.values[row],
        )
        if surprising:
            draft.warn(remark, row, name)
        else:
            draft.notes.append(remark.at(draft.place(draft.rows[row], name)))


def _check_cells(draft: Draft, name: str, cells: list[Cell], doubtful: set[int]) -> None:
    column, title, values = draft.match(name).column, draft.title(name), draft.values[name]
    for row in np.flatnonzero(np.isnan(values)).tolist():
        if row in doubtful:
            continue
        if not is_blank(cells[row]):
            text = text_of(cells[row])[:40]
            draft.fault(
                msg("table.number", '"{title}" must be a number, not "{text}".', title=title, text=text),
                row,
                name,
            )
        elif not column.blanks:
            dash = text_of(cells[row]) and column.sign == "non-negative"
            draft.fault(blank(title), row, name, {name: 0.0} if dash else {})
    if draft.spec.own_flows and column.sign == "non-negative":
        # A digitiser puts a point that lies on an axis a hair to either side of it.
        values[(values < 0) & (values > -0.01 * np.nanmax(values, initial=0))] = 0
    if column.sign != "any":
        for row in np.flatnonzero(values <= 0 if column.sign == "positive" else values < 0).tolist():
            zero = msg("table.sign", '"{title}" cannot be zero.', title=title)
            draft.fault(negative(title, cells[row]) if values[row] else zero, row, name)
