"""Plain words for a mode that has no duty, and for what is doubtful about one that has."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from planner.formulas.arrays import Array, Flags
from planner.hydraulics.curves import unit_curve
from planner.hydraulics.duty import Duty, Outcome
from planner.hydraulics.modes import Modes
from planner.hydraulics.pipe_checks import bore_doubts, pipe_flows
from planner.hydraulics.pipes import branch_resistance, main_resistance
from planner.hydraulics.pump_kind import is_axial, kind_assumed
from planner.station.pumps import TYPICAL_DRIVE_EFFICIENCY, TYPICAL_MOTOR_EFFICIENCY, Pump
from planner.station.station import Station
from planner.text.messages import Message, assumed, msg, urgent


def why_unusable(station: Station, modes: Modes, duty: Duty, row: int, lift: float) -> Message:
    """The cause, for a row that is not `duty.usable`."""
    if duty.exists[row]:
        index = int((duty.overloaded | duty.cavitates)[row].argmax())
        explain = _overload if duty.overloaded[row, index] else _cavitation
        return explain(station, duty, row, index)
    index = int(duty.outcome[row].argmax())
    pump, outcome = station.pumps[index], duty.outcome[row, index]
    curve = unit_curve(pump).trace(modes.speed[row, index], modes.blade[row, index])
    values = {"pump": pump.name, "lift": lift}
    if outcome == Outcome.NO_EFFICIENCY:
        return msg(
            "duty.efficiency",
            "At a lift of {lift:.2f} m, pump {pump} has next to no efficiency, and its power cannot be told.",
            **values,
        )
    if outcome == Outcome.UNSTABLE:
        return msg(
            "duty.unstable",
            "At a lift of {lift:.2f} m these units have no steady duty: the head in the main falls in the saddle "
            "of a pump's curve, and the flow would surge.",
            lift=lift,
        )
    if outcome == Outcome.PAST_END and is_axial(pump):
        return msg(
            "duty.past_end",
            "At a lift of {lift:.2f} m, pump {pump} would run off the end of its curve, past {flow} at "
            "{head:.2f} m. Nothing is known of it there. An axial pump must not be valved: slow it, or give more "
            "of its curve, with any lower blade angles. If it is not axial, give its kind.",
            flow=station.display.of_pump.words(curve.flow[-1], 3),
            head=curve.head[-1],
            **values,
        )
    if outcome == Outcome.PAST_END:
        return msg(
            "duty.past_end",
            "At a lift of {lift:.2f} m, pump {pump} would run off the end of its curve, past {flow} at "
            "{head:.2f} m. Nothing is known of it there. Throttle it, slow it, or give more of its curve.",
            flow=station.display.of_pump.words(curve.flow[-1], 3),
            head=curve.head[-1],
            **values,
        )
    reach = float(np.nanmax(curve.head - branch_resistance(station, pump)(curve.flow)))
    if reach > lift and (modes.units[row] > 0).sum() > 1:
        return msg(
            "duty.shut_out",
            "Pump {pump} is shut out: beside the stronger units, the head in the main is above the {reach:.2f} m "
            "that its curve reaches. Run it without them.",
            pump=pump.name,
            reach=reach,
        )
    if curve.flow[0] > 0:
        return msg(
            "duty.before_start",
            "At a lift of {lift:.2f} m the curves do not cross: the system needs more head than pump {pump} gives "
            "anywhere on its curve, which starts at {flow} and {head:.2f} m.",
            flow=station.display.of_pump.words(curve.flow[0], 3),
            head=curve.head[0],
            **values,
        )
    return msg(
        "duty.no_crossing",
        "At a lift of {lift:.2f} m the curves do not cross: pump {pump} gives {head:.2f} m at most, "
        "too little for the lift and the losses.",
        head=float(np.nanmax(curve.head)),
        **values,
    )


def _overload(station: Station, duty: Duty, row: int, index: int) -> Message:
    return urgent(
        "duty.overload",
        "Pump {pump} needs {shaft:,.1f} kW at the shaft, over its motor's rating of {rating:,.1f} kW.",
        pump=station.pumps[index].name,
        shaft=duty.shaft_kw[row, index],
        rating=station.pumps[index].motor_kw,
    )


def _cavitation(station: Station, duty: Duty, row: int, index: int) -> Message:
    return urgent(
        "duty.cavitation",
        "Pump {pump} risks cavitation: {available:.2f} m of NPSH is available, and it needs {required:.2f} m "
        "and a margin of {margin:g} m.",
        pump=station.pumps[index].name,
        available=duty.npsh_available[row, index],
        required=duty.npsh_required[row, index],
        margin=station.site.npsh_margin_m,
    )


def _saddle(station: Station, duty: Duty, row: int, index: int) -> Message:
    return msg(
        "duty.saddle",
        "The curve of pump {pump} has a saddle or a hump, and crosses the system curve more than once. "
        "The stable crossing at the highest flow is taken; a starting unit may not reach it.",
        pump=station.pumps[index].name,
    )


def _off_best(station: Station, duty: Duty, row: int, index: int) -> Message:
    """In words that hold for all the rows on that side of the range, of which this is the worst."""
    pump, share = station.pumps[index], 100 * duty.best_ratio[row, index]
    least, most = (100 * bound for bound in pump.preferred_range)
    digits = int(min(abs(share - least), abs(share - most)) < 1)
    values = {"pump": pump.name, "share": round(share, digits), "least": least, "most": most}
    if share < least:
        return msg(
            "duty.preferred",
            "Pump {pump} runs as low as {share:g} % of its best-efficiency flow, outside the preferred "
            "{least:.0f}–{most:.0f} %.",
            **values,
        )
    return msg(
        "duty.preferred",
        "Pump {pump} runs as high as {share:g} % of its best-efficiency flow, outside the preferred "
        "{least:.0f}–{most:.0f} %.",
        **values,
    )


def places(names: Sequence[str]) -> str:
    """
    >>> places(["May", "May", "June"]), places(list("abcdefgh"))
    ('May, June', 'a, b, c, d, e … (8)')
    """
    unique = list(dict.fromkeys(names))
    return ", ".join(unique) if len(unique) <= 7 else f"{', '.join(unique[:5])} … ({len(unique)})"


def duty_warnings(station: Station, duty: Duty, names: Sequence[str] = ()) -> Iterator[Message]:
    """One warning of each kind for each pump type, with its worst row's figures. `names` places the rows."""
    for index, pump in enumerate(station.pumps):
        ratio, (least, most) = duty.best_ratio[:, index], pump.preferred_range
        kinds: list[tuple[Flags, Array, Callable[[Station, Duty, int, int], Message]]] = [
            (duty.overloaded[:, index], duty.shaft_kw[:, index], _overload),
            (duty.cavitates[:, index], (duty.npsh_required - duty.npsh_available)[:, index], _cavitation),
            (duty.several[:, index] & duty.exists, duty.flow, _saddle),
            (ratio < least - 1e-3, -ratio, _off_best),
            (ratio > most + 1e-3, ratio, _off_best),
        ]
        for flagged, badness, explain in kinds:
            if len(rows := np.flatnonzero(flagged)):
                warning = explain(station, duty, int(rows[badness[rows].argmax()]), index)
                yield warning.at(places([names[row] for row in rows.tolist()])) if len(names) else warning
    yield from pipe_warnings(station, duty.flow, duty.unit_flow, names)


