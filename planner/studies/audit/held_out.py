"""The fit's own errors on days left out, and the record of them that goes into the station."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from planner.formulas.arrays import Array
from planner.hydraulics.curves import unit_curve
from planner.hydraulics.pipes import branch_resistance, main_resistance
from planner.station.directions import CloggingRecord, DailyErrors, FitRecord
from planner.station.station import Station
from planner.studies.audit.by_duty import refitted
from planner.studies.audit.clogging import Clogging
from planner.studies.audit.metering import metering
from planner.studies.audit.prediction import predict
from planner.studies.audit.resistance import PipeFinding, main_k_error
from planner.studies.audit.runs import Runs
from planner.studies.audit.screening import Screening
from planner.text.messages import NoAnswerError

LEAST_DAYS = 3
_MOST_FOLDS = 8
_LEAST_SHARE = 0.25
"""A day with less of the usual day's amount says little about whole days."""


@dataclass(frozen=True, eq=False)
class HeldOut:
    """Blocked cross-validation. It takes a few more fits, so it waits until it is asked."""

    station: Station
    """Before the fit, with a pump block for each unit."""
    screening: Screening
    speed: Array
    runs: Runs
    clogging: Clogging | None
    """As fitted on all the days."""

    @cached_property
    def errors(self) -> tuple[DailyErrors | None, DailyErrors | None]:
        """Of the energy and of the volume."""
        log, used = self.screening.log, self.screening.used
        day = np.arange(len(log.hours)) if log.totals else log.day
        if len(days := np.unique(day[used])) < LEAST_DAYS:
            return None, None
        sums, hours = np.zeros((2, 2, day.max() + 1)), np.nan_to_num(log.hours)
        for fold in np.array_split(days, min(len(days), _MOST_FOLDS)):
            left_out = np.isin(day, fold)
            try:
                fitted, clogging = refitted(
                    self.station,
                    self.screening.without(np.flatnonzero(left_out)),
                    self.speed,
                    self.runs,
                    self.clogging is not None,
                )
            except NoAnswerError:
                continue
            found = predict(fitted, self.runs, log.lift, clogging, left_out)
            for total, readings, cells in (
                (sums[0], log.power, found.power),
                (sums[1], log.flow, found.flow),
            ):
                both = metering(log, readings, self.runs, cells, found.known).both
                total += [np.bincount(day, each * hours, total.shape[1]) for each in both]
        return daily_errors(*sums[0]), daily_errors(*sums[1])


def daily_errors(metered: Array, modelled: Array) -> DailyErrors | None:
    """From each day's amounts.

    >>> daily_errors(np.array([103.0, 96, 0, 100, 100]), np.array([100.0, 100, 0, 100, 100]))
    DailyErrors(days=4, error=0.025, correlation=0.0)
    """
    if not (pumped := modelled > 0).any():
        return None
    counted = pumped & (modelled > _LEAST_SHARE * np.median(modelled[pumped]))
    if counted.sum() < LEAST_DAYS:
        return None
    errors = metered[counted] / modelled[counted] - 1
    correlation = errors[1:] @ errors[:-1] / max(float(errors @ errors), 1e-300)
    return DailyErrors(
        days=int(counted.sum()),
        error=round(float(np.sqrt(np.mean(errors**2))), 5),
        correlation=round(float(np.clip(correlation, 0, 0.99)), 2),
    )


def fit_record(updated: Station, blocks: dict[str, str], held_out: HeldOut, pipe: PipeFinding) -> FitRecord:
    """`blocks` gives the pump block of each unit of the log."""
    log, used, clogging = held_out.screening.log, held_out.screening.used, held_out.clogging
    clogged = {
        blocks[unit]: CloggingRecord.checked(
            {name: float(f"{getattr(clogging, name)[index]:.4g}") for name in CloggingRecord.model_fields}
        )
        for index, unit in enumerate(log.units)
        if clogging and clogging.mean_k[index] and blocks.get(unit) in updated.pump_names
    }
    energy, volume = held_out.errors
    flow = usual_flow(np.nan_to_num(log.flow.total[used]), log.hours[used])
    error = main_k_error(updated, pipe, flow, float(log.lift[used].mean())) if flow else 0
    timed = "hour" in log.table
    first, last = (
        pd.Timestamp(each).floor("s").to_pydatetime() if timed else None
        for each in (log.when.min(), log.when.max())
    )
    return FitRecord(
        first=first,
        last=last,
        periods=(str(log.when.iloc[0]), str(log.when.iloc[-1])) if log.totals else None,
        flow_m3s=float(f"{flow:.4g}"),
        main_k_error=float(f"{error:.3g}"),
        lift_m=(round(log.lift[used].min(), 2), round(log.lift[used].max(), 2)),
        pumps={unit: block for unit, block in blocks.items() if block in updated.pump_names},
        energy=energy,
        volume=volume,
        clogging=clogged or None,
        low_levels_m=clogging.low_levels if clogging else None,
        check=tuple(float(f"{each:.7g}") for each in _check_figures(updated)),
    )


def usual_flow(flow: Array, hours: Array) -> float:
    """The root mean square over the water that was pumped, at which a main loses its mean head."""
    water = flow.clip(0) * hours
    return float(np.sqrt(water @ flow**2 / water.sum())) if water.any() else 0.0


def record_that_holds(station: Station) -> FitRecord | None:
    """The station's record, unless its pumps or pipes have changed since."""
    record = station.log.fit
    if record is None or len(record.check) != len(now := _check_figures(station)):
        return None
    return record if np.allclose(now, record.check, rtol=1e-4) else None


def _check_figures(station: Station) -> Array:
    """The head that the pipes lose, and the pumps' head and power, at the middle of each curve and summed."""
    total = np.zeros(3)
    for pump in station.pumps:
        curve = unit_curve(pump)
        speed, blade = np.ones(1), np.full(1, curve.design_angle)
        first, span = curve.flow_range(speed, blade)
        unit = curve.at(first + span / 2, speed, blade)
        lost = branch_resistance(station, pump)(unit.flow) + main_resistance(station)(unit.flow)
        total += np.nan_to_num(np.concatenate([lost, unit.head, unit.power_kw]))
    return total
