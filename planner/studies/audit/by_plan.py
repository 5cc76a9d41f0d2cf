"""The audit of a log that does not say how the units ran: its energy is set beside a plan's for the same water.

That shows how much is lost, but not whether in head or in efficiency. All of it is put down to efficiency.
"""

import numpy as np
import pandas as pd

from planner.formulas.arrays import Ints
from planner.hydraulics.duty import solve_duty
from planner.hydraulics.modes import Modes
from planner.hydraulics.pipes import main_resistance
from planner.operation.season.conditions import season_conditions
from planner.operation.season.dispatch import operate
from planner.station.pumps import LEAST_WEAR, MOST_WEAR
from planner.station.season import Period, Season
from planner.station.station import PlanRules, Station
from planner.station.tariff import Tariff
from planner.studies.audit.by_duty import Assessment, no_duty
from planner.studies.audit.intervals import wear_of, with_wear
from planner.studies.audit.resistance import unfitted
from planner.studies.audit.screening import Screening
from planner.text.messages import Message, NoAnswerError, msg

_ALLOWANCE, _UNIT_ALLOWANCE = 0.03, 0.01
"""Our own, for how the units were really run: on the loss of all of them alike, and on each one's besides."""
_BANDS = 5
"""A long log is gathered into this many bands of flow, by as many of lift."""


def audit_units_by_plan(station: Station, screening: Screening) -> Assessment:
    """`station` has a pump block for each unit, and each unit has both meters."""
    log, main, found = screening.log, main_resistance(station), []
    for unit, pump in enumerate(station.pumps):
        alone = station.model_copy(update={"pumps": (pump,)})
        rows = screening.used[screening.running[screening.used, unit]]
        duty = _duty(screening, unit, rows)
        own = duty["flow"].to_numpy()
        if log.totals and np.isnan(log.run_hours[:, unit]).all():
            at_work = solve_duty(alone, Modes.named(alone, {pump.name: 1}), log.lift[rows]).flow
            own = np.fmax(own, at_work)
        # The other units' water raises the head in the main.
        duty["added_head"] = np.maximum(main(log.flow.total[rows]) - main(own), 0)
        found.append(_compared(alone, duty))
    units = pd.DataFrame(found)
    for key in ("head_wear", "efficiency_wear"):
        of_type = units[key].groupby(np.array(station.pump_names)).transform("mean")
        units[key] = units[key].fillna(of_type).fillna(pd.Series(wear_of(station, key)))
    if log.totals:
        units["hours"] = np.where(np.isnan(log.run_hours).all(axis=0), np.nan, units["hours"])
    warning = msg(
        "audit.no_setting",
        "The log does not give every unit's running hours, speed or blade angle. So lost head, lost efficiency and "
        "pipe resistance cannot be told apart, and the loss, good to a few points, is all put down to efficiency.",
    )
    return _assessment(station, screening, units, warning)


def audit_station_by_plan(station: Station, screening: Screening) -> Assessment:
    """One row, for the whole station."""
    log, rows = screening.log, screening.used
    if not all(each.shared or each.own.all() for each in (log.flow, log.power)):
        raise NoAnswerError(
            msg(
                "audit.partial",
                "Some units have no flow or no power in the log, and the station has none either.",
            )
        )
    columns = {"hours": log.hours, "flow": log.flow.total, "power": log.power.total, "lift": log.lift}
    duty = pd.DataFrame({name: values[rows] for name, values in columns.items()}).assign(added_head=0.0)
    found = _compared(station, duty) | ({"hours": np.nan} if log.totals else {})
    warning = msg(
        "audit.whole",
        "The log does not show the units one by one, so they cannot be ranked. The loss is against the best way to "
        "lift the same water with new pumps. It includes throttling and fouled pipes, and is put down to efficiency.",
    )
    return _assessment(station, screening, pd.DataFrame([found]), warning)


