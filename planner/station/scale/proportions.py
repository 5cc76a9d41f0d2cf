"""Ratios that hold in every real station. Their bounds are our own, and wide: they are to catch a unit's factor."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from planner.formulas.arrays import Array
from planner.formulas.pipe_flow import darcy_loss, mean_velocity
from planner.formulas.pump_laws import water_power
from planner.formulas.rounding import significant
from planner.station.pipes import Line
from planner.station.pumps import Pump
from planner.station.scale.inputs import (
    DAYS,
    DEMANDS,
    SEASON,
    VOLUMES,
    StationFigures,
    best_point,
    bores,
    lines,
    source_key,
)
from planner.station.series import PRICES_KEY, SERIES_KEY
from planner.tables.kinds import LIFT, LOWER, UPPER
from planner.tables.money import DEAREST_KWH_DOLLARS, money_named
from planner.text.messages import Key, Message, label

Bounds = tuple[float, float]
ANY: Bounds = (0, math.inf)
OUT_OF_REACH = 4.5
"""A lift of this many times a pump's head. No usual curve rises to half of it."""
DEEPEST_DIP = 200
"""A period's demand may lie this many times below both its neighbours'."""
_HIGHEST_VALVED_M = 200
"""Up to this head a pump may be far too strong for its lift, and be valved."""
_DEAREST_KWH = 50_000
"""In a currency that is not known."""
_ROUGH_FRICTION_FACTOR = 0.02


class Oddness(IntEnum):
    SOUND = 0
    DOUBTFUL = 1
    """A real station could look like this."""
    UNREAL = 2


@dataclass(frozen=True)
class Proportion:
    kind: str
    keys: tuple[Key, ...]
    """The figures that it rests on. With the kind, they tell it from the others."""
    ratio: float
    usual: Bounds
    sound: Bounds
    real: Bounds
    evidence: Message
    certain: bool = False
    """Whether an unreal ratio is a fault even where no unit explains it."""
    blameless: tuple[Key, ...] = ()
    """Those of its figures that it is no evidence against."""

    @property
    def oddness(self) -> Oddness:
        ratio = max(self.ratio, 0)
        if not self.real[0] <= ratio <= self.real[1]:
            return Oddness.UNREAL
        return Oddness.SOUND if self.sound[0] <= ratio <= self.sound[1] else Oddness.DOUBTFUL

    @property
    def misfit(self) -> float:
        """How far it lies outside the usual, as a natural logarithm."""
        ratio = max(self.ratio, 1e-300)
        return math.log(max(1, self.usual[0] / ratio, ratio / self.usual[1]))


@dataclass(frozen=True)
class _UnitSize:
    """One unit at its best efficiency and top speed."""

    pump: Pump
    key: Key
    flow_key: Key
    head_keys: tuple[Key, ...]
    flow: float
    head: float
    shaft_kw: float


def proportions(inputs: StationFigures) -> list[Proportion]:
    units = [*_unit_sizes(inputs)]
    found = [*_of_tariff(inputs), *_of_efficiencies(inputs), *_of_demands(inputs, units)]
    found += [*_of_days(inputs), *_of_fouling(inputs)]
    if units:
        for family in (_of_pumps, _of_suction, _of_lifts, _of_resistances, _of_pipes, _of_caps, _of_storage):
            found += family(inputs, units)
    return found


def _efficiency(inputs: StationFigures, source: Key) -> float:
    values = inputs.values
    if (*source, "efficiency") in values:
        return float(values[*source, "efficiency"])
    return float(
        water_power(values[*source, "flow_m3s"], values[*source, "head_m"]) / values[*source, "power_kw"]
    )