def pipe_warnings(
    station: Station, flow: Array, unit_flow: Array, names: Sequence[str] = ()
) -> Iterator[Message]:
    """For each pipe, under the name that it has in the pipes' table. `names` places the rows."""
    for pipe, through in pipe_flows(station, flow, unit_flow):
        for warning, rows in bore_doubts(pipe.bore, through, station.site.water_temperature_c):
            where = places([names[row] for row in np.flatnonzero(rows).tolist()]) if len(names) else ""
            yield warning.at(pipe.title).at(where) if where else warning.at(pipe.title)


def assumptions(station: Station) -> Iterator[Message]:
    """What every result for this station rests on, beyond the user's own figures."""
    for index, pump in enumerate(station.pumps):
        yield from _pump_assumptions(pump)
        # Only that guess changes a plan: such a pump is never valved.
        if pump.curve and is_axial(pump):
            yield from (each.under("pumps", index) for each in kind_assumed(pump))
    lines = [
        station.pipeline.main,
        *(line for pump in station.pumps for line in (pump.suction, pump.discharge)),
    ]
    if any("foot-valve" in pipe.fittings for line in lines for pipe in line):
        yield assumed(
            "assumed.foot_valve",
            'The foot valve is taken to be a poppet, which loses most. Name "foot-valve-hinged" for a hinged disc.',
        )
    if station.pipeline.main_k and station.pipeline.main:
        yield assumed("assumed.both", "The main has both a K and pipes. Their losses are added.")
    if not main_resistance(station) and not any(branch_resistance(station, pump) for pump in station.pumps):
        yield assumed(
            "assumed.no_loss", "No pipe losses are given, so the pumps work against the lift alone."
        )
    bare = [pump.name for pump in station.pumps if not branch_resistance(station, pump)]
    for name in bare if len(bare) < len(station.pumps) else ():
        yield msg(
            "pump.no_loss",
            "Pump {pump} has no pipe loss of its own, though another type has. So it looks better than it is.",
            pump=name,
        )


def _pump_assumptions(pump: Pump) -> Iterator[Message]:
    if pump.estimated:
        yield assumed(
            "assumed.curve",
            "The curve of pump {pump} is estimated from its rated point, and so is every result that uses it. "
            "Give the maker's curve where you have it.",
            pump=pump.name,
        )
    if pump.motor_efficiency is None:
        yield assumed(
            "assumed.motor",
            "Pump {pump}: a motor efficiency of {value:g} is assumed.",
            pump=pump.name,
            value=TYPICAL_MOTOR_EFFICIENCY,
        )
    if pump.speed_range and pump.drive_efficiency is None:
        yield assumed(
            "assumed.drive",
            "Pump {pump}: a drive efficiency of {value:g} is assumed.",
            pump=pump.name,
            value=TYPICAL_DRIVE_EFFICIENCY,
        )
    if pump.drive_efficiency is not None and not pump.speed_range:
        yield assumed(
            "assumed.no_drive",
            "Pump {pump} has no speed range, so its drive efficiency is not used.",
            pump=pump.name,
        )
    if pump.branch_k > pump.suction_k and pump.discharge:
        yield assumed(
            "assumed.both",
            "Pump {pump} has both a K and pipes of its own. Their losses are added.",
            pump=pump.name,
        )
    if pump.trim < 0.8:
        yield assumed(
            "assumed.trim", "Pump {pump}: the trim law is only rough for a cut of over 20 %.", pump=pump.name
        )
