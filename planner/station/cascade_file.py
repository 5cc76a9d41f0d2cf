"""Cascade files: TOML that names station files, or holds the stations inline."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

from planner.disk import read_bytes
from planner.station.cascade import CASCADE_FORMAT, Cascade, Offtake, too_many_lifts
from planner.station.file import outline, parse_station
from planner.station.station import Station
from planner.station.tables.building import built
from planner.station.tables.levels import read_levels
from planner.station.tables.season import for_the_whole_area, period_flows, report_blanks
from planner.station.tables.writing import columns_text, table_text
from planner.station.toml_input import Beside, parse_toml, table_source
from planner.tables import Reading, TableSource
from planner.tables.offtake import OFFTAKE
from planner.tables.periods import read_periods
from planner.tables.table import read_draft
from planner.text.messages import InputError, Key, Message, key_text, msg, refuse


def load_cascade(path: str | PathLike[str]) -> Cascade:
    """Read a cascade file, its stations and their tables. An InputError lists every fault found."""
    file = Path(path)
    return parse_cascade(read_bytes(file), str(file), file.parent)


def is_cascade(content: bytes) -> bool:
    """Whether a file has lifts, as no station file does."""
    try:
        return "lifts" in parse_toml(content, "")
    except InputError:
        return False


def parse_cascade(content: bytes, name: str, beside: Beside) -> Cascade:
    data = parse_toml(content, name)
    if isinstance(version := data.get("format"), int) and version > CASCADE_FORMAT:
        fault = msg(
            "station.newer", "format {version} is from a newer pumpplan. Update pumpplan.", version=version
        )
        raise InputError(fault.at(name))
    if "lifts" not in data and ("pumps" in data or "season" in data):
        fault = msg("cascade.station", "this is one station's file. A cascade's file has [[lifts]] blocks.")
        raise InputError(fault.at(name))
    lifts = data["lifts"] if isinstance(data.get("lifts"), list) else []
    refuse(fault.at(name) for fault in too_many_lifts(len(lifts)))
    unread: dict[Key, tuple[Message, ...]] = {}

    def fill(block: Any, key: Key, read: Callable[[Any, Key], Any]) -> None:
        if isinstance(block, dict) and key[-1] in block:
            try:
                block[key[-1]] = read(block[key[-1]], key)
            except InputError as error:
                block[key[-1]], unread[key] = False, error.messages

    def offtake(given: Any, key: Key) -> Offtake:
        years = (each.year for lift in lifts if isinstance(each := _under(lift, "station"), Station))
        return read_offtake(table_source(given, key, name, beside), next(filter(None, years), None))[0]

    for index, lift in enumerate(lifts):
        fill(lift, ("lifts", index, "station"), lambda given, key: _station(given, key, name, beside))
    for index, lift in enumerate(lifts):
        fill(lift, ("lifts", index, "offtake"), offtake)
        fill(
            _under(lift, "reach"),
            ("lifts", index, "reach", "levels"),
            lambda given, key: read_levels(table_source(given, key, name, beside))[0],
        )
    try:
        return Cascade.checked(data)
    except InputError as error:
        found = [fault for fault in error.messages if fault.code != "key.few"] or error.messages
        faults = (unread.get(fault.key, [fault.at(name)]) for fault in found)
        raise InputError(*dict.fromkeys(fault for each in faults for fault in each)) from None


def _under(block: Any, key: str) -> Any:
    return block.get(key) if isinstance(block, dict) else None


def _station(given: Any, key: Key, name: str, beside: Beside) -> Station:
    if isinstance(given, dict) and given:
        import tomli_w

        return parse_station(tomli_w.dumps(given).encode(), f"{name}, {key_text(key)}", beside)
    if not isinstance(given, str) or not given.strip():
        fault = msg("cascade.no_station", "must be a station file's name in quotes, or a block of its keys.")
        raise InputError(fault.under(*key).at(name))
    file = given.replace("\\", "/")
    if isinstance(beside, Path):
        try:
            content = read_bytes(path := beside / file)
        except InputError as error:
            faults = (msg(fault.code, "{fault}", fault=fault) for fault in error.messages)
            raise InputError(*(fault.under(*key).at(name) for fault in faults)) from None
        return parse_station(content, str(path), path.parent)
    if (file := file.rpartition("/")[2]) not in beside:
        fault = msg("toml.outside", 'upload "{file}" together with this file.', file=file)
        raise InputError(fault.under(*key).at(name))
    return parse_station(beside[file], file, beside)


def read_offtake(source: TableSource, year: int | None = None) -> tuple[Offtake, Reading]:
    """`year` gives February its days, where the table has neither days nor years."""
    draft = read_draft(source, OFFTAKE)
    slots = read_periods(draft, year)
    report_blanks(draft, "days")
    for_the_whole_area(draft)
    periods = [
        {"name": slot.name, "days": days, "flow_m3s": flow}
        | ({"month": slot.first.month, "day": slot.first.day} if slot.first else {})
        for slot, days, flow in zip(
            slots, draft.values["days"].tolist(), period_flows(draft).tolist(), strict=True
        )
    ]
    return built(Offtake, {"periods": periods}, draft)


def offtake_text(offtake: Offtake) -> str:
    fields = {"period": "name", "days": "days", "flow_m3s": "flow_m3s"}
    return columns_text(
        {name: [getattr(period, field) for period in offtake.periods] for name, field in fields.items()}
    )


def cascade_text(cascade: Cascade) -> str:
    """One self-contained cascade file."""
    import tomli_w

    keys = outline(
        cascade, lambda table: offtake_text(table) if isinstance(table, Offtake) else table_text(table)
    )
    return tomli_w.dumps({"format": CASCADE_FORMAT} | keys, multiline_strings=True)