def _unit_sizes(inputs: StationFigures) -> Iterator[_UnitSize]:
    for index, pump in enumerate(inputs.station.pumps):
        key: Key = ("pumps", index)
        own, ratio = source_key(pump, key), pump.top_speed * pump.trim
        if (flow_key := (*own, "flow_m3s")) not in inputs.values:
            continue
        booster = [(*source_key(pump.booster, (*key, "booster")), "head_m")] if pump.booster else []
        heads = inputs.given((*own, "head_m"), *booster)
        flow = inputs.values[flow_key] * ratio
        head = (
            inputs.values[heads[0]] * pump.in_series + sum(map(inputs.values.__getitem__, heads[1:]))
        ) * ratio**2
        shaft = water_power(flow, head) / max(_efficiency(inputs, own), 1e-12)
        yield _UnitSize(pump, key, flow_key, heads, flow, head, shaft)


def _capacity(units: list[_UnitSize]) -> float:
    return sum(unit.flow * (unit.pump.count or unit.pump.standby) for unit in units)


def _peak_demand(inputs: StationFigures) -> float:
    return max((float(inputs.values[key].max()) for key in inputs.given(*DEMANDS)), default=0)


def _of_efficiencies(inputs: StationFigures) -> Iterator[Proportion]:
    values = inputs.values
    found: dict[tuple[Key, ...], float] = {
        (key,): values[key] for key in values if str(key[-1]).endswith("efficiency")
    }
    for key in inputs.named("power_kw"):
        found[key, (*key[:-1], "flow_m3s"), (*key[:-1], "head_m")] = _efficiency(inputs, key[:-1])
    for keys, share in found.items():
        evidence = label("The efficiency is {percent:.2g} % at best.", percent=100 * share)
        yield Proportion("efficiency", keys, share, (0.55, 1), (0.15, 1), (0.0999, 1), evidence)


def _of_pumps(inputs: StationFigures, units: list[_UnitSize]) -> Iterator[Proportion]:
    values = inputs.values
    for unit in units:
        keys = (unit.flow_key, *unit.head_keys)
        evidence = label(
            "One unit would lift {flow:,.6g} m³/s by {head:,.6g} m, and need {power:,.6g} kW.",
            flow=significant(unit.flow, 4),
            head=significant(unit.head, 4),
            power=significant(unit.shaft_kw, 2),
        )
        yield Proportion("flow", keys[:1], unit.flow, (0.01, 5), (0, 65), (0, 150), evidence, certain=True)
        yield Proportion("head", keys[1:], unit.head, (3, 250), (0, 1200), (0, 4000), evidence, certain=True)
        yield Proportion("power", keys, unit.shaft_kw, ANY, (0, 1.5e5), (0, 1e6), evidence)
        if (motor := (*unit.key, "motor_kw")) in values:
            evidence = label(
                "The pump needs about {power:,.6g} kW, and its motor gives {motor:,.9g} kW.",
                power=significant(unit.shaft_kw, 2),
                motor=values[motor],
            )
            ratio = values[motor] / unit.shaft_kw
            yield Proportion("motor", (motor, *keys), ratio, (0.9, 1.7), (0.5, 6), (0.02, 100), evidence)
        if (booster := unit.pump.booster) and len(unit.head_keys) > 1:
            flow = (*source_key(booster, (*unit.key, "booster")), "flow_m3s")
            evidence = label("A pump and its booster pass the same flow.")
            ratio = values[flow] / unit.flow
            yield Proportion("booster", (flow, keys[0]), ratio, (0.7, 1.5), (0.1, 10), (0.02, 50), evidence)
        axis, lower = (*unit.key, "axis_level_m"), inputs.given((*SEASON, LOWER), (*SERIES_KEY, LOWER))
        if axis in values and lower:
            level = _middle(values[lower[0]])
            evidence = label("The lower level is about {level:,.6g} m.", level=level)
            above, below = max(values[axis] - level, 0), max(level - values[axis], 0)
            # A borehole's pump may hang far below the water, but no pump draws it up by more than 10 m.
            yield Proportion("axis above", (axis,), above, (0, 8), (0, 20), (0, 50), evidence)
            deepest = max(100, unit.head)
            yield Proportion("axis below", (axis,), below, (0, 15), (0, deepest), (0, 2 * deepest), evidence)


