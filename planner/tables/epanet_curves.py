"""The pumps' curves in an EPANET input file, as a table."""

import math
import re
from collections import defaultdict

import numpy as np

from planner.formulas.pump_laws import typical_head
from planner.tables.grid import Grid, Row
from planner.text.messages import InputError, Message, msg

_SECTION = re.compile(r"(?im)^\s*\[(?:JUNCTIONS|PUMPS|CURVES|PIPES)\]\s*(?:;.*)?$")
_IN_FEET = {"CFS": "cfs", "GPM": "gpm", "MGD": "mgd", "IMGD": "imgd", "AFD": "acre-ft/day"}
_IN_METRES = {"LPS": "L/s", "LPM": "L/min", "MLD": "ML/day", "CMH": "m3/h", "CMD": "m3/day", "CMS": "m3/s"}
_USUAL_EFFICIENCY = 75.0
"""EPANET's, where the file gives none."""
_SHARES = np.linspace(0, 1, 41)

_Points = list[tuple[float, float]]
_Sections = dict[str, list[tuple[int, list[str]]]]


def is_epanet(text: str) -> bool:
    return "[" in text and bool(_SECTION.search(text))


def epanet_grid(text: str, wanted: str) -> Grid:
    """A row for each point. `wanted` is the pump that the user has chosen, if any."""
    sections = _sections(text)
    curves: dict[str, _Points] = defaultdict(list)
    for line, words in sections["CURVES"]:
        curves[words[0]].append((_number(words, 1, line), _number(words, 2, line)))
    pumps, warnings = {}, {}
    for line, (name, *words) in sections["PUMPS"]:
        keys = {key.upper(): value for key, value in zip(words[2::2], words[3::2], strict=False)}
        for _line, (link, *status) in sections["STATUS"]:
            if link == name and status and status[0][:1].isdigit():
                keys["SPEED"] = status[0]
        if "HEAD" not in keys and name.casefold() == wanted.casefold():
            raise InputError(
                msg("table.no_curve", "pump {pump} has only a power in this file, and no curve.", pump=name)
            )
        if "HEAD" in keys:
            heads = _named(curves, keys["HEAD"], line)
            pumps[name], warnings[name] = _pump(name, heads, _efficiency(sections, curves, name), keys)
    if not pumps:
        raise InputError(msg("table.no_curve", "no pump of this EPANET file has a curve of head."))
    if not wanted and len(set(pumps.values())) == 1:
        pumps = dict(list(pumps.items())[:1])
    chosen = [name for name in pumps if name.casefold() == wanted.casefold() or len(pumps) == 1]
    rows: list[Row] = [
        _header(sections),
        *((name, *point) for name, points in pumps.items() for point in points),
    ]
    return Grid(
        rows, list(range(len(rows))), warnings=tuple(each for name in chosen for each in warnings[name])
    )


def _sections(text: str) -> _Sections:
    """Each section's lines, with their numbers, as words."""
    sections: _Sections = defaultdict(list)
    name = ""
    for number, line in enumerate(text.splitlines(), 1):
        line = line.partition(";")[0].strip()
        if line.startswith("["):
            name = line.strip("[] ").upper()
        elif line and name in ("PUMPS", "CURVES", "ENERGY", "OPTIONS", "STATUS"):
            sections[name].append((number, [word.strip('"') for word in re.findall(r'"[^"]*"|\S+', line)]))
    return sections


def _unreadable(line: int) -> InputError:
    return InputError(msg("table.epanet", "line {line} of this EPANET file cannot be read.", line=line))


def _number(words: list[str], place: int, line: int) -> float:
    try:
        if math.isfinite(number := float(words[place])):
            return number
    except (IndexError, ValueError):
        pass
    raise _unreadable(line)


def _named(curves: dict[str, _Points], name: str, line: int) -> _Points:
    if name not in curves:
        fault = msg(
            "table.epanet",
            'line {line} names the curve "{name}", which the file lacks.',
            line=line,
            name=name,
        )
        raise InputError(fault)
    return curves[name]


