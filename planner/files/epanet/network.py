"""The network: SOURCE, the pumps and their own pipes, HEADER, the main, OUTLET, and TANK, with the demand beside it."""

from itertools import count

import numpy as np
import pandas as pd

from planner.files.epanet.inp import LITRES, InputFile, bore, clock, harmless, knots
from planner.files.epanet.pumps import PumpCurve, idle_curve, pump_curves
from planner.files.epanet.storage import BUFFER_DEPTH, add_buffer, add_tank
from planner.hydraulics.arrays import Array
from planner.hydraulics.duty import solve_duty
from planner.hydraulics.modes import Modes
from planner.hydraulics.pipes import Resistance, branch_resistance, main_resistance
from planner.planning.hourly import Schedule
from planner.station.station import Station

_MINOR_LOSS = 0.02517 * 0.3048**5 / 0.028317**2
"""EPANET loses this × ξ·Q²/d⁴ metres: its own rounding of 8/(π²g), in feet."""


def epanet_text(station: Station, schedule: Schedule) -> str:
    """An input file for EPANET 2.2 or later, which replays the schedule with a hydraulic step for each of its steps."""
    file, steps = InputFile(), schedule.steps
    file.add("TITLE", harmless(f"Station: {station.name}", 78))
    file.add("TITLE", f"The schedule from pumpplan: {len(steps)} steps, {schedule.energy_kwh:.1f} kWh")
    follows = station.storage if station.storage and station.storage.sets_level else None
    lower = np.nan_to_num(steps["lower_level_m"].to_numpy(dtype=float))
    upper = lower + steps["lift_m"].to_numpy(dtype=float)
    if follows:
        lower = (
            follows.level_at([schedule.initial_m3, *steps["volume_m3"].iloc[:-1]])
            - steps["lift_m"].to_numpy()
        )
    lower, upper = _held(lower), _held(upper)
    ground = float(min(lower.min(), upper.min()) - 2 * BUFFER_DEPTH - 1)

    _source(file, lower)
    _pumps_and_main(file, station, schedule, ground)
    if follows:
        add_tank(file, follows, schedule)
    else:
        add_buffer(file, schedule, upper, ground)
    _demand(file, schedule, ground, "OUTLET" if follows else "DEMAND")
    _run(file, schedule)
    return str(file)


def _held(levels: Array) -> Array:
    """Through idle steps that give no level, the last one known."""
    return pd.Series(levels).ffill().bfill().fillna(0).round(9).to_numpy()


def _source(file: InputFile, lower: Array) -> None:
    if np.ptp(lower):
        pattern = file.pattern("LOWER", lower, "The lower water level, m")
        file.node("RESERVOIRS", "SOURCE", (0, 0), 1, pattern, remark="Its level is that of the pattern")
    else:
        file.node("RESERVOIRS", "SOURCE", (0, 0), lower[0])


def _pumps_and_main(file: InputFile, station: Station, schedule: Schedule, ground: float) -> None:
    steps, main, places = schedule.steps, main_resistance(station), count()
    settings = zip(steps["units"], steps["speed"], steps["blade_angle_deg"], strict=True)
    known: dict[str, Modes] = {}
    modes = Modes.joined(
        [
            known.get(key := repr(each)) or known.setdefault(key, Modes.named(station, *each))
            for each in settings
        ]
    )
    duty = solve_duty(station, modes, np.nan_to_num(steps["lift_m"].to_numpy(dtype=float)))
    header = "HEADER" if main else "OUTLET"
    if main:
        file.node("JUNCTIONS", header, (200, 0), ground, 0)
        _line(file, "MAIN", (header, "OUTLET"), main, duty.flow, "The main")
    for index, pump in enumerate(station.pumps):
        branch, flows = branch_resistance(station, pump), duty.unit_flow[:, index]
        curves = pump_curves(station, index, modes, flows) or [idle_curve(station, index)]
        names = [
            _curves(file, f"{index + 1}_{number}", curve, pump.name) for number, curve in enumerate(curves, 1)
        ]
        for unit in schedule.units[schedule.units["pump"] == pump.name].itertuples():
            name, runs = f"{index + 1}_{unit.number}", schedule.rota[unit.unit].to_numpy(dtype=bool)
            place, outlet = (
                30 * next(places) - 15 * (len(schedule.units) - 1),
                f"UNIT{name}" if branch else header,
            )
            if branch:
                file.node("JUNCTIONS", outlet, (100, -place), ground, 0)
                _line(file, f"BRANCH{name}", (outlet, header), branch, flows, f"The own pipes of {unit.unit}")
            used = [number for number, curve in enumerate(curves) if runs[curve.steps].any()] or [0]
            for number in used:
                curve, link = curves[number], f"PUMP{name}" + (f"_{number + 1}" if len(used) > 1 else "")
                speed = np.zeros(len(steps))
                speed[curve.steps] = curve.speed
                pattern = file.pattern(f"RUN_{link}", speed * runs, f"Speed, 0 when stopped: {unit.unit}")
                end = "OUTLET" if curve.past_main else header if curve.past_branch else outlet
                cells = ("SOURCE", end, "HEAD", names[number][0], "PATTERN", pattern)
                file.add("PUMPS", link, *cells, remark=str(unit.unit))
                file.add("ENERGY", "Pump", link, "Efficiency", names[number][1])