def _of_suction(inputs: StationFigures, units: list[_UnitSize]) -> Iterator[Proportion]:
    """Only a pump of a great head needs much of either."""
    for unit in units:
        for key in inputs.given((*unit.flow_key[:-1], "npsh_m")):
            evidence = label("The atmosphere gives an NPSH of about 10 m at most.")
            bounds = ((1.5, 10), (0, max(18, unit.head / 8)), (0, max(28, unit.head / 4)))
            yield Proportion("npsh", (key,), inputs.values[key], *bounds, evidence)
        for key in inputs.given((*unit.key, "submergence_m")):
            evidence = label("An impeller seldom needs more than a few metres of water over it.")
            bounds = ((0.15, 4), (0, max(15, unit.head / 4)), (0, max(40, unit.head)))
            yield Proportion("submergence", (key,), inputs.values[key], *bounds, evidence)


def _of_fouling(inputs: StationFigures) -> Iterator[Proportion]:
    share = inputs.values[key := ("pipeline", "fouling")]
    evidence = label("Every loss would be {times:,.6g} times that of clean pipes.", times=1 + share)
    yield Proportion("fouling", (key,), 1 + share, (0, 2), (0, 3.9), (0, 10.9), evidence)


def _of_days(inputs: StationFigures) -> Iterator[Proportion]:
    if (days := inputs.values.get(DAYS)) is None or (season := inputs.station.season) is None:
        return
    longest, total = float(days.max()), float(days.sum())
    evidence = label("The season would last {days:,.0f} days.", days=total)
    yield Proportion("spread", (DAYS,), longest / days.min(), (0, 4), ANY, ANY, evidence)
    # A season may run for years, but hardly in periods of over two years, or long ones that divide by 24.
    like_hours = longest > 732 or (longest > 92 and longest % 24 == 0)
    yield Proportion("season", (DAYS,), total, (0, 366), (0, 400) if like_hours else ANY, ANY, evidence)
    if season.dated:
        until_next = np.diff([start.toordinal() for start in season.starts(inputs.station.year)])
        # The last period's end is not known, so it is given two months.
        room = np.append(np.where(until_next > 0, until_next, np.inf), 58 if like_hours else np.inf)
        overrun = float((days / room[season.column("flow_m3s") > 0]).max())
        real = (0, 12) if like_hours or longest > 366 else ANY
        yield Proportion("calendar", (DAYS,), overrun, (0, 1.1), ANY, real, evidence)


def dips(demand: Array) -> Array:
    """How many times each row lies below both its neighbours. A trickle is written to one digit, and is no dip."""
    beside = np.pad(demand, 1)
    trickle = [significant(flow, 1) == flow for flow in demand]
    return np.where(trickle, 0, np.minimum(beside[:-2], beside[2:]) / demand)


