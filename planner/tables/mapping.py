"""Which column is what: as the user says, else by its header, else by its cells."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace

from planner.tables.dates import read_span, read_ten_days
from planner.tables.grid import Cell, letter, text_of
from planner.tables.header import Header
from planner.tables.headings import Fit, Match, best_match, chosen_match, short_name, unit_kinds
from planner.tables.numerals import rough
from planner.tables.source import TableSource
from planner.tables.spec import ColumnSpec, TableSpec
from planner.tables.stamps import is_stamp
from planner.tables.units import Unit, unit_written, usual_units
from planner.text.messages import Message, msg, refuse, unknown_name

LITERAL = "start_month"
"""Only tables that we write have this column. Their rows are all periods, whatever they are called."""


@dataclass(frozen=True)
class Wishes:
    """The user's columns and units, under clean names."""

    columns: dict[str, str]
    units: dict[str, Unit]


def wishes_of(source: TableSource, spec: TableSpec) -> Wishes:
    faults: list[Message] = []
    columns = _by_clean_name(source.columns, spec, faults)
    units = {}
    for name, text in _by_clean_name(source.units, spec, faults).items():
        if unit := unit_written(text, unit_kinds(spec.column(name))):
            units[name] = unit
        elif text:
            faults.append(unknown_unit(text, spec.column(name)))
    refuse(faults)
    return Wishes(columns, units)


def _by_clean_name(given: Mapping[str, str], spec: TableSpec, faults: list[Message]) -> dict[str, str]:
    short = {short_name(column): column.name for column in spec.columns}
    names = short | {column.name: column.name for column in spec.columns}
    found = {}
    for key, value in given.items():
        stem, mark, tag = key.strip().partition(":")
        # One word of a name will do where no other name has it: "upper", "head".
        having = [name for option, name in short.items() if stem.lower() in option.split("_")]
        name = names.get(stem) or names.get(stem.lower()) or (having[0] if len(having) == 1 else None)
        if name is None or (mark and not spec.column(name).per_unit):
            faults.append(unknown_name(key, list(short)))
        else:
            found[name + mark + tag.strip()] = str(value).strip()
    return found


def unknown_unit(text: str, column: ColumnSpec) -> Message:
    known = tuple(unit for kind in unit_kinds(column) for unit in usual_units(kind))
    if not known:
        return msg("table.unit", '"{title}" has no unit to choose.', title=column.title)
    return msg(
        "table.unit",
        '"{unit}" is not a known unit for "{title}". Use one of: {known}.',
        unit=text[:60],
        title=column.title,
        known=known,
    )


@dataclass
class ColumnMap:
    header: Header
    spec: TableSpec
    found: dict[int, Match] = field(default_factory=dict)
    faults: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    disputed: set[str] = field(default_factory=set)
    """Columns that a fault already speaks of, so that they are not also called missing."""

    @property
    def names(self) -> set[str]:
        return {match.column.name for match in self.found.values()}

    @property
    def missing(self) -> list[tuple[str, ...]]:
        there = self.names | self.disputed
        return [need for need in self.spec.needs if there.isdisjoint(need)]

    def quoted(self, columns: Iterable[int]) -> tuple[str, ...]:
        grid = self.header.grid
        return tuple(f'{grid.column_name(column)} "{self.header.text(column)[:60]}"' for column in columns)


def map_columns(header: Header, spec: TableSpec, wishes: Wishes) -> ColumnMap:
    columns = ColumnMap(header, spec)
    _take_chosen(columns, wishes)
    claims: dict[str, dict[int, Match]] = {}
    empty: dict[int, Match] = {}
    for index, parts in enumerate(header.parts):
        match = None if index in columns.found else _match(parts, spec, wishes)
        if match is None or match.name in wishes.columns:
            continue
        if _holds_values(header, index, match):
            claims.setdefault(match.name, {})[index] = match
        elif match.fit >= Fit.FULL:
            empty[index] = match
    for rivals in claims.values():
        _take_best(columns, rivals)
    _take_by_cells(columns, wishes)
    # An empty column is as good as none, unless the table cannot do without it.
    for index, match in empty.items():
        if match.name == LITERAL or any(match.column.name in need for need in columns.missing):
            columns.found[index] = match
    _review(columns, wishes)
    return columns