def _curves(file: InputFile, name: str, curve: PumpCurve, pump: str) -> tuple[str, str]:
    net = "less the pipes' losses, " if curve.past_branch else ""
    blade = f"blades at {curve.blade:+g} deg, " if curve.blade else ""
    flow = LITRES * curve.flow
    return (
        file.curve(f"HEAD{name}", flow, curve.head, f"PUMP: {net}{blade}{pump}"),
        file.curve(
            f"EFF{name}", flow, 100 * curve.efficiency.clip(0, 1), f"EFFICIENCY: wire to water, {pump}"
        ),
    )


def _line(
    file: InputFile, name: str, ends: tuple[str, str], line: Resistance, flows: Array, remark: str
) -> None:
    """A K is a short pipe's minor loss. Real pipes are a loss curve, because EPANET has few of their laws."""
    flows = flows[flows > 0]
    greatest = float(flows.max()) if len(flows) else 1.0
    if line.pipes:
        at = knots(0, 2 * greatest, flows)
        curve = file.curve(f"LOSS_{name}", LITRES * at, line(at), f"HEADLOSS: {remark}")
        file.add("VALVES", name, *ends, 1000 * line.pipes[0].diameter_m, "GPV", curve, 0, remark=remark)
    else:
        diameter = bore(greatest)
        minor = line.equivalent_k(greatest) * diameter**4 / _MINOR_LOSS
        file.add("PIPES", name, *ends, 0.001, 1000 * diameter, 150, minor, "Open", remark=remark)


def _demand(file: InputFile, schedule: Schedule, ground: float, node: str) -> None:
    demand = schedule.steps["demand_m3s"].to_numpy(dtype=float)
    base = float(demand.max()) or 1.0
    pattern = file.pattern("DEMAND", demand / base, "The demand, as a share of the greatest")
    file.node("JUNCTIONS", node, (400, 0), ground, LITRES * base, pattern)
    diameter = 1000 * bore(max(base, schedule.steps["flow_m3s"].max()))
    file.add("PIPES", "RISER", node, "TANK", 0.001, diameter, 150, 0, "Open")


def _run(file: InputFile, schedule: Schedule) -> None:
    steps, start = schedule.steps, schedule.steps["time"].iloc[0]
    file.add("ENERGY", remark="Start costs and the demand charge are not included")
    file.add("ENERGY", "Global Price", 1)
    file.add("ENERGY", "Global Pattern", file.pattern("PRICE", steps["price"], "The price of a kWh"))
    file.add("TIMES", "Duration", clock(len(steps) * schedule.step_minutes))
    for kind in ("Hydraulic", "Pattern", "Report"):
        file.add("TIMES", f"{kind} Timestep", clock(schedule.step_minutes))
    file.add("TIMES", "Start ClockTime", clock(60 * start.hour + start.minute))
    options = {"Units": "LPS", "Headloss": "H-W", "Accuracy": "0.00001", "Trials": "200"}
    for name, value in options.items():
        file.add("OPTIONS", name, value)
    file.add("REPORT", "Energy", "Yes")