def _of_demands(inputs: StationFigures, units: list[_UnitSize]) -> Iterator[Proportion]:
    flows = tuple(unit.flow_key for unit in units)
    for key in inputs.given(*DEMANDS):
        demand, hourly = inputs.values[key], key[:-1] == SERIES_KEY
        peak = float(demand.max())
        evidence = label("The demand reaches {demand:,.9g} m³/s.", demand=significant(peak, 4))
        yield Proportion("demand", (key,), peak, (0, 250), (0, 700), (0, 1500), evidence, certain=True)
        # A dry period is never odd. This only tells one row's slip from the whole column's.
        yield Proportion("spread", (key,), peak / demand[demand > 0].min(), (0, 20), ANY, ANY, evidence)
        if not hourly:
            evidence = label("The periods before and after it need hundreds of times as much.")
            yield Proportion("dip", (key,), dips(demand).max(), (0, 2), (0, DEEPEST_DIP), ANY, evidence)
        if not units:
            continue
        capacity, smallest = _capacity(units), min(unit.flow for unit in units)
        evidence = label(
            "The demand reaches {demand:,.9g} m³/s, and the pumps give about {pumps:,.9g} m³/s.",
            demand=significant(peak, 4),
            pumps=significant(capacity, 3),
        )
        # One period or one series may be a dry spell, and a jockey pump may be all that is needed.
        spell = (hourly or len(demand) == 1) and smallest < 5
        sound = (min(0.01, 0.03 * smallest / capacity), 30 if hourly else 10)
        # A trickle is written to one digit, and a figure that was converted seldom is.
        least = (0 if significant(peak, 1) == peak else 1 / 2500) if spell else 1 / 400
        real = (min(least, 0.02 * smallest / capacity), 100 if hourly else 30)
        yield Proportion("capacity", (key, *flows), peak / capacity, (0.55, 1.15), sound, real, evidence)
    peak = _peak_demand(inputs)
    for unit in units if peak and len(units) > 1 else ():
        evidence = label(
            "The demand reaches {demand:,.9g} m³/s, and one unit of {pump} gives about {flow:,.9g} m³/s.",
            demand=significant(peak, 4),
            pump=unit.pump.name,
            flow=significant(unit.flow, 3),
        )
        most = 100 if len(inputs.period_names) > 1 or unit.flow > 5 else math.inf
        keys = (unit.flow_key, *inputs.given(*DEMANDS))
        yield Proportion("share", keys, unit.flow / peak, (0.05, 1.5), (3e-4, 10), (0, most), evidence)