def _given_unit(match: Match, wishes: Wishes) -> Match:
    unit = wishes.units.get(match.name) or wishes.units.get(match.column.name)
    return (
        replace(match, unit=unit, odd_unit="", rival_units=(), fit=max(match.fit, Fit.PART))
        if unit
        else match
    )


def _match(parts: tuple[str, ...], spec: TableSpec, wishes: Wishes) -> Match | None:
    match = best_match(parts, spec)
    return match and (_given_unit(match, wishes) if match.odd_unit else match)


def _take_chosen(columns: ColumnMap, wishes: Wishes) -> None:
    header = columns.header
    for name, wish in wishes.columns.items():
        if not wish:
            continue
        index = _column_called(header, wish)
        if index is None:
            known = [header.text(column)[:60] for column, parts in enumerate(header.parts) if parts]
            columns.faults.append(unknown_name(wish, known or [header.grid.column_name(0)]))
        elif index in columns.found:
            fault = msg("table.twice", "{column} is chosen for two things.", column=columns.quoted([index]))
            columns.faults.append(fault)
        else:
            column = columns.spec.column(name)
            columns.found[index] = chosen_match(header.parts[index], column, name.partition(":")[2])
            continue
        columns.disputed.add(name)


def _column_called(header: Header, wish: str) -> int | None:
    """A header's text comes before a letter or a number, since "Q" and "H" are both. "#3" is never text."""
    wanted = text_of(wish).casefold()
    for index, parts in enumerate(header.parts):
        if wanted in (text.casefold() for text in (header.text(index), *parts[-1:])):
            return index
    for index in range(len(header.parts)):
        by_letter = wanted == letter(index).lower() and not header.grid.across
        if by_letter or wanted.removeprefix("#") == str(index + 1):
            return index
    for index, parts in enumerate(header.parts):
        if any(wanted in (part.casefold(), part.casefold().partition(",")[0]) for part in parts):
            return index
    return None


def _holds_values(header: Header, index: int, match: Match) -> bool:
    """Words where figures should be count only under a sure header."""
    column, sample = match.column, header.sample(index)
    if not sample and header.is_empty(index):
        return False
    figures = [rough(cell) for cell in sample]
    if header.text(index).upper() == "N" and figures[:3] == [1, 2, 3]:
        return False
    return column.kind in ("text", "time") or match.fit >= Fit.FULL or any(f is not None for f in figures)


def _take_best(columns: ColumnMap, rivals: dict[int, Match]) -> None:
    header = columns.header
    best = max(match.strength for match in rivals.values())
    tied = [index for index, match in rivals.items() if match.strength == best]
    match = rivals[tied[0]]
    if match.column.kind == "text":
        # Of a month's number and its name, the name reads better.
        tied = [max(tied, key=lambda index: any(rough(cell) is None for cell in header.sample(index)))]
    if match.odd_unit or all(_agree(header, rivals, tied[0], other) for other in tied[1:]):
        columns.found[tied[0]] = rivals[tied[0]]
        return
    doubt = msg(
        "table.rivals",
        'any of {columns} may be "{title}". Choose one, as in: {field}={first}.',
        columns=columns.quoted(tied[:6]),
        title=match.column.title,
        field=short_name(match.column) + match.name.removeprefix(match.column.name),
        first=header.grid.column_name(tied[0]),
    )
    if match.fit >= Fit.FULL or any(match.column.name == need[0] for need in columns.spec.needs):
        columns.faults.append(doubt)
        columns.disputed.add(match.column.name)
    else:
        columns.warnings.append(doubt)


def _agree(header: Header, rivals: dict[int, Match], one: int, other: int) -> bool:
    """Whether two columns hold the same values, perhaps in two units."""
    first, second = header.sample(one), header.sample(other)
    units = rivals[one].unit, rivals[other].unit
    if first == second or not (units[0] and units[1]) or units[0] == units[1] or len(first) != len(second):
        return first == second
    ratio = float(units[0].size / units[1].size)
    pairs = ((rough(a) or 0, rough(b) or 0) for a, b in zip(first, second, strict=True))
    return all(abs(a * ratio - b) <= 0.01 * abs(b) for a, b in pairs)


def _mostly(cells: list[Cell], suits: Callable[[str], object]) -> bool:
    return 2 * sum(bool(suits(text_of(cell))) for cell in cells) > len(cells)


