"""A unit's correction as the user meets it: the figures stay as typed, and a table keeps its other warnings."""

from typing import Any

from planner.station.display import unit_of_size
from planner.station.file import outline
from planner.station.measures import display_unit, flow_choice
from planner.station.model import GivenTable
from planner.station.scale.mending import UnitMend
from planner.station.station import Station
from planner.station.tables.cells import with_remarks_of
from planner.text.messages import Key


def with_mend(station: Station, mend: UnitMend) -> Station:
    """An InputError where the station would then contradict itself."""
    before, whole = outline(station), mend.misreading.keys if mend.misreading.rows is None else ()
    data = _with_remarks(outline(mend.applied_to(station)), before, whole)
    flows = [key for key in whole if key[-1] in ("flow_m3s", "demand_m3s")]
    # One pump's correction does not change the unit in which the others are shown.
    if len({key[1] for key in flows if key[0] == "pumps"}) < len(station.pumps):
        flows = [key for key in flows if key[0] != "pumps"]
    for choice in filter(None, map(flow_choice, flows)):
        # The figures were typed under the unit that is shown, or else pasted with none and taken as m³/s.
        size = mend.misreading.unit.size
        if unit := unit_of_size(size, display_unit(before, choice)) or unit_of_size(size):
            data["display"] = data.get("display", {}) | {choice: unit}
    return Station.checked(data)


def _with_remarks(part: Any, before: Any, settled: tuple[Key, ...], key: Key = ()) -> Any:
    if isinstance(part, GivenTable):
        return with_remarks_of(part, before, [str(each[-1]) for each in settled if each[:-1] == key])
    if isinstance(part, dict) and isinstance(before, dict):
        return {name: _with_remarks(part[name], before.get(name), settled, (*key, name)) for name in part}
    if isinstance(part, list) and isinstance(before, list):
        pairs = enumerate(zip(part, before, strict=True))
        return [_with_remarks(*pair, settled, (*key, index)) for index, pair in pairs]
    return part