def _header(sections: _Sections) -> Row:
    line, unit = next(
        ((at, words[-1].upper()) for at, words in sections["OPTIONS"] if words[0].upper() == "UNITS"),
        (0, "GPM"),
    )
    if unit not in _IN_FEET | _IN_METRES:
        raise _unreadable(line)
    return (
        "pump",
        f"flow ({(_IN_FEET | _IN_METRES)[unit]})",
        f"head ({'ft' if unit in _IN_FEET else 'm'})",
        "efficiency (%)",
    )


def _efficiency(sections: _Sections, curves: dict[str, _Points], pump: str) -> _Points | float:
    """The pump's own curve, or else the one figure for all pumps."""
    found = _USUAL_EFFICIENCY
    for line, words in sections["ENERGY"]:
        upper = [word.upper()[:4] for word in words]
        if upper[:1] + upper[2:3] == ["PUMP", "EFFI"] and words[1] == pump:
            return _named(curves, words[-1], line)
        if upper[:2] == ["GLOB", "EFFI"]:
            found = _number(words, 2, line)
    return found


def _pump(
    name: str, heads: _Points, efficiency: _Points | float, keys: dict[str, str]
) -> tuple[tuple[Row, ...], list[Message]]:
    warnings = [
        msg(
            "table.epanet_motor",
            "EPANET's efficiency includes the motor's losses. Set motor_efficiency = 1, or they count twice.",
        )
    ]
    if len(heads) == 1:
        warnings.append(
            msg(
                "table.epanet_point",
                "pump {pump} has one point, and its curve is estimated from that, as EPANET does.",
                pump=name,
            )
        )
    if isinstance(efficiency, float):
        warnings.append(
            msg(
                "table.epanet_efficiency",
                "pump {pump} has no curve of efficiency, so the file's {value:g} % holds at every flow.",
                pump=name,
                value=efficiency,
            )
        )
    if keys.get("SPEED", "1").rstrip("0").rstrip(".") != "1" or "PATTERN" in keys:
        warnings.append(
            msg(
                "table.epanet_speed",
                "the file sets the speed of pump {pump}. Its curve is taken at full speed.",
                pump=name,
            )
        )
    heads = _as_epanet_draws(heads)
    first, last = heads[0][0], heads[-1][0]
    given = [(first, efficiency)] if isinstance(efficiency, float) else efficiency
    # Beyond the ends of its curve, EPANET keeps the nearest efficiency. It never lets one fall below 1 %.
    ends = [(first, given[0][1])] * (first < given[0][0]) + [(last, given[-1][1])] * (last > given[-1][0])
    of_head = dict(heads)
    of_efficiency = {flow: max(value, 1.01) if flow else value for flow, value in (*given, *ends)}
    flows = sorted({*of_head, *of_efficiency})
    return tuple((flow, of_head.get(flow, ""), of_efficiency.get(flow, "")) for flow in flows), warnings


def _as_epanet_draws(points: _Points) -> _Points:
    """One point, or three from no flow, stand for H = A − B·Q^C.

    >>> [(round(flow), round(head, 6)) for flow, head in _as_epanet_draws([(0, 40), (10, 38), (20, 24)])[::20]]
    [(0, 40.0), (14, 35.0), (27, 0.0)]
    """
    if len(points) == 1:
        flow, head = points[0]
        points = [(share * flow, head * typical_head("centrifugal", share)) for share in (0.0, 1.0, 2.0)]
    if len(points) != 3 or points[0][0] != 0:
        return points
    (_none, top), (flow, head), (more, less) = points
    if not (0 < flow < more and top > head > less > -1e-9):
        return points
    power = math.log((top - less) / (top - head)) / math.log(more / flow)
    with np.errstate(over="ignore"):
        greatest = min(flow * np.power(top / (top - head), 1 / power), 10 * more)
    flows = greatest * _SHARES
    return list(
        zip(flows.tolist(), (top - (top - head) * (flows / flow) ** power).clip(0).tolist(), strict=True)
    )
