"""The unit in which each number of a draft is shown."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, get_args

from planner.station.display import FlowUnit, flow_unit
from planner.station.keys import KeySpec, Typed
from planner.station.pumps import Curve
from planner.station.season import Season
from planner.station.tables.rows import column_spec
from planner.station.typed import TYPED, Measure, is_number, is_round, is_unread
from planner.tables import ColumnSpec
from planner.tables.headings import clean_unit
from planner.tables.units import NO_UNIT, base_unit, unit_written
from planner.text.messages import Key

_EFFICIENCIES = ("efficiency", "motor_efficiency", "drive_efficiency")
_SHARES = (
    "head_wear",
    "efficiency_wear",
    "wear",
    "fouling",
    "flow_band",
    "accept_shortfall",
    "speed_range",
    "preferred_range",
    "trim",
    "upkeep_share",
    "maintenance_share",
    "discount_rate",
    "motor_reserve",
)
_FLOWS = ("flow_m3s", "demand_m3s", "inflow_m3s", "below_inflow_m3s", "max_flow_m3s", "max_flow_change_m3s")


def _percent(efficiency: bool = False) -> Measure:
    return Measure(base_unit("fraction"), unit_written("%", ["fraction"]), efficiency=efficiency)


def plain_measure(data: Mapping[str, Any], key: Key, spec: KeySpec | ColumnSpec) -> Measure:
    """In the unit that the key's name ends in."""
    if isinstance(spec, ColumnSpec):
        return Measure(clean_unit(spec))
    if any(typed.in_percent for typed in spec.annotated(Typed)):
        return _percent(spec.name in _EFFICIENCIES)
    unit = NO_UNIT if "_per_" in spec.name else clean_unit(column_spec(spec))
    return Measure(unit, whole=(spec.item or spec).kind is int)


def station_measure(data: Mapping[str, Any], key: Key, spec: KeySpec | ColumnSpec) -> Measure:
    """In the user's own unit. The key of a table's column is the table's, with the column's name."""
    plain = plain_measure(data, key, spec)
    if spec.name in (*_EFFICIENCIES, *_SHARES):
        return _percent(spec.name in _EFFICIENCIES)
    if key[:1] == ("limits",):
        return Measure(base_unit("volume" if spec.name == "water_m3" else "energy"))
    if spec.name == "diameter_m":
        return Measure(plain.stored, unit_written(display_unit(data, "diameter"), ["length"]))
    if spec.name in _FLOWS and (choice := flow_choice(key)):
        return Measure(plain.stored, flow_unit(display_unit(data, choice)))
    return replace(plain, height=spec.name.endswith(("level_m", "head_m", "lift_m", "bottom_m")))


def flow_choice(key: Key) -> str | None:
    """The key of [display] that gives the unit of the flows under this key."""
    if key[0] == "pumps":
        return "pump_flow"
    return "demand" if key[0] in ("season", "schedule", "storage", "sump") else None


def display_unit(data: Mapping[str, Any], choice: str) -> str:
    """
    >>> display_unit({"pumps": [{"rated": {"flow_m3s": 2000 / 3600}}]}, "pump_flow")
    'm3/h'
    """
    chosen = data.get("display", {}).get(choice)
    if choice == "diameter":
        return "m" if chosen == "m" else "mm"
    if chosen in get_args(FlowUnit):
        return str(chosen)
    flows = list(_flows(data.get("pumps" if choice == "pump_flow" else "season")))
    return "m3/h" if not all(map(is_round, flows)) and all(is_round(3600 * q) for q in flows) else "m3/s"


def _flows(part: Any) -> Iterator[float]:
    if isinstance(part, Curve | Season):
        yield from (row.flow_m3s for row in (part.points if isinstance(part, Curve) else part.periods))
    elif is_unread(part):
        yield from _flows(part[TYPED])
    elif isinstance(part, dict | list):
        for name, item in part.items() if isinstance(part, dict) else enumerate(part):
            yield from [item] if name == "flow_m3s" and is_number(item) else _flows(item)
