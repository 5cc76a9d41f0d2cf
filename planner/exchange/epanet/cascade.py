"""A cascade as one network: each lift as a station is written, with its pumps drawing from its feeder's TANK."""

import math
from dataclasses import replace

import numpy as np

from planner.exchange.epanet.inp import InputFile, bore, harmless
from planner.exchange.epanet.network import (
    add_demand,
    add_pumps_and_main,
    add_source,
    add_times_and_options,
    last_known,
)
from planner.exchange.epanet.storage import BUFFER_DEPTH, add_buffer, add_held_level, add_tank
from planner.exchange.epanet.timeline import Timeline, timeline
from planner.formulas.arrays import Array, span_means
from planner.operation.cascade.hourly import CascadeSchedule
from planner.operation.hourly import Schedule
from planner.station.cascade import Cascade
from planner.text.messages import InputError, first_few, msg

_APART = (500, 300)
"""On the map: from a lift to the next, and from a branch to the next."""


def refuse_delays(cascade: Cascade) -> None:
    if delayed := [lift.name for lift in cascade.lifts if lift.reach.delay_h]:
        fault = msg(
            "epanet.delay",
            "EPANET cannot delay water, so this cascade cannot be exported. These reaches have a delay: {lifts}.",
            lifts=first_few(delayed),
        )
        raise InputError(fault)


def cascade_epanet_text(cascade: Cascade, found: CascadeSchedule) -> str:
    """For EPANET 2.2 or later. The names of lift n, in the cascade's order, start with Ln_."""
    refuse_delays(cascade)
    file, schedules = InputFile(), list(found.lifts.values())
    timelines = _timelines(cascade, schedules)
    file.add("TITLE", harmless(f"Cascade: {cascade.name}", 70))
    file.add(
        "TITLE", f"The schedule from pumpplan: {len(schedules[0].steps)} steps, {found.energy_kwh:.1f} kWh"
    )
    file.add("ENERGY", remark="Start costs and the demand charges are not included")
    parts, datums, grounds, branch = dict[int, InputFile](), dict[int, float](), dict[int, float](), 0
    for index in cascade.upwards:
        lift, times, feeder = cascade.lifts[index], timelines[index], cascade.feeders[index]
        part = parts[index] = file.part(
            f"L{index + 1}_", (_APART[0] * len(cascade.route(index)), -_APART[1] * branch)
        )
        branch += not cascade.next_lifts(index)
        file.add("JUNCTIONS", remark=f"L{index + 1}: {lift.name}")
        lower = last_known(times.lower_level)
        upper, below = (
            last_known(lower + times.lift),
            None if feeder is None else cascade.lifts[feeder].storage,
        )
        follows = bool(below and below.sets_level)
        datum = datums[index] = (
            0 if feeder is None else datums[feeder] if follows else lower.max() - grounds[feeder] + 1
        )
        ground = grounds[index] = float(min(lower.min(), upper.min()) - datum - 2 * BUFFER_DEPTH - 1)
        if datum:
            file.add("JUNCTIONS", remark=f"Add {datum:.12g} m to this lift's heads for its real levels")
        if feeder is None:
            source = add_source(part, lower)
        elif follows:
            source = parts[feeder].own("TANK")
        else:
            source = _intake(part, parts[feeder].own("TANK"), lower - datum, times, ground)
        price = part.pattern("PRICE", times.price, "The price of a kWh")
        for pump in add_pumps_and_main(part, lift.station, schedules[index], times, ground, source):
            file.add("ENERGY", "Pump", pump, "Price", 1)
            file.add("ENERGY", "Pump", pump, "Pattern", price)
        if storage := lift.storage if lift.storage and lift.storage.sets_level else None:
            add_tank(part, storage, schedules[index], times, datum)
        else:
            add_buffer(part, schedules[index], times, upper - datum, ground)
        add_demand(part, times, ground, "OUTLET" if storage else "DEMAND")
    add_times_and_options(file, schedules[0], min(timelines, key=lambda times: times.hydraulic_s))
    return str(file)


def _timelines(cascade: Cascade, schedules: list[Schedule]) -> list[Timeline]:
    """With slices of one length. Their demand is the offtake, and the reach's loss at the scheduled flow."""
    stations = [lift.station for lift in cascade.lifts]
    seconds = math.gcd(*(timeline(*each).seconds for each in zip(stations, schedules, strict=True)))
    found = []
    for lift, schedule in zip(cascade.lifts, schedules, strict=True):
        times, rows = timeline(lift.station, schedule, seconds), schedule._intervals
        leaving = rows["offtake_m3s"] + (1 - lift.reach.efficiency) * rows["flow_m3s"]
        edges = np.append(rows["second"], seconds * len(times.step))
        demand = span_means(edges, leaving.to_numpy(), seconds * np.arange(len(times.step)), seconds)
        found.append(replace(times, demand=demand))
    return found


def _intake(file: InputFile, tank: str, lower: Array, times: Timeline, ground: float) -> str:
    """Below a tank that only counts the volume, a valve holds the lift's lower level."""
    diameter = 1000 * bore(max(float(np.nanmax(times.duty.flow)), 1e-3))
    intake = file.node("JUNCTIONS", "INTAKE", (-60, 60), ground, 0)
    source = file.node("JUNCTIONS", "SOURCE", (0, 0), ground, 0)
    file.add("PIPES", file.own("CANAL"), tank, intake, 0.001, diameter, 150, 0, "Open")
    add_held_level(file, "LOWER", (intake, source), diameter, lower, ground, times)
    return source
