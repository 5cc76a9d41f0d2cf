"""The pump whose curve is traced, in the open station."""

from collections.abc import Iterator

from planner.saved.working_copy import ExampleCopy
from planner.station.pumps import Curve
from planner.station.typed import is_number
from planner.studies.tracing.marks import Tracing
from planner.studies.tracing.review import TracingReview, review
from planner.studies.tracing.slips import RatedDuty
from planner.text.messages import Key, Message, _, label, msg
from planner.ui import state, visitor
from planner.ui.tracing.keeping import KeptTracing


def kept_tracing(block: Key) -> KeptTracing:
    """`block` is the key of a pump or of its booster."""
    names = [str(pump.get("name", "")) for pump in state.value_at(("pumps",))]
    return KeptTracing(
        visitor.folder().files, state.STATION.copy.id, names, int(block[1]), _is_booster(block)
    )


def _is_booster(block: Key) -> bool:
    return block[-1] == "booster"


def own_the_station() -> None:
    """An example has no place in the folder, so a picture makes the user's own copy of it."""
    if isinstance(state.STATION.copy, ExampleCopy):
        state.add_station(state.draft() | {"name": _("{name} (my copy)", name=state.value_at(("name",)))})


def review_for(block: Key, tracing: Tracing) -> TracingReview:
    plate = [state.value_at((*block, "rated", name)) for name in RatedDuty._fields]
    found = review(
        tracing, RatedDuty(*plate) if all(is_number(each) and each > 0 for each in plate) else None
    )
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
