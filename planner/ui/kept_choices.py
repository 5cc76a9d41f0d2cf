"""What the user has said about reading a table, carried over to the table that takes its place."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from planner.tables import Reading, TableError, TableSource, TableSpec
from planner.text.messages import Text

TrialReader = Callable[[TableSource], Reading | TableError]
"""Reads a table."""

_OF_TIMES = ("time", "date", "period")


def reading_of(outcome: Reading | TableError) -> Reading:
    return outcome if isinstance(outcome, Reading) else outcome.reading or Reading("")


def has_choices(source: TableSource) -> bool:
    return any((source.sheet, source.columns, source.units, source.values, source.corrections))


def with_choices(new: TableSource, old: TableSource, as_read: Reading, trial: TrialReader) -> TableSource:
    """A choice holds for as long as the header that it was made for stands, wherever its column has moved."""
    kept = replace(old, name=new.name, content=new.content, corrections={})
    if _headers(reading_of(trial(kept))) != _headers(as_read):
        kept = _under_other_headers(new, old, as_read, trial)
    return _with_corrections(kept, old, trial)


def lapsed_choices(new: TableSource, old: TableSource, spec: TableSpec) -> Iterator[Text]:
    """The titles of what was chosen for `old`, and is not for `new`."""
    for kind in ("columns", "units", "values", "corrections"):
        for name, choice in getattr(old, kind).items():
            if name not in getattr(new, kind) and (choice != "" or kind == "columns"):
                name = "period" if name == "time" and not spec.has(name) else name
                yield spec.column(name).title if spec.has(name) else name
    if old.sheet and not new.sheet:
        yield old.sheet


def _headers(reading: Reading) -> dict[str, str]:
    return {f"#{column.number}": column.header for column in reading.columns}


def _headers_of(name: str, reading: Reading) -> list[str]:
    fields = _OF_TIMES if name == "time" else (name,)
    return [column.header for column in reading.columns if column.field in fields and column.header]


def _under_other_headers(
    new: TableSource, old: TableSource, as_read: Reading, trial: TrialReader
) -> TableSource:
    if old.sheet in reading_of(trial(new)).sheets:
        new = replace(new, sheet=old.sheet)
    before, now = _headers(as_read), _headers(reading_of(trial(new)))
    moved = {place: to for place, header in before.items() if (to := _only_place(header, now))}
    columns = {name: moved[place] for name, place in old.columns.items() if place in moved}
    if len(moved) == len(before):
        columns |= {name: "" for name, place in old.columns.items() if not place}
    new = replace(new, columns=columns)
    reading = reading_of(trial(new))
    units = {
        name: unit
        for name, unit in old.units.items()
        if (headers := _headers_of(name, as_read)) and headers == _headers_of(name, reading)
    }
    new = replace(new, units=units)
    asked = {question.key for question in reading_of(trial(new)).questions}
    return replace(new, values={key: value for key, value in old.values.items() if key in asked})


def _only_place(header: str, headers: Mapping[str, str]) -> str | None:
    places = [place for place, other in headers.items() if other == header]
    return places[0] if header and len(places) == 1 else None


def _with_corrections(new: TableSource, old: TableSource, trial: TrialReader) -> TableSource:
    """A cell stays corrected only where the reader offers the same again, so that none hides what is typed there."""
    while len(new.corrections) < len(old.corrections) and isinstance(error := trial(new), TableError):
        offers = (each.cells for each in error.corrections if each.cells.items() <= old.corrections.items())
        cells = {cell: old.corrections[cell] for offer in offers for cell in offer}
        if cells.keys() <= new.corrections.keys():
            break
        new = replace(new, corrections={**new.corrections, **cells})
    return new
