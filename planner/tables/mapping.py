"""Which column is what: as the user says, else by its header, else by its cells."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise

from planner.tables.dates import read_span, read_ten_days
from planner.tables.grid import Cell, is_error, letter, text_of
from planner.tables.header import Header
from planner.tables.headings import Fit, Match, best_match, chosen_match, flow_match, is_unit
from planner.tables.kinds import CURVE_QUANTITIES
from planner.tables.numerals import numeral, rough
from planner.tables.spec import TableSpec
from planner.tables.stamps import is_stamp, says_end
from planner.tables.units import price_unit, usual_units
from planner.tables.wishes import Wishes, field_name, unknown_unit
from planner.text.messages import Message, msg, unknown_name

_SEARCHED = 200
LITERAL = "start_month"
"""Only tables that we write have this column. Their rows are all periods, whatever they are called."""


@dataclass
class ColumnMap:
    header: Header
    spec: TableSpec
    wishes: Wishes
    found: dict[int, Match] = field(default_factory=dict)
    faults: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    disputed: set[str] = field(default_factory=set)
    """Columns that a fault already speaks of, so that they are not also called missing."""
    own_flows: dict[str, int] = field(default_factory=dict)
    """The column of flows of each quantity that does not share the head's."""
    explained: set[int] = field(default_factory=set)
    """Unused columns that need no warning, or have one already."""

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

    def headers(self) -> list[str]:
        header = self.header
        known = [header.text(column)[:60] for column, parts in enumerate(header.parts) if parts]
        return known or [header.grid.column_name(0)]

    def letter_for(self, column: int) -> str:
        """Its letter, unless a header is that letter."""
        name = self.header.grid.column_name(column)
        return name if column_called(self.header, name) == column else f"#{column + 1}"

    def name_for(self, column: int) -> str:
        """Its header, which still holds when the columns move, if that names it alone."""
        text = self.header.text(column)
        alone = sum(self.header.text(other) == text for other in range(len(self.header.parts))) == 1
        plain = text and alone and not re.search(r'[="$`!%\\]', text) and not self.spec.has(text.lower())
        return text if plain and column_called(self.header, text) == column else f"#{column + 1}"

    def choosing(self, name: str, column: int | None) -> str:
        """What to write so that this column is read as `name`, or none is."""
        letter = "" if column is None else self.letter_for(column)
        return self.wishes.direction("columns", field_name(self.spec, name), letter)


def map_columns(header: Header, spec: TableSpec, wishes: Wishes) -> ColumnMap:
    columns = ColumnMap(header, spec, wishes)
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
    flows = claims.pop("flow_m3s", {}) if spec.own_flows else {}
    for rivals in claims.values():
        _take_best(columns, rivals)
    if flows := _without_own_flows(columns, flows) if spec.own_flows else {}:
        _take_best(columns, flows)
    _take_by_cells(columns, wishes)
    _take_only_figures(columns)
    # An empty column is as good as none, unless the table cannot do without it.
    for index, match in empty.items():
        if match.name == LITERAL or any(match.column.name in need for need in columns.missing):
            columns.found[index] = match
    _review(columns, wishes)
    return columns


def _given_unit(match: Match, wishes: Wishes) -> Match:
    unit = wishes.units.get(match.name) or wishes.units.get(match.column.name)
    if unit and unit.kind == "price" and match.unit:
        # What the user leaves unsaid, such as the pence, is still the header's.
        unit = price_unit(unit.money or match.unit.money, unit.per_energy or match.unit.per_energy)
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
        index = column_called(header, wish)
        if index is None:
            columns.faults.append(unknown_name(wish, columns.headers()))
        elif index in columns.found:
            fault = msg("table.twice", "{column} is chosen for two things.", column=columns.quoted([index]))
            columns.faults.append(fault)
        else:
            column = columns.spec.column(name)
            columns.found[index] = chosen_match(header.parts[index], column, name.partition(":")[2])
            continue
        columns.disputed.add(name)


def column_called(header: Header, wish: str) -> int | None:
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
        if any(wanted in (part.casefold(), re.split(r",| [(\[]", part.casefold())[0]) for part in parts):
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
    holds = any(figure is not None for figure in figures) or any(map(is_error, sample))
    return column.kind in ("text", "time") or match.fit >= Fit.FULL or holds


