"""A tested curve, handed to the station."""

import numpy as np

from planner.formulas.arrays import Flags
from planner.hydraulics.curves import unit_curve
from planner.hydraulics.duty import solve_duty
from planner.hydraulics.modes import Modes
from planner.station.pumps import Curve, Pump
from planner.station.station import Station
from planner.studies.pump_test.readings import PumpRig
from planner.studies.pump_test.result import PumpTest, catalogue_curve
from planner.text.messages import InputError, Message, NoAnswerError, assumed, msg, urgent

_TABLE_POINTS = 41


def station_curve(test: PumpTest) -> Curve:
    """One pump's fitted curve as a table, with the catalogue's NPSH, and its efficiency if no power was read."""
    table = test.one_pump.trace(_TABLE_POINTS)
    flow = table["flow_m3s"].to_numpy()
    if test.one_pump.shaft:
        table = table.drop(columns="efficiency").rename(columns={"shaft_kw": "power_kw"})
    else:
        table = table.drop(columns="shaft_kw").assign(
            efficiency=catalogue_curve(test.pump, PumpRig(), flow)["efficiency"]
        )
    table = table[table["head_m"] >= 0].dropna()
    if test.pump:
        curve = unit_curve(test.pump)
        known = curve.trace(blade=curve.design_angle)
        if not np.isnan(known.npsh).any():
            table["npsh_m"] = np.interp(table["flow_m3s"], known.flow, known.npsh)
    try:
        return Curve.checked({"points": table.map(lambda value: float(f"{value:.7g}")).to_dict("records")})
    except InputError as error:
        fault = msg("test.unusable", "The fitted curve cannot serve as a station's curve.")
        why = error.messages[0] if len(table) else msg("test.needs_power", "It needs readings of the power.")
        raise NoAnswerError(fault, why) from None


def with_tested_curve(station: Station, test: PumpTest) -> tuple[Station, list[Message]]:
    """The station with the fitted curve for the tested pump type. Its wear and trim are in that curve now."""
    if (pump := test.pump) is None:
        raise InputError(msg("test.which", "Say which of the station's pumps was tested."))
    tested = pump.changed(curve=station_curve(test), rated=None, head_wear=0, efficiency_wear=0, trim=1)
    updated = station.changed(pumps=[tested if each.name == pump.name else each for each in station.pumps])
    warnings = []
    if pump.installed > 1:
        warnings.append(
            msg(
                "test.all",
                "All {count} units of pump {pump} get this curve.",
                count=pump.installed,
                pump=pump.name,
            )
        )
    if len(pump.blade_angles) > 1:
        warnings.append(msg("test.one_angle", "The curves of the other blade angles are dropped."))
    if test.one_pump.shaft is None:
        warnings.append(assumed("test.borrowed", "The new curve keeps the catalogue's efficiency."))
    if (_has_duty(station, pump) & ~_has_duty(updated, pump)).any():
        warnings.append(
            urgent(
                "test.range",
                "Some of the season's duties lie outside the tested flows, where the new curve gives no duty. "
                "Test over a wider range, or expect a shortfall in the plan.",
            )
        )
    return updated, warnings


def _has_duty(station: Station, pump: Pump) -> Flags:
    """For one unit and for all the working ones, in each period."""
    lifts = (
        station.season.column("lift_m")[station.season.column("flow_m3s") > 0]
        if station.season
        else np.zeros(0)
    )
    modes = [Modes.named(station, {pump.name: count}) for count in (1, max(pump.count, 1))]
    return np.array([solve_duty(station, mode, lifts).exists for mode in modes if len(lifts)], dtype=bool)
