"""A pump test: noisy readings become curves, beside the catalogue's, that the station can use."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.documents.working import Step
from planner.formulas.arrays import Array
from planner.hydraulics.curves import unit_curve
from planner.station.pumps import TYPICAL_MOTOR_EFFICIENCY, Pump
from planner.studies.pump_test.fit import Characteristic, fit_characteristic, outlier
from planner.studies.pump_test.readings import Place, PumpRig, worked_points
from planner.text.messages import Message, assumed, label, msg


@dataclass(frozen=True, eq=False)
class PumpTest:
    rig: PumpRig
    pump: Pump | None
    """The catalogue's pump, which the test is set beside."""
    points: pd.DataFrame
    """flow_m3s, head_m, shaft_kw, efficiency, and the last three's residuals: measured less fitted."""
    tested: Characteristic
    """Of the set, as it was tested."""
    one_pump: Characteristic
    catalogue: pd.DataFrame
    """The catalogue's curve for the same set: flow_m3s, head_m, shaft_kw, efficiency."""
    figures: dict[str, float]
    """best_flow_m3s, best_head_m, best_efficiency; head_scatter_m; head_change and efficiency_change, as shares of
    the catalogue's at the same flows. NaN where not known."""
    steps: tuple[Step, ...]
    warnings: tuple[Message, ...]


def pump_test(
    readings: pd.DataFrame, rig: PumpRig, pump: Pump | None = None, place: Place | None = None
) -> PumpTest:
    """`place` names a row of the readings in messages."""
    place = place or (lambda row: label("reading {number}", number=row + 1))
    wire_to_shaft = rig.motor_efficiency or (pump.wire_to_shaft if pump else TYPICAL_MOTOR_EFFICIENCY)
    points, steps, warnings = worked_points(readings, rig, wire_to_shaft, place)
    electric = "shaft_kw" not in readings or readings["shaft_kw"].isna().all()
    if (
        not (rig.motor_efficiency or (pump and pump.motor_efficiency))
        and electric
        and points["shaft_kw"].notna().any()
    ):
        warnings.append(
            assumed(
                "test.motor",
                "The shaft is taken to get {share:.1%} of the electric power.",
                share=wire_to_shaft,
            )
        )
    tested = fit_characteristic(points, rig.degree)
    fitted = tested.at(points["flow_m3s"].to_numpy())
    points = points.assign(
        head_residual_m=points["head_m"] - fitted["head_m"],
        shaft_residual_kw=points["shaft_kw"] - fitted["shaft_kw"],
        efficiency_residual=points["efficiency"] - fitted["efficiency"],
    )
    figures = _figures(points, tested, catalogue_curve(pump, rig, tested.trace()["flow_m3s"].to_numpy()))
    warnings += _warnings(points, tested, figures, pump, place)
    one_pump = tested if rig.arrangement == "single" else tested.of_one_pump(rig.in_series, rig.in_parallel)
    return PumpTest(
        rig,
        pump,
        points,
        tested,
        one_pump,
        catalogue_curve(pump, rig),
        figures,
        tuple(steps),
        tuple(warnings),
    )


def catalogue_curve(pump: Pump | None, rig: PumpRig, flow: Array | None = None) -> pd.DataFrame:
    """The new pump's curve for the tested set: whole, or at these flows."""
    if pump is None:
        return pd.DataFrame(columns=["flow_m3s", "head_m", "shaft_kw", "efficiency"], dtype=float)
    curve = unit_curve(pump.changed(head_wear=0, efficiency_wear=0, in_series=1, booster=None))
    if flow is None:
        unit = curve.trace()
    else:
        unit = curve.at(flow / rig.in_parallel, np.ones(len(flow)), np.full(len(flow), curve.design_angle))
    return pd.DataFrame(
        {
            "flow_m3s": unit.flow * rig.in_parallel,
            "head_m": unit.head * rig.in_series,
            "shaft_kw": unit.shaft_kw * rig.in_series * rig.in_parallel,
            "efficiency": unit.efficiency,
        }
    )


def _figures(points: pd.DataFrame, tested: Characteristic, catalogue: pd.DataFrame) -> dict[str, float]:
    def change(name: str) -> float:
        both = line[name].notna() & catalogue[name].reindex(line.index).notna()
        return float(line[name][both].sum() / catalogue[name][both].sum() - 1) if both.any() else np.nan

    line, fine = tested.trace(), tested.trace(2001).dropna()
    best = fine.iloc[int(fine["efficiency"].argmax())] if len(fine) else pd.Series(np.nan, line.columns)
    freedom = len(points) - len(tested.head.coefficients)
    return {
        "best_flow_m3s": float(best["flow_m3s"]),
        "best_head_m": float(best["head_m"]),
        "best_efficiency": float(best["efficiency"]),
        "head_scatter_m": float(np.sqrt((points["head_residual_m"] ** 2).sum() / freedom))
        if freedom
        else np.nan,
        "head_change": change("head_m"),
        "efficiency_change": change("efficiency"),
    }


def _warnings(
    points: pd.DataFrame, tested: Characteristic, figures: dict[str, float], pump: Pump | None, place: Place
) -> Iterator[Message]:
    if len(points) < len(tested.head.coefficients) + 3:
        yield msg(
            "test.thin", "With so few readings the curve follows their errors, and the residuals say little."
        )
    if (row := outlier(points, tested)) is not None:
        yield msg("test.stray", "this head lies far from the curve through the others. Check it.").at(
            place(row)
        )
    if figures["head_scatter_m"] > 0.05 * points["head_m"].mean():
        yield msg(
            "test.scatter", "The heads scatter by over 5 % around the curve. Check them, or raise the degree."
        )
    if tested.shaft is None:
        yield msg("test.no_power", "Fewer than three readings give a power, so there is no efficiency curve.")
    elif figures["best_flow_m3s"] in (tested.least, tested.greatest):
        yield msg(
            "test.edge", "The efficiency is highest at the end of the tested range. Its peak may lie beyond."
        )
    if figures["best_efficiency"] < 0.1 or figures["best_efficiency"] > 0.94:
        yield msg(
            "test.unlikely", "A pump's best efficiency is seldom this. Check the units of the readings."
        )
    if pump and not abs(figures["head_change"]) <= 0.25:
        yield msg(
            "test.unlike",
            "The readings are far from the curve of pump {pump}. Check the pump, the units and the arrangement.",
            pump=pump.name,
        )
    if pump and pump.rated:
        yield assumed(
            "test.estimated",
            "The curve of pump {pump} is estimated from its rated point, so a difference from it need not be wear.",
            pump=pump.name,
        )
    if pump and len(pump.blade_angles) > 1:
        angle = unit_curve(pump).design_angle
        yield assumed(
            "test.blades", "The catalogue's curve is that of a blade angle of {angle:g}°.", angle=angle
        )
