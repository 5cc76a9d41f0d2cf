"""What the user says about a table, and how to tell them what to say."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import tzinfo
from typing import Literal

from planner.tables.clock import zone_named
from planner.tables.headings import short_name, unit_kinds
from planner.tables.source import TableSource
from planner.tables.spec import ColumnSpec, TableSpec
from planner.tables.unit import Unit
from planner.tables.units import DATE_ORDERS, unit_written, usual_units
from planner.text.messages import Message, Text, label, msg, refuse, unknown_name

_OF_TIMES = ("time", "period", "date", "from", "to", "month")
IN_WORDS = {
    "": label("not in the table"),
    "running": label("running readings"),
    "totals": label("each row's own total"),
    "start": label("its start"),
    "end": label("its end"),
}
"""As the app's lists name these directions."""


@dataclass(frozen=True)
class TimeForm:
    """How the times are written, as far as the user says."""

    order: str = ""
    """"dmy" or "mdy"."""
    zone: tzinfo | None = None
    ending: bool | None = None
    """Whether a row's time is its end."""


@dataclass(frozen=True)
class Wishes:
    """Under clean names. A value's key may also be a column's header or letter."""

    source: TableSource
    spec: TableSpec
    columns: dict[str, str]
    units: dict[str, Unit]
    values: dict[str, str]
    times: TimeForm
    faults: tuple[Message, ...] = ()
    """Of what is said about the times. They are told with the table's reading, which does not depend on them."""

    @property
    def saved_columns(self) -> set[str]:
        """The fields whose columns were chosen for an earlier table."""
        return {_clean_name(key, self.spec) or key for kind, key in self.source.saved if kind == "columns"}

    @property
    def saved_units(self) -> set[str]:
        return {_clean_name(key, self.spec) or key for kind, key in self.source.saved if kind == "units"}

    def direction(self, kind: Literal["columns", "units", "values"], field: str, value: object) -> Text:
        """What to write, in the place where this table was named, to give one more direction."""
        source = self.source
        if source.entry is None and source.flags:
            pair = f"{field}={value}"
            return f"{source.flags}{kind[:-1]} " + (
                pair if re.fullmatch(r"[\w./:=+#-]+", pair) else f'"{pair}"'
            )
        if source.entry is None:
            # In the app it is chosen from a list.
            name = _clean_name(field, self.spec)
            words = (self.spec.column(name).title, *name.split(":")[1:]) if name else (field,)
            is_unit = kind == "units" and name not in _OF_TIMES
            unit = unit_written(str(value), unit_kinds(self.spec.column(name))) if name and is_unit else None
            return Message(
                "",
                "{title} → {value}",
                (("title", words), ("value", unit or IN_WORDS.get(str(value), value))),
            )
        key, file = source.entry
        parts = [f"file = {_toml(file)}" if file else 'text = """…"""']
        parts += [f"sheet = {_toml(source.sheet)}"] if source.sheet else []
        for name in ("columns", "units", "values"):
            if given := {**getattr(source, name), **({field: str(value)} if name == kind else {})}:
                pairs = (f"{_toml_key(key)} = {_toml(text)}" for key, text in given.items())
                parts.append(f"{name} = {{ {', '.join(pairs)} }}")
        return f"{key} = {{ {', '.join(parts)} }}"

    def time_direction(self, field: str, word: str) -> Text:
        """It keeps what has been said of the times already."""
        return self.direction("units", field, f"{self.source.units.get(field, '')} {word}".strip())


def _toml(text: object) -> str:
    return json.dumps(str(text), ensure_ascii=False)


def _toml_key(key: str) -> str:
    return key if re.fullmatch(r"\w+", key, re.ASCII) else _toml(key)


def field_name(spec: TableSpec, name: str) -> str:
    """A clean name as the user would type it: "flow:2" for "flow_m3s:2"."""
    column = spec.column(name)
    return short_name(column) + name.removeprefix(column.name)


def wishes_of(source: TableSource, spec: TableSpec) -> Wishes:
    faults: list[Message] = []
    columns = _by_clean_name(source.columns, spec, faults)
    units, times, of_times = {}, TimeForm(), []
    for name, text in _by_clean_name(source.units, spec, faults, _OF_TIMES).items():
        if name in _OF_TIMES:
            times, text = _time_form(text, times)
            if text and (unit := unit_written(text, ["duration"])) and name == "time":
                units[name] = unit
            elif text:
                of_times.append(_unknown_time_form(text))
        elif unit := unit_written(text, unit_kinds(spec.column(name))):
            units[name] = unit
        elif text:
            faults.append(unknown_unit(text, spec.column(name)))
    refuse(faults)
    values = {
        _clean_name(key, spec) or key.strip(): str(value).strip() for key, value in source.values.items()
    }
    return Wishes(
        source,
        spec,
        columns,
        units,
        {key: value for key, value in values.items() if value},
        times,
        tuple(of_times),
    )


def _time_form(text: str, form: TimeForm) -> tuple[TimeForm, str]:
    """The form with what this text adds to it, and the words that are left."""
    order, zone, ending, left = form.order, form.zone, form.ending, []
    for word in re.split(r"[,\s]+", re.sub(r"(?i)(?<=utc|gmt)\s*([-+])\s*", r"\1", text)):
        if unit := unit_written(word, ["order"]):
            order = next(name for name, each in DATE_ORDERS.items() if each == unit)
        elif word.lower() in ("start", "end"):
            ending = word.lower() == "end"
        elif named := zone_named(word):
            zone = named
        else:
            left.append(word)
    return TimeForm(order, zone, ending), " ".join(left).strip()


def _unknown_time_form(text: str) -> Message:
    return msg(
        "table.unit",
        '"{text}" does not say how times are written. Use dmy or mdy, start or end, and a zone such as UTC, '
        "UTC+5 or Europe/Berlin.",
        text=text[:60],
    )


def _clean_name(key: str, spec: TableSpec) -> str | None:
    short = {short_name(column): column.name for column in spec.columns}
    names = short | {column.name: column.name for column in spec.columns}
    stem, mark, tag = key.strip().partition(":")
    # One word of a name will do where no other name has it: "upper", "head".
    having = [name for option, name in short.items() if stem.lower() in option.split("_")]
    having = having if len(having) < 2 else [name for name in having if not spec.column(name).advanced]
    name = names.get(stem) or names.get(stem.lower()) or (having[0] if len(having) == 1 else None)
    return None if name is None or (mark and not spec.column(name).per_unit) else name + mark + tag.strip()


def _by_clean_name(
    given: Mapping[str, str], spec: TableSpec, faults: list[Message], also: tuple[str, ...] = ()
) -> dict[str, str]:
    found = {}
    for key, value in given.items():
        if name := _clean_name(key, spec) or (key.strip() if key.strip() in also else None):
            found[name] = str(value).strip()
        else:
            faults.append(unknown_name(key, [short_name(column) for column in spec.columns]))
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