def _assessment(station: Station, screening: Screening, units: pd.DataFrame, warning: Message) -> Assessment:
    cases = units["loss"].to_numpy(dtype=float) + np.array([[0], [-_ALLOWANCE], [_ALLOWANCE]])
    units, margins = units.assign(lifted_m3=units["volume_m3"]), np.full(len(units), _UNIT_ALLOWANCE)
    # Such a log does not show the power at a known flow and speed, so it rules out no valve.
    return Assessment(
        screening, units, unfitted(station), [warning], cases, margins, np.ones(len(units), dtype=bool)
    )


def _duty(screening: Screening, unit: int, rows: Ints) -> pd.DataFrame:
    log = screening.log
    hours = np.where(log.totals & (log.run_hours[rows, unit] > 0), log.run_hours[rows, unit], log.hours[rows])
    flow, power = (each.units[rows, unit] * log.hours[rows] / hours for each in (log.flow, log.power))
    return pd.DataFrame({"hours": hours, "flow": flow, "power": power, "lift": log.lift[rows]})


def _compared(station: Station, duty: pd.DataFrame) -> dict[str, float | bool]:
    volume, energy = 3600 * duty["hours"] * duty["flow"], duty["hours"] * duty["power"]
    found = {
        "hours": duty["hours"].sum(),
        "volume_m3": volume.sum(),
        "energy_kwh": energy.sum(),
        "own": len(duty) > 0,
    }
    if not len(duty):
        return found | dict.fromkeys(("lift_m", "head_m", "head_wear", "efficiency_wear", "loss"), np.nan)
    bands = _banded(
        duty.assign(volume=volume, energy=energy, work=volume * (duty["lift"] + duty["added_head"]))
    )
    none = np.zeros(len(station.pumps))
    new = _planned(with_wear(with_wear(station, "head_wear", none), "efficiency_wear", none), bands)[0]
    wear = 1 - new
    for _step in range(3):
        share, head = _planned(with_wear(station, "efficiency_wear", none + wear), bands)
        wear = float(np.clip(1 - (1 - wear) * share, LEAST_WEAR, MOST_WEAR))
    return found | {
        "lift_m": np.average(duty["lift"], weights=volume),
        "head_m": head,
        "head_wear": wear_of(station, "head_wear").mean(),
        "efficiency_wear": wear,
        "loss": 1 - new,
    }


def _banded(duty: pd.DataFrame) -> pd.DataFrame:
    if len(duty) > _BANDS**2:
        bands = [(duty[name].rank(method="min") - 1) * _BANDS // len(duty) for name in ("flow", "lift")]
        duty = duty.groupby([band.to_numpy() for band in bands]).sum()
    return duty.assign(flow=duty["volume"] / duty["hours"] / 3600, lift=duty["work"] / duty["volume"])


def _planned(station: Station, bands: pd.DataFrame) -> tuple[float, float]:
    """The plan's energy over the metered energy for the same water, and the pumps' mean head in that plan."""
    periods = tuple(
        Period(name="band", days=1, flow_m3s=flow, geometric_head_m=lift)
        for flow, lift in zip(bands["flow"], bands["lift"], strict=True)
    )
    unbound = tuple(
        pump.model_copy(update={"motor_kw": None, "axis_level_m": None}) for pump in station.pumps
    )
    plain = {"tariff": Tariff(price=1), "plan": PlanRules(flow_band=0), "outages": (), "pumps": unbound}
    station = station.model_copy(update=plain | {"season": Season(periods=periods)})
    run = operate(station, season_conditions(station))
    delivered, volume = run.accounts.delivered_m3, bands["volume"].to_numpy()
    if volume[served := delivered > 0].sum() < volume.sum() / 2:
        raise NoAnswerError(no_duty(float(bands["lift"].median())))
    stretch = np.divide(volume, delivered, out=np.zeros(len(volume)), where=served)
    water = (
        np.nan_to_num(run.duty.unit_flow)
        * run.modes.units
        * (run.hours.sum(axis=1) * stretch[run.period])[:, None]
    )
    head = (water * np.nan_to_num(run.duty.head)).sum() / water.sum()
    return float(run.accounts.energy_kwh @ stretch / bands["energy"].to_numpy()[served].sum()), float(head)