def _is_calendar(text: str) -> bool:
    span = read_span(text)
    return span is not None and not (span.doubtful and rough(text) is not None)


def _take_by_cells(columns: ColumnMap, wishes: Wishes) -> None:
    """Months, times and thirds of a month are known by sight, and often have no header of their own."""
    header, wanted = columns.header, {column.like: column for column in columns.spec.columns}
    spare = [index for index in range(min(len(header.parts), 50)) if index not in columns.found]

    def take(like: str, suits: Callable[[str], object], among: Iterable[int]) -> None:
        column = wanted.get(like)
        if column is None or column.name in columns.names or column.name in wishes.columns:
            return
        for index in among:
            if index in spare and index not in columns.found and _mostly(header.sample(index), suits):
                columns.found[index] = Match(column, Fit.FULL)
                return

    def lacks(name: str) -> bool:
        return any(name in need for need in columns.missing)

    if lacks("time"):
        take("time", is_stamp, spare)
    if lacks("period"):
        take("period", _is_calendar, spare)
    if lacks("period"):
        first = min(columns.found, default=0)
        take("period", lambda text: rough(text) is None, range(first))
        take("period", read_span, (index for index in range(first) if header.grid.across))
    for index, match in list(columns.found.items()):
        if match.column.like in ("period", "month") and _repeats(header, index):
            take("ten_days", read_ten_days, [index + 1])
        if match.column.like in ("period", "ten_days") and _mostly(header.sample(index), read_ten_days):
            take("month", _is_calendar, [index - 1])


def _repeats(header: Header, index: int) -> bool:
    return len(set(header.sample(index))) < len(header.sample(index + 1))


def _review(columns: ColumnMap, wishes: Wishes) -> None:
    """Put in the user's units, and speak of the columns that are unsure."""
    for index, found in list(columns.found.items()):
        match = columns.found[index] = _given_unit(found, wishes)
        others = {
            other.column.name for at, other in columns.found.items() if at != index and not other.odd_unit
        }
        needed = any(match.column.name in need and others.isdisjoint(need) for need in columns.spec.needs)
        if match.odd_unit:
            doubt = _unit_doubt(match).at(columns.quoted([index])[0])
            del columns.found[index]
            if needed or match.fit == Fit.CHOSEN or (match.rival_units and match.fit >= Fit.FULL):
                columns.faults.append(doubt)
                columns.disputed.add(match.column.name)
            else:
                columns.warnings.append(doubt)
            continue
        if match.rival_units:
            columns.warnings.append(_unit_doubt(match).at(columns.quoted([index])[0]))
        if (
            found.fit <= Fit.PART
            and not match.tag
            and not (needed and (found.unit or match.column.kind in ("text", "time")))
        ):
            columns.warnings.append(
                msg(
                    "table.guess",
                    '{column} was taken as "{title}". If it is not, choose the column yourself.',
                    column=columns.quoted([index]),
                    title=match.column.title,
                )
            )


def _unit_doubt(match: Match) -> Message:
    if not match.rival_units:
        return unknown_unit(match.odd_unit, match.column)
    if match.unit:
        return msg(
            "table.two_units",
            "the header gives two units. The figures are read in {unit}, and not in {other}.",
            unit=match.unit,
            other=match.rival_units[0],
        )
    return msg(
        "table.unit", "the header gives more than one unit: {units}. Leave only one.", units=match.rival_units
    )


def missing_faults(columns: ColumnMap) -> list[Message]:
    header, spec = columns.header, columns.spec
    spare = next(
        (index for index in range(len(header.parts)) if index not in columns.found), len(header.parts)
    )
    faults = []
    for need in columns.missing:
        column, *others = (spec.column(name) for name in need)
        fault = msg(
            "table.column",
            'no column was found for "{title}". Head it {name}, or choose it, as in: {field}={first}.',
            title=column.title,
            name=column.name,
            field=short_name(column),
            first=header.grid.column_name(spare),
        )
        if stand_ins := tuple(other.name for other in others if not other.advanced):
            fault = msg(
                "table.column", "{fault} It may be replaced by: {names}.", fault=fault, names=stand_ins
            )
        faults.append(fault)
    headers = columns.quoted(index for index, parts in enumerate(header.parts[:12]) if parts)
    if faults and headers:
        faults.append(msg("table.headers", "the headers found are: {headers}.", headers=headers))
    return faults
