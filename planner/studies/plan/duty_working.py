"""The note's section on duty points: one mode worked in full, then the curves and every duty of the plan."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from planner.documents.grid import Grid
from planner.documents.note.blocks import Block, Section, Subheading
from planner.documents.note.working import Term, total, worked
from planner.formulas.constants import GRAVITY
from planner.hydraulics.curves import unit_curve
from planner.hydraulics.modes import describe_mode
from planner.hydraulics.pipes import Resistance, branch_resistance, main_resistance, system_head
from planner.hydraulics.sheets import TYPICAL_SHAPES
from planner.operation.season.plan import SeasonPlan
from planner.station.pumps import TYPICAL_DRIVE_EFFICIENCY, TYPICAL_MOTOR_EFFICIENCY, Pump, Rated
from planner.station.station import Station
from planner.studies.heads.document import FLOW, METRES, RESISTANCE, round_flows, three_lifts
from planner.studies.plan.document import duties_grid
from planner.studies.plan.pump_charts import duty_chart, efficiency_chart, power_chart
from planner.text.messages import Message, _, label

POWER = label("kW")


def peak_period(plan: SeasonPlan) -> int:
    """Of the periods in which something runs, the one of greatest demand."""
    running = np.unique(plan.modes["period_index"])
    return int(running[plan.heads.periods["flow_m3s"].to_numpy()[running].argmax()])


def duty_section(station: Station, plan: SeasonPlan) -> Section:
    blocks = [] if plan.modes.empty else [*_worked_mode(station, plan), *_curves(station, plan)]
    return Section(label("Duty points"), blocks)


def _worked_mode(station: Station, plan: SeasonPlan) -> Iterator[Block]:
    period = peak_period(plan)
    index: Any = plan.modes.loc[plan.modes["period_index"] == period, "flow_m3s"].idxmax()
    mode: Any = plan.modes.loc[index].to_dict()
    duties: list[Any] = plan.duties[plan.duties["mode_index"] == index].to_dict("records")
    lift = station.needs_season().periods[period].lift_m
    yield label(
        "The greatest flow of the busiest period is worked here: {period}, with {mode} at a geometric head "
        "of {lift:g} m. A unit's flow q is where its curve crosses the system curve, and is found by trial.",
        period=mode["period"],
        mode=describe_mode(mode["units"], mode["speed"], mode["blade_angle_deg"]),
        lift=lift,
    )
    flows = total(Term.of(duty["units"]) * duty["flow_m3s"] for duty in duties)
    yield worked(label("Flow of the station"), "Q = Σn·q", flows, mode["flow_m3s"], FLOW)
    main = main_resistance(station)
    yield from _resistance(label("Resistance of the main"), "Km", "Q", main, mode["flow_m3s"])
    powers = []
    for duty in duties:
        pump = station.pumps[station.pump_index(duty["pump"])]
        yield Subheading(
            label("One unit of pump {pump}, at q = {flow:.5g} m³/s", pump=pump.name, flow=duty["flow_m3s"])
        )
        yield from _system_head(branch_resistance(station, pump), main, lift, duty, mode["flow_m3s"])
        yield from _on_the_curve(pump, duty)
        yield from _power(pump, duty)
        powers.append(Term.of(duty["units"]) * (duty["shaft_kw"] / pump.wire_to_shaft))
    yield worked(label("Electric power of the station"), "P = Σn·P₁", total(powers), mode["power_kw"], POWER)


def _resistance(title: Message, symbol: str, of: str, line: Resistance, flow: float) -> Iterator[Block]:
    """Nothing, where K is the one given."""
    k = line.equivalent_k(flow)
    if line.pipes:
        title = label("{title}, from the loss h in its pipes at this flow", title=title)
        yield worked(title, f"{symbol} = h / {of}²", Term.of(k * flow**2) / Term.of(flow) ** 2, k, RESISTANCE)
    elif line.k and line.factor != 1:
        title = label("{title}, with the fouling φ", title=title)
        yield worked(title, f"{symbol} = K·(1 + φ)", line.k * (Term.of(1) + (line.factor - 1)), k, RESISTANCE)


def _system_head(
    branch: Resistance, main: Resistance, lift: float, duty: Any, flow: float
) -> Iterator[Block]:
    yield from _resistance(label("Resistance of its own pipes"), "Kb", "q", branch, duty["flow_m3s"])
    formula, term = "H = Hg", Term.of(lift)
    for line, symbols, at in ((branch, "Kb·q²", duty["flow_m3s"]), (main, "Km·Q²", flow)):
        if line:
            formula, term = f"{formula} + {symbols}", term + line.equivalent_k(at) * Term.of(at) ** 2
    title = label("Head that the system needs (Kb: the unit's own pipes; Km: the main)")
    yield worked(title, formula, term, duty["head_m"], METRES, ".3f")


def _on_the_curve(pump: Pump, duty: Any) -> Iterator[Block]:
    speed, flow = duty["speed"], duty["flow_m3s"]
    full = unit_curve(pump).at(np.array([flow / speed]), np.ones(1), np.array([duty["blade_angle_deg"]]))
    head, efficiency = float(full.head[0]), float(full.efficiency[0])
    slowed = "₁" if speed != 1 else ""
    if slowed:
        title = label("Flow of the similar point at the curve's own speed, for the relative speed s")
        yield worked(title, "q₁ = q / s", Term.of(flow) / speed, flow / speed, FLOW)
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
        term = Term.of(speed) ** 2 * head
        yield worked(label("Head at that speed"), "H = s²·H₁", term, duty["head_m"], METRES, ".3f")
        term = 1 - (1 - Term.of(efficiency)) / Term.of(speed) ** 0.1
        title = label("Efficiency at that speed")
        yield worked(title, "η = 1 − (1 − η₁) / s^0.1", term, duty["efficiency"], spec=".4f")


def _estimated(
    pump: Pump, rated: Rated, index: str, flow: float, head: float, efficiency: float
) -> Iterator[Block]:
    shutoff, fall = TYPICAL_SHAPES[rated.kind][:2]
    share = flow / (rated.flow_m3s * pump.trim)
    formula, term = f"x = q{index} / qr", Term.of(flow) / rated.flow_m3s
    if pump.trim != 1:
        formula, term = f"{formula} / (d/D)", term / pump.trim
    yield worked(label("Share of the rated flow qr"), formula, term, share)

    formula = f"H{index} = Hr·(a − (a − 1)·x²)"
    term = rated.head_m * (shutoff - Term.of(shutoff - 1) * Term.of(share) ** 2)
    for applies, symbols, factor in (
        (pump.trim != 1, "(d/D)²", Term.of(pump.trim) ** 2),
        (pump.in_series != 1, "m", Term.of(pump.in_series)),
        (pump.head_wear != 0, "(1 − wH)", 1 - Term.of(pump.head_wear)),
    ):
        if applies:
            formula, term = f"{formula}·{symbols}", term * factor
    yield worked(label("Head that the estimated curve gives"), formula, term, head, METRES, ".3f")

    formula = f"η{index} = ηr·(1 − b·(x − 1)²)"
    term = rated.efficiency * (1 - fall * (Term.of(share) - 1) ** 2)
    if pump.efficiency_wear:
        formula, term = f"{formula}·(1 − wη)", term * (1 - Term.of(pump.efficiency_wear))
    if efficiency < 1:  # A pump that is better than its curve stops at 1, which the formula does not show.
        yield worked(label("Efficiency on that curve"), formula, term, efficiency, spec=".4f")
    yield label("Hr and ηr are the rated head and efficiency; a and b are typical of the pump's kind.")
    if pump.trim != 1 or pump.in_series != 1 or pump.head_wear or pump.efficiency_wear:
        yield label("d/D is the trim, m the number of pumps in series, and wH and wη are the wear.")


def _power(pump: Pump, duty: Any) -> Iterator[Block]:
    shaft = duty["shaft_kw"]
    term = GRAVITY * Term.of(duty["flow_m3s"]) * duty["head_m"] / duty["efficiency"]
    yield worked(label("Shaft power"), "N = 9.81·q·H / η", term, shaft, POWER)
    motor = Term.of(pump.motor_efficiency or TYPICAL_MOTOR_EFFICIENCY)
    if pump.speed_range:
        title = label("Electric power, with the efficiencies of the motor and the drive")
        formula, term = "P₁ = N / (ηm·ηd)", motor * (pump.drive_efficiency or TYPICAL_DRIVE_EFFICIENCY)
    else:
        title, formula, term = label("Electric power, with the motor's efficiency"), "P₁ = N / ηm", motor
    yield worked(title, formula, Term.of(shaft) / term, shaft / pump.wire_to_shaft, POWER)


def _curves(station: Station, plan: SeasonPlan) -> Iterator[Block]:
    for pump in station.pumps:
        yield Subheading(label("Curves of pump {pump}", pump=pump.name))
        units = pump.count or pump.installed
        duties = plan.duties.loc[plan.duties["pump"] == pump.name, "flow_m3s"]
        flows = round_flows(units * (duties.max() if len(duties) else unit_curve(pump).trace().flow.max()))
        yield label(
            "The head that the system needs at the three lifts, with {mode} running alone.",
            mode=describe_mode({pump.name: units}, {}, {}),
        )
        yield Grid.of(
            (_("Flow, m³/s"), flows, "g"),
            (_("Flow of one unit, m³/s"), flows / units, ".5g"),
            *(
                (_("Head at {lift}, m", lift=name), system_head(station, pump, units, flows, lift), ".3f")
                for name, lift in three_lifts(plan.heads).items()
            ),
        )
        yield from (chart(station, plan, pump.name) for chart in (duty_chart, efficiency_chart, power_chart))
    yield Subheading(label("Every duty of the plan"))
    yield duties_grid(plan)