def _without_own_flows(columns: ColumnMap, flows: dict[int, Match]) -> dict[int, Match]:
    """Takes each further column of flows that has a quantity of its own beside it, and leaves the head's."""
    header, column = columns.header, columns.spec.column("flow_m3s")
    chosen = [index for index, match in columns.found.items() if match.column is column]
    for index, parts in enumerate(header.parts):
        if index not in columns.found and index not in flows and header.sample(index):
            flows |= {index: match} if (match := flow_match(parts, column)) else {}
    quantities = {at: match.name for at, match in columns.found.items() if match.name in CURVE_QUANTITIES}
    places = sorted({*flows, *chosen})
    if len(places) < 2 or not quantities:
        return {} if chosen else flows
    # A flow stands before its quantities, unless the table begins with a quantity and ends with a flow.
    after = min(quantities) < places[0] and max(quantities) < places[-1]
    runs = [list(run) for _key, run in groupby(places, lambda at: sum(other < at for other in quantities))]

    def run_of(quantity: int) -> list[int]:
        near = [run for run in runs if (run[0] > quantity) == after]
        return near[0 if after else -1] if near else runs[0]

    of_head = run_of(next((at for at, name in quantities.items() if name == "head_m"), min(quantities)))
    of_head = next((run for run in runs if chosen and chosen[0] in run), of_head)
    for at, name in quantities.items():
        if (run := run_of(at)) is not of_head:
            # Of several, the nearest. The others are those of curves that were not chosen.
            index = run[0 if after else -1]
            columns.own_flows[name] = index
            columns.found.setdefault(index, replace(flows[index], tag=name))
    if chosen:
        return {}
    apart = any(second - first > 1 for first, second in pairwise(of_head))
    return {at: flows[at] for at in ([of_head[0 if after else -1]] if apart else of_head)}


