"""Gauge readings, flow and power, turned into each point's head and efficiency."""

import math
from collections.abc import Callable, Iterator
from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from planner.documents.working import METRES, POWER, Step, worked
from planner.formulas.arrays import Array
from planner.formulas.heads import gauge_head
from planner.formulas.pump_laws import affinity_flow, affinity_head, affinity_power, pump_efficiency
from planner.limits import MAX_CURVE_POINTS
from planner.station.examples import DATA
from planner.station.keys import Typed
from planner.station.model import Count, Efficiency, Model, Number
from planner.studies.pump_test.fit import MOST_DEGREE
from planner.tables import READINGS, Reading, TableSource, read_table
from planner.text.messages import InputError, Message, assumed, label, msg, refuse

Arrangement = Literal["single", "series", "parallel"]
GaugeBore = Annotated[Number, Field(ge=5, le=20_000)]
Rpm = Annotated[Number, Field(ge=1, le=1e5)]
Degree = Annotated[Count, Field(ge=1, le=MOST_DEGREE)]
Place = Callable[[int], Message | str]

SAMPLE_PUMP = "Large"
SAMPLE_RIG = {"gauge_height_m": 0.6, "suction_mm": 900, "discharge_mm": 700}

_ARRANGEMENTS = {"single": label("One pump"), "series": label("In series"), "parallel": label("In parallel")}
_OF_ALL_PUMPS = label("The readings are those of all these pumps together.")
_WHICH_HEIGHT = label(
    "The discharge gauge above the suction gauge. With no suction gauge: above the lower water level."
)


class PumpRig(Model):
    """How the test was set up. The gauges and meters are those of the whole set of like pumps."""

    arrangement: Annotated[Arrangement, label("Arrangement"), _ARRANGEMENTS] = "single"
    pumps: Annotated[Count, Field(ge=2, le=50), label("Like pumps tested"), _OF_ALL_PUMPS] = 2
    gauge_height_m: Annotated[
        Number, Field(ge=-1000, le=1000), label("Height between gauges"), _WHICH_HEIGHT
    ] = 0
    suction_mm: Annotated[GaugeBore | None, label("Bore at the suction gauge")] = None
    discharge_mm: Annotated[GaugeBore | None, label("Bore at the discharge gauge")] = None
    motor_efficiency: Annotated[
        Efficiency | None, label("Motor and drive efficiency, %"), Typed(blank=label("the station's"))
    ] = None
    rpm: Annotated[Rpm | None, label("Bring to a speed of, rpm")] = None
    degree: Annotated[Degree | None, label("Degree of the curves"), Typed(blank=label("automatic"))] = None

    @property
    def in_series(self) -> int:
        return self.pumps if self.arrangement == "series" else 1

    @property
    def in_parallel(self) -> int:
        return self.pumps if self.arrangement == "parallel" else 1

    @model_validator(mode="after")
    def _has_both_bores(self) -> Self:
        if (self.suction_mm is None) != (self.discharge_mm is None):
            raise InputError(msg("test.bores", "Give the pipe's bore at both gauges, or at neither."))
        return self


def sample_readings() -> TableSource:
    return TableSource.from_path(DATA / "field" / "pump-test.csv")


def read_readings(source: TableSource) -> tuple[pd.DataFrame, Reading]:
    return read_table(source, READINGS)


