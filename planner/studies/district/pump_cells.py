"""A station's pumps, as a cell lists them: "Д1600-90", "2×Д1600-90" or "Д1600-90 (2 шт); Д3200-75 (1 шт)"."""

import re
from functools import cache, lru_cache

from planner.limits import MAX_PUMP_TYPES
from planner.studies.district.records import PumpGroup
from planner.studies.marking.families import Marking, read_marking, recognised
from planner.studies.selection.catalogue import shipped_catalogue

_BETWEEN = re.compile(r"[;+]|,(?!\d+(?:[/-]|$))| (?:и|va|ва|and) ")
_PIECES = r"(?:шт|ед|агр|dona|дона|ta|та|pcs|units?)\.?"
_COUNT_FIRST = re.compile(rf"(?P<count>\d{{1,3}}) ?(?:[×xх*]|{_PIECES}) ?(?P<name>.+)", re.IGNORECASE)
_COUNT_LAST = re.compile(
    rf"(?P<name>.+?)(?: ?[×xх*] ?| ?\((?=\d+ ?(?:{_PIECES})?\))|[ –—-]+(?=\d+ ?{_PIECES}))"
    rf"(?P<count>\d{{1,3}}) ?(?:{_PIECES})?\)?",
    re.IGNORECASE,
)
_MAKE = re.compile(r"(?:[ –-]*(?:[МMОO]|ЭГ|\([ГG]\))| ?[–-] ?[0-2])+$")
"""What follows a marking's figures and changes no duty, as in Д1600-90М or Д6300-80-2."""
_OLDER_END_SUCTION = re.compile(r"[КK][МM]?[ -]?(?P<flow>[1-9]\d{0,2})/(?P<head>[1-9]\d?)", re.IGNORECASE)
"""As К290/30: m³/h and m."""


@cache
def _listed() -> tuple[Marking, ...]:
    return tuple(shipped_catalogue().markings())


@lru_cache(maxsize=4096)
def pumps_in(text: str) -> tuple[PumpGroup, ...]:
    """A marking that is not known, or gives no duty, makes a group with no flow or head.

    >>> [(group.name, group.count, group.head_m) for group in pumps_in("2×D1600-90М; А40ГЦ-0,55/21 (3 шт), 24НДс")]
    [('Д1600-90', 2, 90.0), ('А40ГЦ-0,55/21', 3, 21.0), ('24НДс', None, None)]
    """
    parts = filter(None, (part.strip() for part in _BETWEEN.split(text[:400])))
    return tuple(map(_group, parts))[:MAX_PUMP_TYPES]


def _group(text: str) -> PumpGroup:
    counted = _COUNT_FIRST.fullmatch(text) or _COUNT_LAST.fullmatch(text)
    name, count = (counted["name"].strip(), int(counted["count"]) or None) if counted else (text, None)
    if older := _OLDER_END_SUCTION.fullmatch(name):
        return PumpGroup(name, count, int(older["flow"]) / 3600, float(older["head"]))
    known = next((each for each in (name, _MAKE.sub("", name)) if recognised(each)), None)
    if known is None or (marking := read_marking(known, _listed())).kind is None:
        return PumpGroup(name[:60], count)
    regulated, trimmed = marking.name.startswith("ОП"), marking.name.endswith(("а", "б"))
    return PumpGroup(
        marking.name,
        count,
        marking.flow_m3s,
        marking.head_m,
        marking.kind,
        marking.motor_kw,
        regulated,
        trimmed,
    )
