"""Which column is what: as the user says, else by its header, else by its cells."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from planner.tables.column_faults import review, suits_field, with_given_unit
from planner.tables.column_map import LITERAL, ColumnMap, column_called
from planner.tables.dates import read_span, read_ten_days
from planner.tables.grid import is_error, text_of
from planner.tables.header import Header
from planner.tables.headings import Fit, Match, best_match, chosen_match
from planner.tables.numerals import rough
from planner.tables.own_flows import of_the_same_curve, without_own_flows
from planner.tables.spec import TableSpec
from planner.tables.stamps import is_stamp, says_end
from planner.tables.time_columns import pair_date_and_time
from planner.tables.vocabulary import known
from planner.tables.wishes import Wishes, field_name
from planner.text.messages import msg, unknown_name


def map_columns(header: Header, spec: TableSpec, wishes: Wishes) -> ColumnMap:
    columns = ColumnMap(header, spec, wishes, faults=list(wishes.faults))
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
    if spec.own_flows:
        _take_curve(columns, claims)
    for rivals in claims.values():
        _take_best(columns, rivals)
    _take_stand_ins(columns)
    _take_by_cells(columns, wishes)
    pair_date_and_time(columns)
    _take_only_figures(columns)
    # An empty column is as good as none, unless the table cannot do without it.
    for index, match in empty.items():
        if match.name == LITERAL or any(match.column.name in need for need in columns.missing):
            columns.found[index] = match
    review(columns, wishes)
    return columns


def _take_stand_ins(columns: ColumnMap) -> None:
    for index, match in list(columns.found.items()):
        if any(match.column.stands_in_for in need for need in columns.missing):
            columns.found[index] = replace(match, column=columns.spec.column(match.column.stands_in_for))


def _take_curve(columns: ColumnMap, claims: dict[str, dict[int, Match]]) -> None:
    """The head comes first, since the others follow it where the table holds several curves."""
    flows = claims.pop("flow_m3s", {})
    for name in sorted(claims, key=lambda name: name != "head_m"):
        rivals = claims.pop(name)
        if "head_m" in columns.disputed and len(rivals) > 1:
            columns.explained |= rivals.keys()
        else:
            _take_best(columns, of_the_same_curve(columns, rivals))
    if "head_m" in columns.disputed and len(flows) > 1:
        columns.disputed.add("flow_m3s")
        columns.explained |= flows.keys()
    elif flows := without_own_flows(columns, flows):
        _take_best(columns, flows)


def _match(parts: tuple[str, ...], spec: TableSpec, wishes: Wishes) -> Match | None:
    match = best_match(parts, spec)
    return match and (with_given_unit(match, wishes) if match.odd_unit else match)


def _take_chosen(columns: ColumnMap, wishes: Wishes) -> None:
    header = columns.header
    for name, wish in list(wishes.columns.items()):
        if not wish:
            continue
        index = column_called(header, wish)
        if index is None and name in wishes.saved_columns:
            warning = msg(
                "table.saved",
                'the station\'s saved choice for {field} is "{header}", which this table lacks.',
                field=field_name(columns.spec, name),
                header=wish,
            )
            columns.warnings.append(warning)
            del wishes.columns[name]
            continue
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


def _holds_values(header: Header, index: int, match: Match) -> bool:
    """Words where figures should be count only under a sure header."""
    column, sample = match.column, header.sample(index)
    if not sample and header.is_empty(index):
        return False
    figures = [rough(cell) for cell in sample]
    if header.text(index).upper() == "N" and figures[:3] == [1, 2, 3]:
        return False
    if column.kind == "time" and match.fit < Fit.FULL:
        return any(figure is not None for figure in figures) or any(
            text_of(cell)[:1].isdigit() or is_stamp(text_of(cell)) for cell in sample
        )
    holds = any(figure is not None for figure in figures) or any(map(is_error, sample))
    is_sure = match.fit >= Fit.FULL and not column.only_with_figures
    return column.kind in ("text", "time") or is_sure or holds


def _take_best(columns: ColumnMap, rivals: dict[int, Match]) -> None:
    header = columns.header
    if next(iter(rivals.values())).column.kind == "time":
        starts = {index: match for index, match in rivals.items() if not says_end(header.text(index))}
        columns.explained |= rivals.keys() - starts.keys()
        rivals = starts or rivals
    best = max(match.strength for match in rivals.values())
    tied = [index for index, match in rivals.items() if match.strength == best]
    # The difference of a meter's readings lacks the multiplier, which a consumption beside it has.
    tied = [at for at in tied if not known("difference").found(header.words(at))] or tied
    match = rivals[tied[0]]
    if match.column.kind == "text":
        # Of a month's number and its name, the name reads better.
        tied = [max(tied, key=lambda index: any(rough(cell) is None for cell in header.sample(index)))]
    if match.odd_unit or all(_agree(header, rivals, tied[0], other) for other in tied[1:]):
        columns.found[tied[0]] = rivals[tied[0]]
        columns.explained |= {at for at in rivals if at != tied[0] and _agree(header, rivals, tied[0], at)}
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


def _is_calendar(text: str) -> bool:
    span = read_span(text)
    return span is not None and not (span.doubtful and rough(text) is not None)


def _take_by_cells(columns: ColumnMap, wishes: Wishes) -> None:
    """Months, times and thirds of a month are known by sight, and often have no header of their own."""
    header, wanted = columns.header, {column.like: column for column in columns.spec.columns}
    wanted |= {"time": columns.spec.column("time")} if columns.spec.has("time") else {}
    spare = columns.spare(columns.found)

    def take(like: str, suits: Callable[[str], object], among: Iterable[int]) -> None:
        column = wanted.get(like)
        if column is None or column.name in columns.names or column.name in wishes.columns:
            return
        for index in among:
            if index in spare and index not in columns.found and columns.mostly(index, suits):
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
        if match.column.like in ("period", "ten_days") and columns.mostly(index, read_ten_days):
            take("month", _is_calendar, [index - 1])


def _take_only_figures(columns: ColumnMap) -> None:
    """A market may head its prices with no more than its own name."""
    if (
        ("price",) in columns.missing
        and len(figures := columns.spare_figures()) == 1
        and "price" not in columns.wishes.columns
        and suits_field(columns, figures[0], "price")
    ):
        match = chosen_match(columns.header.parts[figures[0]], columns.spec.column("price"), "")
        columns.found[figures[0]] = replace(match, fit=Fit.UNIT)


def _repeats(header: Header, index: int) -> bool:
    return len(set(header.sample(index))) < len(header.sample(index + 1))
