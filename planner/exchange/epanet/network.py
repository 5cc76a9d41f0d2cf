"""The network: SOURCE, the pumps and their own pipes, HEADER, the main, OUTLET, and the TANK with its demand."""

from collections.abc import Iterator
from itertools import count

import numpy as np
import pandas as pd

from planner.exchange.epanet.inp import LITRES, InputFile, bore, elapsed_time, harmless, knots
from planner.exchange.epanet.pumps import PumpCurve, idle_curve, pump_curves
from planner.exchange.epanet.refusals import refuse_sump
from planner.exchange.epanet.storage import BUFFER_DEPTH, add_buffer, add_tank
from planner.exchange.epanet.timeline import Timeline, timeline
from planner.formulas.arrays import Array, Flags
from planner.hydraulics.pipes import Resistance, branch_resistance, main_resistance
from planner.operation.hourly import Schedule
from planner.station.station import Station


def epanet_text(station: Station, schedule: Schedule) -> str:
    """For EPANET 2.2 or later, which replays the schedule with a hydraulic step short enough for its stepping."""
    refuse_sump(station)
    file, steps, times = InputFile(), schedule.steps, timeline(station, schedule)
    file.add("TITLE", harmless(f"Station: {station.name}", 70))
    file.add("TITLE", f"The schedule from pumpplan: {len(steps)} steps, {schedule.energy_kwh:.1f} kWh")
    follows = station.storage if station.storage and station.storage.sets_level else None
    lower = last_known(times.lower_level)
    upper = last_known(lower + times.lift)
    ground = float(min(lower.min(), upper.min()) - 2 * BUFFER_DEPTH - 1)

    add_pumps_and_main(file, station, schedule, times, ground, add_source(file, lower))
    if follows:
        add_tank(file, follows, schedule, times)
    else:
        add_buffer(file, schedule, times, upper, ground)
    add_demand(file, times, ground, "OUTLET" if follows else "DEMAND")
    file.add("ENERGY", remark="Start costs and the demand charge are not included")
    file.add("ENERGY", "Global Price", 1)
    file.add("ENERGY", "Global Pattern", file.pattern("PRICE", times.price, "The price of a kWh"))
    add_times_and_options(file, schedule, times)
    return str(file)


def last_known(levels: Array) -> Array:
    """Through idle steps that give no level, the last one known. Where none is known, heads count from 0."""
    return np.asarray(pd.Series(levels).ffill().bfill().fillna(0).round(9), dtype=float)


def add_source(file: InputFile, lower: Array) -> str:
    if np.ptp(lower):
        pattern = file.pattern("LOWER", lower, "The lower water level, m")
        return file.node(
            "RESERVOIRS", "SOURCE", (0, 0), 1, pattern, remark="Its level is that of the pattern"
        )
    return file.node("RESERVOIRS", "SOURCE", (0, 0), lower[0])


def add_pumps_and_main(
    file: InputFile, station: Station, schedule: Schedule, times: Timeline, ground: float, source: str
) -> list[str]:
    """Returns the pumps' names."""
    main, modes, duty = main_resistance(station), times.modes, times.duty
    header, links = file.own("OUTLET"), list[str]()
    if main:
        header = file.node("JUNCTIONS", "HEADER", (200, 0), ground, 0)
        _line(file, "MAIN", (header, file.own("OUTLET")), main, duty.flow, "The main")
    places = count(15 * (len(schedule.units) - 1), -30)
    for index, pump in enumerate(station.pumps):
        branch, flows = branch_resistance(station, pump), duty.unit_flow[:, index]
        found = pump_curves(station, index, modes, flows) or [idle_curve(station, index)]
        curves = {f"{index + 1}_{number}": curve for number, curve in enumerate(found, 1)}
        for name, curve in curves.items():
            _curves(file, name, curve, pump.name)
        units = schedule.units[schedule.units["pump"] == pump.name]
        for unit, number in zip(units["unit"], units["number"], strict=True):
            name = f"{index + 1}_{number}"
            outlet = header
            if branch:
                outlet = file.node("JUNCTIONS", f"UNIT{name}", (100, next(places)), ground, 0)
                _line(file, f"BRANCH{name}", (outlet, header), branch, flows, f"The own pipes of {unit}")
            links += _unit(
                file,
                name,
                (source, outlet, header),
                curves,
                schedule.rota[unit].to_numpy(dtype=bool)[times.step],
                unit,
            )
    return links


