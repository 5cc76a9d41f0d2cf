"""One mode of the plan, worked from its flow to its electric power."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from planner.documents import Block, Column, Section, Sum, Table, worked
from planner.documents.working import FLOW, METRES, POWER, RESISTANCE
from planner.formulas.pump_laws import TYPICAL_SHAPES
from planner.hydraulics.curves import unit_curve
from planner.hydraulics.modes import describe_mode
from planner.hydraulics.pipes import Resistance, branch_resistance, main_resistance, system_head
from planner.operation.season.plan import SeasonPlan
from planner.station.pumps import TYPICAL_DRIVE_EFFICIENCY, TYPICAL_MOTOR_EFFICIENCY, Pump, Rated
from planner.station.station import Station
from planner.studies.heads.working import round_flows, three_lifts
from planner.text.messages import Message, _, label


def peak_period(plan: SeasonPlan) -> int:
    """Of the periods in which something runs, the one of greatest demand."""
    running = np.unique(plan.modes["period_index"])
    return int(running[plan.heads.periods["flow_m3s"].to_numpy()[running].argmax()])


def mode_working(station: Station, plan: SeasonPlan) -> Iterator[Block]:
    """For a plan in which something runs."""
    period = peak_period(plan)
    index: Any = plan.modes.loc[plan.modes["period_index"] == period, "flow_m3s"].idxmax()
    mode: Any = plan.modes.loc[index].to_dict()
    duties: list[Any] = plan.duties[plan.duties["mode_index"] == index].to_dict("records")
    lift, flow = station.needs_season().periods[period].lift_m, mode["flow_m3s"]
    yield label(
        "The greatest flow of the busiest period is worked here: {period}, with {mode} at a geometric head "
        "of {lift:g} m. A unit's flow q is where its curve crosses the system curve, and is found by trial.",
        period=mode["period"],
        mode=describe_mode(mode["units"], mode["speed"], mode["blade_angle_deg"], mode["valved_flow_m3s"]),
        lift=lift,
    )
    flows = Sum("n·q", [{"n": duty["units"], "q": duty["flow_m3s"]} for duty in duties])
    yield worked(label("Flow of the station"), "Q = Σn·q", {"Σn·q": flows}, flow, FLOW)
    main = main_resistance(station)
    yield from _resistance(label("Resistance of the main"), "Km", "Q", main, flow)
    powers = []
    for duty in duties:
        pump = station.pumps[station.pump_index(duty["pump"])]
        needed = _system_head(branch_resistance(station, pump), main, lift, duty, flow)
        yield Section(
            label("One unit of pump {pump}, at q = {flow:.5g} m³/s", pump=pump.name, flow=duty["flow_m3s"]),
            [*needed, *_on_the_curve(pump, duty), *_power(pump, duty)],
        )
        powers.append({"n": duty["units"], "P₁": duty["shaft_kw"] / pump.wire_to_shaft})
    title = label("Electric power of the station")
    yield worked(title, "P = Σn·P₁", {"Σn·P₁": Sum("n·P₁", powers)}, mode["power_kw"], POWER)


def _resistance(title: Message, symbol: str, of: str, line: Resistance, flow: float) -> Iterator[Block]:
    """Nothing, where K is the one given."""
    k = line.equivalent_k(flow)
    if line.pipes:
        title = label("{title}, from the loss h in its pipes at this flow", title=title)
        yield worked(title, f"{symbol} = h / {of}²", {"h": k * flow**2, of: flow}, k, RESISTANCE)
    elif line.k and line.factor != 1:
        title = label("{title}, with the fouling φ", title=title)
        yield worked(title, f"{symbol} = K·(1 + φ)", {"K": line.k, "φ": line.factor - 1}, k, RESISTANCE)


def _system_head(
    branch: Resistance, main: Resistance, lift: float, duty: Any, flow: float
) -> Iterator[Block]:
    own = duty["flow_m3s"]
    yield from _resistance(label("Resistance of its own pipes"), "Kb", "q", branch, own)
    formula = "H = Hg" + (" + Kb·q²" if branch else "") + (" + Km·Q²" if main else "")
    symbols = {"Hg": lift, "Kb": branch.equivalent_k(own), "q": own, "Km": main.equivalent_k(flow), "Q": flow}
    title = label("Head that the system needs (Kb: the unit's own pipes; Km: the main)")
    valve = duty["valve_loss_m"]
    yield worked(title, formula, symbols, duty["head_m"] - valve, METRES, ".3f")
    if valve:
        heads = {"Hp": duty["head_m"], "H": duty["head_m"] - valve}
        title = label("Head lost in the valve. From here on, H is the pump's own head Hp")
        yield worked(title, "hv = Hp − H", heads, valve, METRES, ".3f")


def _on_the_curve(pump: Pump, duty: Any) -> Iterator[Block]:
    speed, flow = duty["speed"], duty["flow_m3s"]
    full = unit_curve(pump).at(np.array([flow / speed]), np.ones(1), np.array([duty["blade_angle_deg"]]))
    head, efficiency = float(full.head[0]), float(full.efficiency[0])
    symbols, slowed = {"q": flow, "s": speed, "H₁": head, "η₁": efficiency}, "₁" if speed != 1 else ""
    if slowed:
        title = label("Flow of the similar point at the curve's own speed, for the relative speed s")
        yield worked(title, "q₁ = q / s", symbols, flow / speed, FLOW)
    if pump.rated and not pump.booster:
        yield from _estimated(pump, pump.rated, slowed, flow / speed, head, efficiency)
    else:
        yield label(
            "At {flow:.5g} m³/s the unit's curve gives a head of {head:.3f} m and an efficiency of {efficiency:.4f}.",
            flow=flow / speed,
            head=head,
            efficiency=efficiency,
        )
    if slowed:
        yield worked(label("Head at that speed"), "H = s²·H₁", symbols, duty["head_m"], METRES, ".3f")
        title = label("Efficiency at that speed")
        yield worked(title, "η = 1 − (1 − η₁) / s^0.1", symbols, duty["efficiency"], spec=".4f")


def _estimated(
    pump: Pump, rated: Rated, index: str, flow: float, head: float, efficiency: float
) -> Iterator[Block]:
    shutoff, fall = TYPICAL_SHAPES[rated.kind][:2]
    symbols = {
        f"q{index}": flow,
        "qr": rated.flow_m3s,
        "Hr": rated.head_m,
        "ηr": rated.efficiency,
        "x": flow / (rated.flow_m3s * pump.trim),
        "a": shutoff,
        "b": fall,
        "(d/D)": pump.trim,
        "m": pump.in_series,
        "wH": pump.head_wear,
        "wη": pump.efficiency_wear,
    }
    formula = f"x = q{index} / qr" + (" / (d/D)" if pump.trim != 1 else "")
    yield worked(label("Share of the rated flow qr"), formula, symbols, symbols["x"])

    factors = {"·(d/D)²": pump.trim != 1, "·m": pump.in_series != 1, "·(1 − wH)": pump.head_wear != 0}
    formula = f"H{index} = Hr·(a − (a − 1)·x²)" + "".join(
        factor for factor, applies in factors.items() if applies
    )
    yield worked(label("Head that the estimated curve gives"), formula, symbols, head, METRES, ".3f")

    formula = f"η{index} = ηr·(1 − b·(x − 1)²)" + ("·(1 − wη)" if pump.efficiency_wear else "")
    if efficiency < 1:  # A pump that is better than its curve stops at 1, which the formula does not show.
        yield worked(label("Efficiency on that curve"), formula, symbols, efficiency, spec=".4f")
    yield label("Hr and ηr are the rated head and efficiency; a and b are typical of the pump's kind.")
    if any(factors.values()) or pump.efficiency_wear:
        yield label("d/D is the trim, m the number of pumps in series, and wH and wη are the wear.")


def _power(pump: Pump, duty: Any) -> Iterator[Block]:
    shaft = duty["shaft_kw"]
    symbols = {
        "q": duty["flow_m3s"],
        "H": duty["head_m"],
        "η": duty["efficiency"],
        "N": shaft,
        "ηm": pump.motor_efficiency or TYPICAL_MOTOR_EFFICIENCY,
        "ηd": pump.drive_efficiency or TYPICAL_DRIVE_EFFICIENCY,
    }
    yield worked(label("Shaft power"), "N = 9.81·q·H / η", symbols, shaft, POWER)
    if pump.speed_range:
        title = label("Electric power, with the efficiencies of the motor and the drive")
        formula = "P₁ = N / (ηm·ηd)"
    else:
        title, formula = label("Electric power, with the motor's efficiency"), "P₁ = N / ηm"
    yield worked(title, formula, symbols, shaft / pump.wire_to_shaft, POWER)


def system_curves(station: Station, plan: SeasonPlan, pump: Pump) -> list[Block]:
    units = pump.count or pump.installed
    duties = plan.duties.loc[plan.duties["pump"] == pump.name, "flow_m3s"]
    flows = round_flows(units * (duties.max() if len(duties) else unit_curve(pump).trace().flow.max()))
    heads = (
        Column(_("Head at {lift}, m", lift=name), system_head(station, pump, units, flows, lift), ".3f")
        for name, lift in three_lifts(plan.heads).items()
    )
    return [
        label(
            "The head that the system needs at the three lifts, with {mode} running alone.",
            mode=describe_mode({pump.name: units}, {}, {}),
        ),
        Table(
            Column(_("Flow, m³/s"), flows, "g"),
            Column(_("Flow of one unit, m³/s"), flows / units, ".5g"),
            *heads,
        ),
    ]
