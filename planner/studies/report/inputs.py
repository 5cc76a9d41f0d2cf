"""Everything that the user gave, under the titles that the app's fields have."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import pandas as pd

from planner.documents import Attachment, Block, Column, Document, Remark, Section, Table
from planner.station.hints import CHOICES, hint
from planner.station.keys import key_spec
from planner.station.model import GivenTable, Model
from planner.station.pumps import Curve
from planner.station.season import Season
from planner.station.station import Station
from planner.station.storage import Levels, Series
from planner.station.tables.writing import titled_columns
from planner.text.messages import Key, _

_MOST_SERIES_ROWS, _FIRST_SERIES_ROWS = 48, 24
_AS_GIVEN = ",.10g"
_SHOWN_AT_DEFAULT = {
    "count",
    "standby",
    "branch_k",
    "main_k",
    "flow_band",
    "kind",
    "law",
    "min_m3",
    "local_m",
    "unit",
}
_CHOSEN = {"kind", "law", "material", "fittings"}


@dataclass(frozen=True, eq=False)
class _Part:
    key: Key
    title: str
    content: Table | list[tuple[str, float | str]]
    """A table, or titles with their values."""


def inputs_document(station: Station) -> Document:
    """The single values in one table, and then each table."""
    parts = _parts(station)
    rows = [
        ("" if index else part.title, title, value)
        for part in parts
        if not isinstance(part.content, Table)
        for index, (title, value) in enumerate(part.content)
    ]
    groups, titles, values = zip(*rows, strict=True)
    blocks: list[Block] = [
        Table(Column("", groups), Column(_("Input"), titles), Column(_("Value"), values, _AS_GIVEN))
    ]
    blocks += [
        Section(part.title, list(_shown(station, part.key, part.content)))
        for part in parts
        if isinstance(part.content, Table)
    ]
    return Document(_("Inputs"), blocks=blocks)


def _shown(station: Station, key: Key, table: Table) -> Iterator[Block]:
    """The season and the series also stand alone on a workbook's sheets, from which they read back."""
    is_series = key == ("schedule", "series")
    if is_series and len(table) > _MOST_SERIES_ROWS:
        yield Remark(_("The first 24 of {rows:,} rows. The workbook has them all.", rows=len(table)))
        yield table.first(_FIRST_SERIES_ROWS)
    else:
        yield table
    if is_series:
        yield Attachment(_("Series"), lambda: table)
    elif key == ("season",):
        yield Attachment(_("Season"), lambda: _filled_columns(titled_columns(station.needs_season()).items()))


def _parts(station: Station) -> list[_Part]:
    """Keys left at their defaults are left out, but for the few that a reader would look for."""
    given = {
        name: value for name, value in _given(station).items() if name not in ("format", "name", "notes")
    }
    return list(_block(given, (), ""))


def _given(model: Model) -> dict[str, Any]:
    fields = (
        (info.alias or name, getattr(model, name), info) for name, info in type(model).model_fields.items()
    )
    return {
        name: value
        for name, value, info in fields
        if value is not None
        and (isinstance(value, Model) or value != info.default or name in _SHOWN_AT_DEFAULT)
    }


def _is_value(key: Key) -> bool:
    return key_spec(Station, key).is_value


def _block(given: dict[str, Any], key: Key, title: str) -> Iterator[_Part]:
    values = [
        (_title(*key, name), _value(name, value)) for name, value in given.items() if _is_value((*key, name))
    ]
    if values:
        yield _Part(key, title or _("Station"), values)
    yield from _inner_parts(given, key, title)


def _inner_parts(given: dict[str, Any], key: Key, title: str) -> Iterator[_Part]:
    for name, value in given.items():
        inner, heading = (*key, name), " › ".join(filter(None, (title, _title(*key, name))))
        if isinstance(value, GivenTable):
            yield _Part(inner, heading, _table(value))
        elif isinstance(value, Model):
            yield from _block(_given(value), inner, heading)
        elif not _is_value(inner):
            yield from _list(value, inner, heading)


def _list(items: Sequence[Model], key: Key, title: str) -> Iterator[_Part]:
    rows = [_given(item) for item in items]
    if key in (("pumps",), ("scenarios",)):
        for index, row in enumerate(rows):
            name = row.pop("name")
            heading = _("Pump {pump}", pump=name) if key == ("pumps",) else f"{title} › {name}"
            yield from _block(row, (*key, index), heading)
        return
    names = [
        name
        for name in key_spec(Station, key).keys
        if _is_value((*key, 0, name)) and any(name in row for row in rows)
    ]
    whole = [item.model_dump() for item in items]
    columns = [(_title(*key, name), [_value(name, row[name]) for row in whole]) for name in names]
    yield _Part(key, title, _filled_columns(columns))
    for index, row in enumerate(rows):
        yield from _inner_parts(row, (*key, index), f"{title} {index + 1}")


def _title(*key: str | int) -> str:
    try:
        return str(hint(key)[0])
    except KeyError:  # An input is listed under its key sooner than left out.
        return str(key[-1])


def _value(name: str, value: Any) -> Any:
    if isinstance(value, tuple):
        sign = " – " if name.endswith("_range") else ", "
        return sign.join(f"{item:g}" if isinstance(item, float) else _value(name, item) for item in value)
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, datetime):
        return value.isoformat(" ", "minutes")
    if name in _CHOSEN and value:
        return str(CHOICES[value])
    return str(value) if name == "year" else value


def _filled_columns(columns: Iterable[tuple[str, Sequence[Any] | None]]) -> Table:
    return Table.of_known(
        *(
            Column(title, values, _AS_GIVEN if pd.api.types.is_numeric_dtype(pd.Series(values)) else "")
            for title, values in columns
            if values is not None
        )
    )


def _table(table: GivenTable) -> Table:
    def across(rows: Sequence[Model], titles: dict[str, str]) -> Table:
        return _filled_columns(
            [(title, [getattr(row, name) for row in rows]) for name, title in titles.items()]
        )

    levels = {"upper_level_m": _("Upper level, m"), "lower_level_m": _("Lower level, m")}
    match table:
        case Season():
            first = {"name": _("Period"), "days": _("Days"), "flow_m3s": _("Flow, m³/s")}
            return across(table.periods, first | levels | {"geometric_head_m": _("Geometric head, m")})
        case Curve():
            titles = {
                "blade_angle_deg": _("Blade angle, °"),
                "flow_m3s": _("Flow, m³/s"),
                "head_m": _("Head, m"),
            }
            power = {"efficiency": _("Efficiency"), "power_kw": _("Shaft power, kW")}
            return across(table.points, titles | power | {"npsh_m": _("NPSH required, m")})
        case Levels():
            return _filled_columns([(_("Water level, m"), table.level_m), (_("Volume, m³"), table.volume_m3)])
        case Series():
            times = [time if table.dated else f"{time:%H:%M}" for time in table.time]
            titles = {"demand_m3s": _("Demand, m³/s"), "price": _("Price of a kWh")} | levels
            return _filled_columns(
                [(_("Time"), times), *((title, getattr(table, name)) for name, title in titles.items())]
            )
    raise TypeError(table)