def _middle(column: Array) -> float:
    """The median, which one row's slip does not move. Of two rows, the lower."""
    known = np.sort(column[~np.isnan(column)])
    return float(known[(len(known) - 1) // 2])


def lifts(inputs: StationFigures) -> Iterator[tuple[tuple[Key, ...], Array]]:
    """The season's lifts, and the schedule's where it has levels of its own, with the figures that give them."""
    values = inputs.values
    upper, lower, lift = ((*SEASON, name) for name in (UPPER, LOWER, LIFT))
    if keys := inputs.given(upper, lower, lift):
        between = values.get(upper, np.nan) - values.get(lower, np.nan)
        yield keys, np.where(np.isnan(between), values.get(lift, np.nan), between)

    def first_of(*keys: Key) -> tuple[tuple[Key, ...], Array]:
        for key in inputs.given(*keys):
            return (key,), np.atleast_1d(_middle(values[key]) if key[:-1] == SEASON else values[key])
        return (), np.zeros(1)

    tops, top = first_of(("storage", "levels", "level_m"), (*SERIES_KEY, UPPER), upper)
    if pool := inputs.given(("storage", "bottom_m"), ("storage", "area_m2")):
        tops, top = (
            (*pool, VOLUMES[0]),
            np.atleast_1d(values[pool[0]] + values[VOLUMES[0]] / 2 / values[pool[1]]),
        )
    series = inputs.station.schedule.series
    # A column of zeros is a datum, and no figure to doubt.
    bottoms, bottom = first_of((*SERIES_KEY, LOWER), *([] if series and series.lower_level_m else [lower]))
    # A sump that sets the lower level has none of these for its lift.
    if inputs.station.sump and inputs.station.sump.sets_level:
        return
    if tops and any(key[:-1] != SEASON for key in (*tops, *bottoms)):
        yield (*tops, *bottoms), top - bottom


def _line_loss(inputs: StationFigures, line: Key, pipes: Line, flow: float) -> float:
    """Roughly. Unlike pipes side by side share the flow by their areas."""
    loss = 0.0
    for index, pipe in enumerate(pipes):
        length, diameter = (inputs.values[*line, index, name] for name in ("length_m", "diameter_m"))
        beside = sum(bore.parallel * (bore.diameter_m / diameter) ** 2 for bore in pipe.beside)
        speed = mean_velocity(flow / (pipe.parallel + beside), diameter)
        loss += float(darcy_loss(_ROUGH_FRICTION_FACTOR, length, diameter, speed, pipe.local_loss))
    return loss


def _losses(inputs: StationFigures, unit: _UnitSize, station_flow: float) -> float:
    values, pipeline = inputs.values, inputs.station.pipeline
    loss: float = (
        values[*unit.key, "branch_k"] * unit.flow**2 + values["pipeline", "main_k"] * station_flow**2
    )
    loss += _line_loss(inputs, (*unit.key, "suction"), unit.pump.suction, unit.flow)
    loss += _line_loss(inputs, (*unit.key, "discharge"), unit.pump.discharge, unit.flow)
    return (loss + _line_loss(inputs, ("pipeline", "main"), pipeline.main, station_flow)) * (
        1 + pipeline.fouling
    )


def _rise(pump: Pump) -> float:
    """A curve's greatest head over that of its best point."""
    best = best_point(pump.curve) if pump.curve else None
    return (
        max(each.head_m or 0 for each in pump.curve.points) / best.head_m
        if pump.curve and best and best.head_m
        else 1
    )


def _of_lifts(inputs: StationFigures, units: list[_UnitSize]) -> Iterator[Proportion]:
    highest, rise = max(unit.head for unit in units), max(_rise(unit.pump) for unit in units)
    lengths = tuple(key for key in inputs.named("length_m") if key[0] == "pipeline")

    def evidence(lift: float, head: float) -> Message:
        return label(
            "The lift is {lift:,.9g} m, and the pump's head about {head:,.9g} m.",
            lift=round(lift, 2),
            head=significant(head, 3),
        )

    for keys, lift in lifts(inputs):
        least, most = float(lift.min()), float(lift.max())
        reach = ((0, 1.1), (0, max(1.9, 1.1 * rise)), (0, max(OUT_OF_REACH, 2 * rise)))
        heads = tuple(key for unit in units for key in unit.head_keys)
        yield Proportion("highest lift", (*keys, *heads), most / highest, *reach, evidence(most, highest))
        yield Proportion("fall", keys, -least / highest, (0, 0.1), (0, 2), (0, 5), evidence(least, highest))
        yield Proportion("spread", keys, most / max(least, 1), (0, 1.5), ANY, ANY, evidence(most, highest))
        for unit in units:
            own = (*keys, *unit.head_keys)
            yield Proportion("lowest lift", own, least / unit.head, *reach, evidence(least, unit.head))
            if most <= 0:
                continue
            losses = _losses(inputs, unit, _capacity(units))
            # Where the lift is low, the head may well go on pipes that the station leaves out.
            sound = 0.31 if most >= 10 else 0.11 if most >= 1 else 0.02
            vouched = _motor_suits(inputs, unit)
            real = 0 if vouched or unit.head <= _HIGHEST_VALVED_M else 1 / 8 if most >= 5 else 1 / 60
            bounds = ((0.7, math.inf), (sound, math.inf), (real, math.inf))
            ratio = (most + losses) / unit.head
            # Any lift can be made to suit a strong pump by moving a level, so that shows nothing.
            blameless = tuple(key for key in keys if key[-1] != LIFT) + unit.head_keys * vouched
            said = evidence(most, unit.head)
            yield Proportion("head used", (*own, *lengths), ratio, *bounds, said, blameless=blameless)


def _motor_suits(inputs: StationFigures, unit: _UnitSize) -> bool:
    return bool(0.8 <= inputs.values.get((*unit.key, "motor_kw"), 0) / unit.shaft_kw <= 2.2)


def _of_resistances(inputs: StationFigures, units: list[_UnitSize]) -> Iterator[Proportion]:
    served: list[tuple[Key, list[_UnitSize], float]] = [(("pipeline", "main_k"), units, _capacity(units))]
    served += [((*unit.key, "branch_k"), [unit], unit.flow) for unit in units]
    for key, own, flow in served:
        if loss := inputs.values[key] * flow**2:
            keys, ratio = (key, *(unit.flow_key for unit in own)), loss / max(unit.head for unit in own)
            # A K of next to nothing is only doubted: a station may as well be given with none.
            yield Proportion("K", keys, ratio, (0.02, 0.25), (2e-5, 100), (0, 1e4), _loses(loss, flow))


def _loses(loss: float, flow: float) -> Message:
    return label(
        "At {flow:,.9g} m³/s the pipe would lose about {loss:,.9g} m.",
        flow=significant(flow, 3),
        loss=significant(loss, 2),
    )


def _of_pipes(inputs: StationFigures, units: list[_UnitSize]) -> Iterator[Proportion]:
    values = inputs.values
    for line, pipes in lines(inputs.station):
        own = [unit for unit in units if line[0] == "pipeline" or unit.key == line[:2]]
        if not pipes or not own:
            continue
        flows, flow = tuple(unit.flow_key for unit in own), max(unit.flow for unit in own)
        for key, bore in bores(line, pipes):
            diameter, roughness = (*key, "diameter_m"), (*key, "roughness_mm")
            speed = float(mean_velocity(flow, values[diameter], bore.parallel))
            evidence = label(
                "One unit's water would move at {speed:,.9g} m/s in it.", speed=significant(speed, 2)
            )
            # A small pump may feed a wide main, and a narrow pipe may lie beside a wide one.
            wide, alone = values[diameter] > 4, not pipes[int(key[len(line)])].beside
            sound = (0.05 if values[diameter] > 2 else 0, 15 if alone else 1000)
            real = (0.02 if wide else 0, 60 if alone else 1e4)
            yield Proportion("velocity", (diameter, *flows), speed, (0.3, 3), sound, real, evidence)
            if values.get(roughness):
                evidence = label("Pipes are from 0.0015 mm rough, if drawn, to some millimetres, if old.")
                bounds = ((0.01, 5), (0.0014, 30), (0.0009, 100))
                yield Proportion("roughness", (roughness,), values[roughness], *bounds, evidence)
        lengths = tuple((*line, index, "length_m") for index in range(len(pipes)))
        bore_keys = tuple((*line, index, "diameter_m") for index in range(len(pipes)))
        loss = _line_loss(inputs, line, pipes, flow)
        keys, ratio = (*lengths, *bore_keys, *flows), loss / max(unit.head for unit in own)
        yield Proportion("friction", keys, ratio, (0, 0.4), (0, 2), (0, 8), _loses(loss, flow))
        if line[0] == "pipeline" and (length := sum(values[key] for key in lengths)):
            yield from _of_main_length(inputs, lengths, length)


def _of_main_length(inputs: StationFigures, keys: tuple[Key, ...], length: float) -> Iterator[Proportion]:
    if (profile := inputs.station.pipeline.profile) and (far := profile[-1].distance_m) > 0:
        evidence = label("The pipe's profile runs for {distance:,.9g} m.", distance=far)
        yield Proportion("profile", keys, length / far, (0.5, 2), (0.005, 200), (0.002, 500), evidence)
    elif (lift := next((float(each.min()) for _keys, each in lifts(inputs)), 0)) > 0:
        evidence = label("The main is shorter than the lift of {lift:,.9g} m.", lift=round(lift, 2))
        yield Proportion("length", keys, length / lift, (1, math.inf), (0.4, math.inf), ANY, evidence)


def _of_caps(inputs: StationFigures, units: list[_UnitSize]) -> Iterator[Proportion]:
    least, total = (
        min(unit.shaft_kw for unit in units),
        sum(unit.shaft_kw * unit.pump.installed for unit in units),
    )
    evidence = label(
        "The smallest unit needs about {least:,.9g} kW, and all together {total:,.9g} kW.",
        least=significant(least, 2),
        total=significant(total, 2),
    )
    for key in (*inputs.named("max_power_kw"), *inputs.named("max_kw")):
        if cap := inputs.values[key]:
            # 1 kW may be meant to bar some hours, and 1,000,000 kW to bar nothing.
            # A small station may hang on a strong line.
            bars_hours = key[0] == "schedule" and cap == 1
            real = (
                0 if bars_hours else least / 30,
                math.inf if _is_power_of_ten(cap) else max(100 * total, 5e4),
            )
            yield Proportion(
                "cap", (key,), cap, (least, 1.5 * total), (least / 10, 100 * total), real, evidence
            )


def _of_storage(inputs: StationFigures, units: list[_UnitSize]) -> Iterator[Proportion]:
    if not (peak := _peak_demand(inputs)):
        return
    flow = min(peak, _capacity(units))
    for key in inputs.given(VOLUMES[0], ("schedule", "canal_buffer_m3")):
        seconds = inputs.values[key] / flow
        evidence = label(
            "At {flow:,.9g} m³/s it would be full in {minutes:,.9g} min.",
            flow=significant(flow, 3),
            minutes=significant(seconds / 60, 2),
        )
        bounds = ((1800, 1e6), (180, math.inf), (60, math.inf))
        yield Proportion("storage", (key,), seconds, *bounds, evidence)


def _of_tariff(inputs: StationFigures) -> Iterator[Proportion]:
    values, currency = inputs.values, inputs.station.tariff.currency
    flat, hourly = ("tariff", "price"), inputs.given((*SERIES_KEY, "price"), (*PRICES_KEY, "price"))
    # A market's single hours may cost nothing, or very much.
    prices = {key: _middle(np.abs(np.atleast_1d(values[key]))) for key in inputs.given(flat, *hourly)}
    money = money_named(currency)
    rates = money.to_a_dollar if money else []
    least, most = min(rates, default=0), max(rates, default=0)
    for key, price in prices.items():
        if rates and price:
            evidence = label("That is far from any price of a kWh in {currency}.", currency=currency)
            # A low price is only doubted: it may be a subsidy, or a 1 that makes the cost count the kWh.
            cheapest = 5e-4 * least if key == flat or least > 100 else 0
            bounds = ((0.03 * least, 0.3 * most), (cheapest, 2 * most), (0, DEAREST_KWH_DOLLARS * most))
            # A table that names its currency is in whole units of it, whatever the tariff's are.
            table = inputs.station.schedule.series if key[:-1] == SERIES_KEY else inputs.station.tariff.prices
            if (
                key != flat
                and table
                and table.currency
                and money
                and (money.size != 1 or money.codes.isdisjoint(table.currency.split("/")))
            ):
                continue
            yield Proportion("price", (key,), price, *bounds, evidence, certain=True)
        elif price:
            evidence = label("A kWh costs that much in hardly any currency.")
            yield Proportion("price", (key,), price, (0, _DEAREST_KWH / 10), (0, _DEAREST_KWH), ANY, evidence)
    if charge := values[key := ("tariff", "demand_charge")]:
        if rates:
            evidence = label("That is far from any demand charge in {currency}.", currency=currency)
            bounds = ((0.5 * least, 40 * most), (0.04 * least, 150 * most), (0, 600 * most))
            yield Proportion("charge", (key,), charge, *bounds, evidence)
        elif (price := prices.get(flat, 0)) not in (0, 1):
            evidence = label("A kWh costs {price:,.9g}.", price=price)
            yield Proportion("charge", (key,), charge / price, (10, 500), (0.5, 3000), ANY, evidence)
    comparable = not rates and prices.get(flat, 1) not in (0, 1)
    for key in (key for key in hourly if comparable and prices[key]):
        evidence = label("The tariff's own price is {price:,.9g}.", price=prices[flat])
        yield Proportion("prices", (key,), prices[key] / prices[flat], (0.3, 3), (0, 40), ANY, evidence)
    for key in inputs.named("factor"):
        evidence = label("A zone's factor multiplies the price.")
        yield Proportion("zone", (key,), max(values[key], 1e-9), (0.3, 3), (0, 6), (0, 20), evidence)


def _is_power_of_ten(value: float) -> bool:
    """As people write "next to nothing" and "no limit"."""
    return math.log10(significant(value, 4)) % 1 == 0