def _unit(
    file: InputFile,
    name: str,
    nodes: tuple[str, str, str],
    curves: dict[str, PumpCurve],
    runs: Flags,
    remark: str,
) -> Iterator[str]:
    """A pump for each curve that the unit follows. `nodes` are its source, and the ends of its own pipes."""
    used = [key for key, curve in curves.items() if runs[curve.steps].any()] or list(curves)[:1]
    for number, key in enumerate(used, 1):
        curve, link = curves[key], f"PUMP{name}" + (f"_{number}" if len(used) > 1 else "")
        speed = np.zeros(len(runs))
        speed[curve.steps] = curve.speed
        pattern = file.pattern(f"RUN_{link}", speed * runs, f"Speed, 0 when stopped: {remark}")
        link, end = file.own(link), file.own("OUTLET") if curve.past_main else nodes[1 + curve.past_branch]
        file.add(
            "PUMPS", link, nodes[0], end, "HEAD", file.own(f"HEAD{key}"), "PATTERN", pattern, remark=remark
        )
        file.add("ENERGY", "Pump", link, "Efficiency", file.own(f"EFF{key}"))
        yield link


def _curves(file: InputFile, name: str, curve: PumpCurve, pump: str) -> None:
    net = "less the pipes' losses, " if curve.past_branch else ""
    blade = f"blades at {curve.blade:+g} deg, " if curve.blade else ""
    flow = LITRES * curve.flow
    file.curve(f"HEAD{name}", flow, curve.head, f"PUMP: {net}{blade}{pump}")
    file.curve(f"EFF{name}", flow, 100 * curve.efficiency.clip(0, 1), f"EFFICIENCY: wire to water, {pump}")


def _line(
    file: InputFile, name: str, ends: tuple[str, str], line: Resistance, flows: Array, remark: str
) -> None:
    """A valve with a loss curve: EPANET has few of the friction laws, and takes one for all its pipes."""
    flows = flows[flows > 0]
    greatest = float(flows.max()) if len(flows) else 1.0
    at = knots(0, 2 * greatest, flows)
    curve = file.curve(f"LOSS_{name}", LITRES * at, line(at), f"HEADLOSS: {remark}")
    diameter = line.pipes[0].diameter_m if line.pipes else bore(greatest)
    file.add("VALVES", file.own(name), *ends, 1000 * diameter, "GPV", curve, 0, remark=remark)


def add_demand(file: InputFile, times: Timeline, ground: float, node: str) -> None:
    demand = times.demand
    base = float(demand.max()) or 1.0
    pattern = file.pattern("DEMAND", demand / base, "The demand, as a share of the greatest")
    node = file.node("JUNCTIONS", node, (400, 0), ground, LITRES * base, pattern)
    diameter = 1000 * bore(max(base, np.nanmax(times.duty.flow)))
    file.add("PIPES", file.own("RISER"), node, file.own("TANK"), 0.001, diameter, 150, 0, "Open")


def add_times_and_options(file: InputFile, schedule: Schedule, times: Timeline) -> None:
    steps, start = schedule.steps, schedule.steps["time"].iloc[0]
    file.add("TIMES", "Duration", elapsed_time(len(steps) * schedule.step_minutes))
    step_s = round(60 * schedule.step_minutes)
    pattern_s = times.seconds * file.write_patterns(step_s // times.seconds)
    for kind, seconds in (("Hydraulic", times.hydraulic_s), ("Pattern", pattern_s), ("Report", step_s)):
        file.add("TIMES", f"{kind} Timestep", elapsed_time(seconds / 60))
    file.add("TIMES", "Start ClockTime", elapsed_time(60 * start.hour + start.minute))
    options = {"Units": "LPS", "Headloss": "H-W", "Accuracy": "0.00001", "Trials": "200"}
    # Judged before the flows have settled, a pump near the top of its curve would be shut as too weak.
    for name, value in (options | {"CheckFreq": "200"}).items():
        file.add("OPTIONS", name, value)
    file.add("REPORT", "Energy", "Yes")
