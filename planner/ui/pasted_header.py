"""A block that is pasted into a grid with its header. The header says what each column is, and in which unit."""

from collections.abc import Mapping, Sequence
from typing import Any

from planner.station.typed import Measure
from planner.tables import TableSpec
from planner.tables.dates import read_span
from planner.tables.headings import Match, best_match, chosen_match, is_unit
from planner.tables.numerals import numeral
from planner.tables.units import NO_UNIT
from planner.text.messages import Message, label

Edits = Mapping[str, Any]
"""A grid's changes to the rows that it was first given."""
Measures = Mapping[str, Measure | None]
_Rows = dict[int, dict[str, Any]]


def with_header_read(
    edits: Edits, earlier: Edits, start: Sequence[Mapping[str, Any]], spec: TableSpec, measures: Measures
) -> tuple[Edits, Message | None]:
    """The figures start in the row where the header fell. With them, how it was read, if there was one.

    The block is what `edits` has beyond the `earlier` ones, in a grid that began with the rows `start`.
    """
    count = len(start)
    now, rows = _rows(edits, count), _rows(earlier, count)
    fresh = {
        at: names
        for at, cells in now.items()
        if (names := [name for name, text in cells.items() if text and text != rows.get(at, {}).get(name)])
    }
    if len(fresh) < 2 or len(edits["added_rows"]) < len(earlier["added_rows"]):
        return edits, None
    places = [at for at in range(min(fresh), max(fresh) + 1) if at not in edits["deleted_rows"]]
    names = [name for name in measures if any(name in each for each in fresh.values())]
    block = [{name: str(now.get(at, {}).get(name) or "").strip() for name in names} for at in places]
    depth = next((at for at, row in enumerate(block) if not _is_header(row, spec, measures)), 0)
    if not depth:
        return edits, None
    headers = {name: tuple(row[name] for row in block[:depth] if row[name]) for name in names}
    matches = _matches(headers, spec, measures)
    for at, row in zip(places, block[depth:], strict=False):
        cells = {
            each.name: _with_unit(row[name], each, measures[each.name]) for name, each in matches.items()
        }
        old = {**(start[at] if at < count else {}), **rows.setdefault(at, {})}
        rows[at] |= dict.fromkeys(_outdated(old, cells), "") | cells
    read = {
        "edited_rows": {at: cells for at, cells in rows.items() if at < count},
        "added_rows": [rows[at] for at in sorted(rows) if at >= count],
    }
    account = _account(headers, matches)
    if any(at not in edits["deleted_rows"] for at in range(places[len(block) - depth - 1] + 1, count)):
        account = label("{account} The rows below the block are as they were.", account=account)
    return {**edits, **read}, account


def _outdated(old: Mapping[str, Any], cells: Mapping[str, str]) -> list[str]:
    """A row's old flow would overrule a pasted volume, and its old days are those of another period."""
    names = (cells.get("period", ""), str(old.get("period", "")))
    is_other_period = "period" in cells and len({read_span(name) or name.casefold() for name in names}) > 1
    outdated = {"flow_m3s": bool(cells.get("volume_m3")), "days": is_other_period}
    return [name for name, is_outdated in outdated.items() if is_outdated and name in old]


def _rows(edits: Edits, count: int) -> _Rows:
    pairs = (*edits["edited_rows"].items(), *enumerate(edits["added_rows"], count))
    return {at: dict(cells) for at, cells in pairs}


def _is_header(row: Mapping[str, str], spec: TableSpec, measures: Measures) -> bool:
    texts = [text for name, text in row.items() if text and measures[name]]
    words = [text for text in texts if numeral(text) is None]
    return 2 * len(words) > len(texts) and any(is_unit(text) or best_match((text,), spec) for text in words)


def _matches(headers: Mapping[str, tuple[str, ...]], spec: TableSpec, measures: Measures) -> dict[str, Match]:
    """By the column in which each fell. It goes to the one that it names, or else stays, if that is free."""
    named: dict[str, Match] = {}
    for name, parts in headers.items():
        match = best_match(parts, spec)
        if match and match.name in measures and (measures[name] or measures[match.name]):
            named[name] = match
    unknown = {
        name: chosen_match(headers[name], spec.column(name), "") for name in headers if name not in named
    }
    found: dict[str, Match] = {}
    for name, match in (
        *sorted(named.items(), key=lambda pair: pair[1].strength, reverse=True),
        # Words that we do not know, with another quantity's unit, are another quantity.
        *((name, match) for name, match in unknown.items() if not (named and match.odd_unit)),
    ):
        if all(match.name != other.name for other in found.values()):
            found[name] = match
    return found


def _with_unit(text: str, match: Match, measure: Measure | None) -> str:
    """As if it were typed with its unit. One that does not suit the column is then a fault of the cell."""
    figure, unit = numeral(text), match.odd_unit or match.unit
    if not (measure and figure and unit) or figure.suffix or measure.stored is NO_UNIT:
        return text
    return text if unit == (measure.chosen or measure.stored) else f"{text} {unit}"


def _account(headers: Mapping[str, tuple[str, ...]], matches: Mapping[str, Match]) -> Message:
    def meaning(name: str) -> Message:
        values = (
            ("header", " ".join(headers[name])[:60]),
            ("meaning", matches[name].column.title if name in matches else label("not used")),
        )
        return Message("", '"{header}" → {meaning}', values)

    return label(
        "The pasted header was read: {columns}. Figures in another unit are converted to that of the grid.",
        columns=tuple(map(meaning, headers)),
    )