def _take_best(columns: ColumnMap, rivals: dict[int, Match]) -> None:
    header = columns.header
    if next(iter(rivals.values())).column.kind == "time":
        starts = {index: match for index, match in rivals.items() if not says_end(header.text(index))}
        columns.explained |= rivals.keys() - starts.keys()
        rivals = starts or rivals
    best = max(match.strength for match in rivals.values())
    tied = [index for index, match in rivals.items() if match.strength == best]
    match = rivals[tied[0]]
    if match.column.kind == "text":
        # Of a month's number and its name, the name reads better.
        tied = [max(tied, key=lambda index: any(rough(cell) is None for cell in header.sample(index)))]
    if match.odd_unit or all(_agree(header, rivals, tied[0], other) for other in tied[1:]):
        columns.found[tied[0]] = rivals[tied[0]]
        columns.explained |= {other for other in rivals if _agree(header, rivals, tied[0], other)}
        return
    columns.explained |= set(tied)
    doubt = msg(
        "table.rivals",
        'any of {columns} may be "{title}". Choose one, as in: {how}',
        columns=columns.quoted(tied[:6]),
        title=match.column.title,
        how=columns.choosing(match.name, tied[0]),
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


def _take_only_figures(columns: ColumnMap) -> None:
    """A market may head its prices with no more than its own name."""
    if (
        ("price",) in columns.missing
        and len(figures := spare_figures(columns)) == 1
        and "price" not in columns.wishes.columns
    ):
        match = chosen_match(columns.header.parts[figures[0]], columns.spec.column("price"), "")
        columns.found[figures[0]] = replace(match, fit=Fit.UNIT)


def _holds_figures(header: Header, index: int) -> bool:
    """Not so a column that only numbers the rows."""
    sample = header.sample(index)
    figures = [rough(cell) for cell in sample if not (isinstance(cell, str) and _has_words(cell))]
    counts = len(sample) > 1 and figures[0:1] in ([0], [1]) and index < 2
    if counts and all(b is not None and a is not None and b - a == 1 for a, b in pairwise(figures)):
        return False
    return 2 * (sum(figure is not None for figure in figures) + sum(map(is_error, sample))) > len(sample)


def spare_figures(columns: ColumnMap, accounted: Collection[int] | None = None) -> list[int]:
    """The columns of figures that are neither used nor spoken of."""
    header, taken = columns.header, {*columns.found, *columns.explained} if accounted is None else accounted
    return [
        at
        for at in range(min(len(header.parts), _SEARCHED))
        if at not in taken and _holds_figures(header, at)
    ]


def _has_words(cell: str) -> bool:
    found = numeral(cell)
    return found is not None and bool(found.suffix) and not is_unit(found.suffix)


def _repeats(header: Header, index: int) -> bool:
    return len(set(header.sample(index))) < len(header.sample(index + 1))


def _review(columns: ColumnMap, wishes: Wishes) -> None:
    """Put in the user's units, and speak of the columns that are unsure."""
    if not any(
        (unit := _given_unit(match, wishes).unit) and unit.per_area for match in columns.found.values()
    ):
        columns.found = {index: match for index, match in columns.found.items() if match.name != "area_ha"}
    for index, found in list(columns.found.items()):
        match = columns.found[index] = _given_unit(found, wishes)
        others = {
            other.column.name for at, other in columns.found.items() if at != index and not other.odd_unit
        }
        needed = any(match.column.name in need and others.isdisjoint(need) for need in columns.spec.needs)
        if match.unit and match.unit.per_area and not columns.spec.has("area_ha"):
            match = replace(match, odd_unit=str(match.unit), unit=None)
        if match.odd_unit:
            _refuse_unit(columns, index, match, needed, others)
            continue
        if match.rival_units:
            columns.warnings.append(_unit_doubt(match).at(columns.quoted([index])[0]))
        if (
            found.fit <= Fit.PART
            and not (match.tag or (match.column.advanced and match.column.kind != "text"))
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


def _refuse_unit(columns: ColumnMap, index: int, match: Match, needed: bool, others: set[str]) -> None:
    """It stops the run, unless the column is only loosely named, or another gives the same."""
    column, doubt = match.column, _unit_doubt(match)
    del columns.found[index]
    if not (needed or match.words or match.rival_units or match.fit == Fit.CHOSEN) and is_unit(
        match.odd_unit
    ):
        # A letter with another quantity's unit is that quantity's symbol: "n, rpm" is no power.
        return
    columns.explained.add(index)
    stood_in = any(column.name in need and not others.isdisjoint(need) for need in columns.spec.needs)
    surely_it = match.fit >= Fit.FULL or (match.fit == Fit.MISFIT and match.words and not column.advanced)
    if units := match.rival_units or usual_units(column.kind):
        how = columns.wishes.direction("units", field_name(columns.spec, match.name), units[0].symbols[0])
        doubt = msg(doubt.code, "{fault} Or say which it is, as in: {how}", fault=doubt, how=how)
    if not (
        needed or match.fit == Fit.CHOSEN or (surely_it and (match.rival_units or not stood_in or match.tag))
    ):
        columns.warnings.append(doubt.at(columns.quoted([index])[0]))
        return
    if not needed:
        how = columns.choosing(match.name, None)
        doubt = msg(doubt.code, "{fault} To leave the column out: {how}", fault=doubt, how=how)
    columns.faults.append(doubt.at(columns.quoted([index])[0]))
    columns.disputed.add(column.name)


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


def missing_column(columns: ColumnMap, need: tuple[str, ...], likely: int | None) -> Message:
    """`need` are the fields of which one must be there, and `likely` a column that might be the first."""
    column, *others = (columns.spec.column(name) for name in need)
    fault = msg(
        "table.column",
        'no column was found for "{title}". Head it {name}.',
        title=column.title,
        name=column.name,
    )
    if stand_ins := tuple(other.name for other in others if not other.advanced):
        fault = msg("table.column", "{fault} It may be replaced by: {names}.", fault=fault, names=stand_ins)
    if likely is None:
        return fault
    return msg(
        "table.column",
        "{fault} Or choose it, as in: {how}",
        fault=fault,
        how=columns.choosing(column.name, likely),
    )


def missing_faults(columns: ColumnMap) -> list[Message]:
    header, figures = columns.header, spare_figures(columns)
    words = [
        at
        for at in range(min(len(header.parts), 60))
        if at not in (*columns.found, *figures) and header.sample(at)
    ]
    faults = []
    for need in columns.missing:
        suited = words if columns.spec.column(need[0]).kind in ("text", "time") and words else figures
        faults.append(missing_column(columns, need, suited.pop(0) if suited else None))
    headers = columns.quoted(index for index, parts in enumerate(header.parts[:12]) if parts)
    if faults and headers:
        faults.append(msg("table.headers", "the headers found are: {headers}.", headers=headers))
    return faults
