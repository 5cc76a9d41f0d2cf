"""The pump whose curve is traced, in the open station."""

from collections.abc import Iterator
from contextlib import suppress

from planner.saved.working_copy import ExampleCopy
from planner.station.pumps import Curve
from planner.station.season import Season
from planner.station.tables.writing import table_text
from planner.station.typed import is_number
from planner.studies.tracing.known import KnownDuty
from planner.studies.tracing.marks import Tracing
from planner.studies.tracing.review import TracingReview, review
from planner.text.messages import InputError, Key, Message, _, label, msg
from planner.ui import state, visitor
from planner.ui.tracing.keeping import KeptTracing, PumpSigns, digest


def kept_tracing(block: Key) -> KeptTracing:
    """`block` is the key of a pump or of its booster."""
    pumps = [
        PumpSigns(str(pump.get("name", "")), _source(("pumps", place, *block[2:])))
        for place, pump in enumerate(state.value_at(("pumps",)))
    ]
    return KeptTracing(
        visitor.folder().files, state.STATION.copy.id, pumps, int(block[1]), _is_booster(block)
    )


def source_of(curve: Curve) -> str:
    return digest(table_text(curve).encode())


def _source(block: Key) -> str:
    if plate := _nameplate(block):
        return digest(f"{plate.flow_m3s:.6g} {plate.head_m:.6g}".encode())
    curve = state.value_at((*block, "curve"))
    return source_of(curve) if isinstance(curve, Curve) else ""


def _positive(key: Key) -> float | None:
    value = state.value_at(key)
    return float(value) if is_number(value) and value > 0 else None


def _nameplate(block: Key) -> KnownDuty | None:
    flow, head, npsh = (_positive((*block, "rated", name)) for name in ("flow_m3s", "head_m", "npsh_m"))
    return KnownDuty.of_nameplate(flow, head, npsh) if flow and head else None


def _known(block: Key) -> KnownDuty | None:
    """The nameplate, or the present curve, or else the demand. A curve that this tracing gave proves nothing."""
    if plate := _nameplate(block):
        return plate
    curve, season = state.value_at((*block, "curve")), state.value_at(("season",))
    if isinstance(curve, Curve) and source_of(curve) != kept_tracing(block).read().made:
        with suppress(InputError):
            return KnownDuty.of_curve(curve)
    if isinstance(season, Season) and (greatest := float(season.column("flow_m3s").max())):
        units = max(int(_positive((*block[:2], "count")) or 1), 1)
        return KnownDuty.of_demand(greatest, units, len(state.value_at(("pumps",))) > 1)
    return None


def _is_booster(block: Key) -> bool:
    return block[-1] == "booster"


def own_the_station() -> None:
    """An example has no place in the folder, so a picture makes the user's own copy of it."""
    if isinstance(state.STATION.copy, ExampleCopy):
        state.add_station(state.draft() | {"name": _("{name} (my copy)", name=state.value_at(("name",)))})


def review_for(block: Key, tracing: Tracing) -> TracingReview:
    found = review(tracing, _known(block))
    if found.curve:
        found.doubts += _losses(block, found.curve)
        if any(state.value_at((*block, name)) for name in ("trim", "head_wear", "efficiency_wear")):
            found.findings.append(label("The pump's trim and wear are applied on top of this curve."))
    return found


def _losses(block: Key, curve: Curve) -> Iterator[Message]:
    def has_npsh(given: object) -> bool:
        return isinstance(given, Curve) and any(point.npsh_m is not None for point in given.points)

    had_npsh = has_npsh(state.value_at((*block, "curve"))) or state.value_at((*block, "rated", "npsh_m"))
    if had_npsh and not has_npsh(curve):
        yield msg("tracing.no_npsh", "The pump has an NPSH now, and will have none unless you trace it too.")


def give_curve(block: Key, curve: Curve, flow_unit: str) -> None:
    """As one change, so that one Undo takes it back. The nameplate's kind of pump stays."""
    state.STATION.collect()
    kind = None if _is_booster(block) else state.value_at((*block, "rated", "kind"))
    state.STATION.set_aside((*block, "rated"))
    state.put((*block, "curve"), curve)
    state.put(("display", "pump_flow"), flow_unit)
    if kind:
        state.put((*block, "kind"), kind)
    state.STATION.sync()
