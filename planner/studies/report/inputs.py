"""Everything that the user gave, under the titles that the app's fields have."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import pandas as pd

from planner.documents import Attachment, Block, Column, Document, Remark, Section, Table
from planner.station.keys import KeySpec, key_spec
from planner.station.model import GivenTable, Model
from planner.station.pumps import Curve
from planner.station.season import RATIONING, Season
from planner.station.series import PRICES_KEY, SERIES_KEY, Timed
from planner.station.station import Station
from planner.station.storage import Levels
from planner.station.tables.writing import titled_columns
from planner.tables.blank import header_of
from planner.tables.kinds import SEASON
from planner.text.messages import Key, _, listing, number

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


@dataclass(frozen=True, eq=False)
class _Part:
    title: str
    content: Table | list[tuple[str, float | str]]
    """A table, or titles with their values."""
    key: Key = ()
    """That of a table which the user gave as one."""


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
    sheet = {SERIES_KEY: _("Series"), PRICES_KEY: _("Prices")}.get(key)
    if sheet and len(table) > _MOST_SERIES_ROWS:
        yield Remark(
            _(
                "The first 24 of {rows:,} rows. The workbook's {sheet} sheet has them all.",
                rows=len(table),
                sheet=sheet,
            )
        )
        yield table.first(_FIRST_SERIES_ROWS)
    else:
        yield table
    if sheet:
        yield Attachment(sheet, lambda: table)
    elif key == ("season",):
        yield Attachment(_("Season"), lambda: _filled_columns(titled_columns(station.needs_season()).items()))


def _parts(station: Station) -> list[_Part]:
    given = _given(station, key_spec(Station), but=("format", "name", "notes", "accepted", "display", "log"))
    return list(_block(given, ""))


def _given(model: Model, block: KeySpec, but: Sequence[str] = ()) -> dict[KeySpec, Any]:
    """Keys left at their defaults are left out, but for the few that a reader would look for."""
    values = {spec: getattr(model, spec.attribute) for name, spec in block.keys.items() if name not in but}
    return {
        spec: value
        for spec, value in values.items()
        if value is not None
        and (isinstance(value, Model) or value != spec.default or spec.name in _SHOWN_AT_DEFAULT)
    }


def _block(given: dict[KeySpec, Any], title: str) -> Iterator[_Part]:
    if values := [(spec.heading, _value(spec, value)) for spec, value in given.items() if spec.is_value]:
        yield _Part(title or _("Station"), values)
    yield from _inner_parts(given, title)


def _inner_parts(given: dict[KeySpec, Any], title: str) -> Iterator[_Part]:
    for spec, value in given.items():
        heading = " › ".join(filter(None, (title, spec.heading)))
        if isinstance(value, GivenTable):
            yield _Part(heading, _table(value), spec.path)
        elif isinstance(value, Model):
            yield from _block(_given(value, spec), heading)
        elif not spec.is_value:
            yield from _list(value, spec, heading)


def _list(items: Sequence[Any], block: KeySpec, title: str) -> Iterator[_Part]:
    if block.path in (("pumps",), ("scenarios",)):
        for item in items:
            heading = _("Pump {pump}", pump=item.name) if block.name == "pumps" else f"{title} › {item.name}"
            yield from _block(_given(item, block, but=("name",)), heading)
        return
    rows = [_given(item, block) for item in items]
    columns = [
        (spec.heading, [_value(spec, getattr(item, spec.attribute)) for item in items])
        for spec in block.keys.values()
        if spec.is_value and any(spec in row for row in rows)
    ]
    yield _Part(title, _filled_columns(columns))
    for place, row in enumerate(rows, 1):
        yield from _inner_parts(row, f"{title} {place}")


def _value(spec: KeySpec, value: Any) -> Any:
    if isinstance(value, tuple):
        items = (number(item, "g") if isinstance(item, float) else _value(spec, item) for item in value)
        return " – ".join(items) if spec.is_pair else listing(items)
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, datetime):
        return value.isoformat(" ", "minutes")
    return str(value) if spec.name == "year" else spec.choices.get(value, value)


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
            rationing = {name: header_of(SEASON.column(name)) for name in RATIONING}
            return across(
                table.periods, first | levels | {"geometric_head_m": _("Geometric head, m")} | rationing
            )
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
        case Timed():
            times = [time if table.dated else f"{time:%H:%M}" for time in table.time]
            titles = {"demand_m3s": _("Demand, m³/s"), "price": _("Price of a kWh")} | levels
            titles |= {"utc_offset_h": _("Offset from UTC"), "clock_shift_h": _("Summer time")}
            return _filled_columns(
                [(_("Time"), times), *((title, getattr(table, name, None)) for name, title in titles.items())]
            )
    raise TypeError(table)