def worked_points(
    readings: pd.DataFrame, rig: PumpRig, wire_to_shaft: float, place: Place
) -> tuple[pd.DataFrame, list[Step], list[Message]]:
    """flow_m3s, head_m, shaft_kw and efficiency of each reading; the working of one of them; and any doubts."""
    readings = readings.loc[:, readings.notna().any() | (readings.columns == "flow_m3s")]
    if not 3 <= readings["flow_m3s"].nunique() <= len(readings) <= MAX_CURVE_POINTS:
        fault = msg(
            "test.few",
            "A test needs readings at three different flows or more, and {most:,} readings at most.",
            most=MAX_CURVE_POINTS,
        )
        raise InputError(fault)
    flow = readings["flow_m3s"].to_numpy(dtype=float)
    shown = int(np.argsort(flow)[len(flow) // 2])
    head, steps, warnings = _heads(readings, rig, shown)
    shaft = _column(readings, "shaft_kw", np.nan)
    if "shaft_kw" not in readings and "power_kw" in readings:
        shaft = (drawn := _column(readings, "power_kw")) * wire_to_shaft
        if not np.isnan(shaft[shown]):
            symbols = {"Pe": drawn[shown], "ηm": wire_to_shaft}
            steps.append(worked(label("Shaft power"), "P = Pe·ηm", symbols, shaft[shown], POWER))
    efficiency = pump_efficiency(flow, head, shaft)
    refuse(fault.at(place(row)) for row, fault in _faults(flow, head, efficiency))
    if not np.isnan(efficiency[shown]):
        symbols = {"Q": flow[shown], "H": head[shown], "P": shaft[shown]}
        steps.append(
            worked(label("Efficiency"), "η = 100·g·Q·H/P", symbols, 100 * efficiency[shown], "%", ".1f")
        )
    ratio, remarks = _speed_ratio(readings, rig)
    if ratio[shown] != 1:
        rpm = _column(readings, "rpm")[shown]
        symbols = {"n₀": ratio[shown] * rpm, "n": rpm}
        steps.append(worked(label("Speed ratio, for Q·s, H·s² and P·s³"), "s = n₀/n", symbols, ratio[shown]))
    points = {
        "flow_m3s": affinity_flow(flow, ratio),
        "head_m": affinity_head(head, ratio),
        "shaft_kw": affinity_power(shaft, ratio),
        "efficiency": efficiency,
    }
    return pd.DataFrame(points), steps, warnings + remarks


def _column(readings: pd.DataFrame, name: str, absent: float = 0) -> Array:
    return readings[name].to_numpy(dtype=float) if name in readings else np.full(len(readings), float(absent))


def _heads(readings: pd.DataFrame, rig: PumpRig, shown: int) -> tuple[Array, list[Step], list[Message]]:
    if "discharge_kpa" not in readings:
        if "head_m" not in readings:
            raise InputError(msg("test.no_head", "A test needs the discharge pressure, or the head itself."))
        return _column(readings, "head_m"), [], []
    flow, discharge = _column(readings, "flow_m3s"), _column(readings, "discharge_kpa")
    # A vacuum is below the atmosphere whichever sign it is written with. A sheet may use either column in each row.
    suction, vacuum = _column(readings, "suction_kpa", np.nan), _column(readings, "vacuum_kpa", np.nan)
    suction = np.where(
        np.isnan(suction), -np.abs(vacuum), suction - np.abs(np.nan_to_num(vacuum)) * (suction == 0)
    )
    warnings = []
    if np.isnan(suction).all():
        suction = np.zeros(len(flow))
        warnings.append(
            msg(
                "test.no_suction",
                "There is no suction gauge, so the gauge height must be counted from the lower water level. "
                "The head then lacks the suction pipe's loss.",
            )
        )
    if (suction < -101.4).any():
        raise InputError(
            msg("test.vacuum", "A suction reading is below a full vacuum, −101 kPa. Check its unit.")
        )
    bores = ((rig.suction_mm or math.inf) / 1000, (rig.discharge_mm or math.inf) / 1000)
    if np.isnan(_column(readings, "suction_kpa", np.nan)).all() and np.isnan(vacuum).all():
        bores = (math.inf, bores[1])
    head = gauge_head(discharge - suction, rig.gauge_height_m, flow, *bores)
    formula = "H = 1000·(pd − ps)/(ρ·g) + Z"
    if rig.suction_mm is None:
        warnings.append(
            assumed("test.no_bores", "No bores are given, so the velocity is taken as equal at both gauges.")
        )
    elif math.isfinite(bores[0]):
        formula += " + 8·Q²/(π²·g)·(1/dd^4 − 1/ds^4)"
    else:
        formula += " + 8·Q²/(π²·g·dd^4)"
    symbols = {"pd": discharge[shown], "ps": suction[shown], "ρ": 1000, "Z": rig.gauge_height_m}
    symbols |= {"Q": flow[shown], "ds": bores[0], "dd": bores[1]}
    return head, [worked(label("Head"), formula, symbols, head[shown], METRES)], warnings


def _faults(flow: Array, head: Array, efficiency: Array) -> Iterator[tuple[int, Message]]:
    for row in range(len(flow)):
        if np.isnan(head[row]):
            yield row, msg("test.blank", "a gauge reading is missing.")
        elif head[row] < 0:
            yield (
                row,
                msg(
                    "test.negative",
                    "the head comes to {head:.3g} m. Check the gauges' signs.",
                    head=head[row],
                ),
            )
        elif efficiency[row] > 1:
            fault = msg(
                "test.efficiency",
                "the efficiency comes to {value:.0%}. Check the units of flow, pressure and power.",
                value=efficiency[row],
            )
            yield row, fault


def _speed_ratio(readings: pd.DataFrame, rig: PumpRig) -> tuple[Array, list[Message]]:
    if "rpm" not in readings:
        unused = msg("test.no_rpm", "The readings give no speed, so they are not brought to another.")
        return np.ones(len(readings)), [unused] * (rig.rpm is not None)
    rpm = rig.rpm or float(readings["rpm"].median())
    ratio = np.nan_to_num(rpm / _column(readings, "rpm"), nan=1)
    if rig.rpm is None:
        return ratio, [
            assumed("test.rpm", "The curve holds at {rpm:g} rpm, the readings' middle speed.", rpm=rpm)
        ]
    far = msg(
        "test.far",
        "Some readings are over 20 % from {rpm:g} rpm, where the affinity laws are rough.",
        rpm=rpm,
    )
    return ratio, [far] * bool((np.abs(ratio - 1) > 0.2).any())
