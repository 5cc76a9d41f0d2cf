"""The audit's proof on a real log: fit five days, then predict three from their speeds and levels alone.

PUMPPLAN_REFERENCE names the folder that holds wastewater-station/. With --validate, only the first five days are
read: each is predicted from the other four. Choices about the method are made on those figures.
"""

import os
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import report, seconds
from planner.formulas.arrays import Array
from planner.hydraulics.duty import Outcome, solve_duty
from planner.hydraulics.modes import Modes
from planner.operation.season.plan import plan_season
from planner.station.file import parse_station, station_text
from planner.station.station import Station
from planner.studies.audit import Audit, AuditSettings, audit_log
from planner.studies.audit.intervals import unit_by_unit
from planner.tables import TableSource, read_log

UPPER_LEVEL_M = 30.0
ROW_HOURS = 0.25
FITTED_DAYS = 5


def datasheet_station(folder: Path) -> Station:
    """The maker's curves and motors, a drive of typical efficiency, and no pipe: the data gives none."""
    curves = pd.read_csv(folder / "curves.csv").groupby("pump", sort=False)
    pumps = []
    for name, count, (_marking, rows) in zip(("Large", "Small"), (6, 2), curves, strict=True):
        points = {
            "flow_m3s": rows["Q_Ls"] / 1000,
            "head_m": rows["H_m"],
            "efficiency": rows["eta_pump_pct"] / 100,
        }
        pumps.append(
            {
                "name": name,
                "count": count,
                "curve": {"points": pd.DataFrame(points).to_dict("records")},
                "motor_efficiency": float((rows["P2_shaft_kW"] / rows["P1_input_kW"]).mean()),
                "drive_efficiency": 0.97,
                "speed_range": (0.9, 1.0),
            }
        )
    return Station.checked({"pumps": pumps, "tariff": {"price": 1}})


def running_shares(speed: Array) -> tuple[Array, Array]:
    """The share of each row in which each unit ran, and its speed meanwhile, from the logged mean speeds.

    A row in which a unit starts or stops logs its speed times that share. The speed meanwhile is taken to be that
    of the faster neighbouring row, or the log's usual one where that neighbour is a part row too.
    """
    on = speed > 0.002
    padded = np.pad(speed, ((1, 1), (0, 0)), mode="edge")
    before, after = padded[:-2], padded[2:]
    usual = float(np.median(speed[on]))
    beside = np.maximum(before, after)
    beside = np.where(beside > 0.9 * usual, beside, usual)
    partial = (np.minimum(before, after) <= 0.002) | (speed < 0.85 * usual)
    meanwhile = np.where(partial, np.maximum(speed, beside), speed)
    return np.where(on, speed / meanwhile, 0), meanwhile


@dataclass(frozen=True)
class Prediction:
    energy_kwh: Array
    volume_m3: Array
    nudged: int
    """Rows that had no duty within the curves at their logged speeds."""


def predict(station: Station, blocks: list[str], speed: Array, lift: Array) -> Prediction:
    """Every row, through the duty solver. A row with no duty takes the nearest speeds that have one."""
    station = unit_by_unit(station, [station.pump_index(name) for name in blocks])
    share, meanwhile = running_shares(speed)
    units, nudged = (share > 0).astype(np.int64), None
    for _ in range(200):
        duty = solve_duty(station, Modes(units, meanwhile, np.zeros(units.shape)), lift)
        nudged = int((~duty.exists).sum()) if nudged is None else nudged
        if duty.exists.all():
            break
        meanwhile = meanwhile + 0.001 * (
            (duty.outcome == Outcome.TOO_HIGH) * 1 - (duty.outcome == Outcome.PAST_END)
        )
    else:
        raise RuntimeError("some rows have no duty at any speed near the logged one")
    power = np.nan_to_num(duty.shaft_kw) / [pump.wire_to_shaft for pump in station.pumps]
    flow = np.nan_to_num(duty.unit_flow)
    return Prediction(
        (power * share).sum(axis=1) * ROW_HOURS, (flow * share).sum(axis=1) * ROW_HOURS * 3600, nudged
    )


def errors(station: Station, blocks: pd.Series, rows: pd.DataFrame) -> tuple[float, float, int]:
    """The errors of the total energy and volume, %, over all these rows. `blocks` gives each unit's pump block."""
    speed = rows[[f"frequency_hz:{unit}" for unit in blocks.index]].to_numpy() / 50
    found = predict(station, list(blocks), speed, UPPER_LEVEL_M - rows["lower_level_m"].to_numpy())
    energy = rows.filter(like="power_kw:").to_numpy().sum() * ROW_HOURS
    volume = rows.filter(like="flow_m3s:").to_numpy().sum() * ROW_HOURS * 3600
    return (
        100 * (found.energy_kwh.sum() / energy - 1),
        100 * (found.volume_m3.sum() / volume - 1),
        found.nudged,
    )


def fitted(station: Station, rows: pd.DataFrame) -> tuple[Audit, Station]:
    """The audit, and its station as read back from the file that it writes."""
    audit = audit_log(station, rows, AuditSettings(upper_level_m=UPPER_LEVEL_M))
    return audit, parse_station(station_text(audit.station).encode(), "fitted.toml", {})


def read_days(folder: Path) -> tuple[pd.DataFrame, pd.Series]:
    log = read_log(TableSource.from_path(folder / "log.csv"))[0]
    return log, (log["time"] - log["time"].min()).dt.days


def validate(folder: Path) -> None:
    station, (log, day) = datasheet_station(folder), read_days(folder)
    found = []
    for left_out in range(FITTED_DAYS):
        audit, saved = fitted(station, log[(day < FITTED_DAYS) & (day != left_out)])
        found.append(errors(saved, audit.units.set_index("unit")["block"], log[day == left_out])[:2])
        print(
            f"Day {left_out + 1} from the other four: energy {found[-1][0]:+.2f} %, volume {found[-1][1]:+.2f} %"
        )
    for name, spread in zip(("energy", "volume"), np.sqrt(np.mean(np.square(found), axis=0)), strict=True):
        report(f"A day's {name}, root mean square error", spread, "%")


def prove(folder: Path) -> None:
    station, (log, day) = datasheet_station(folder), read_days(folder)
    known, held_out = log[day < FITTED_DAYS], log[day >= FITTED_DAYS]
    audit, saved = fitted(station, known)
    units = audit.units.set_index("unit")
    print(f"Fitted on {len(known)} rows: {audit.rows}\n{audit.pipe}")
    print(units[["pump", "block", "hours", "head_wear", "efficiency_wear", "loss"]].round(3).to_string())
    for title, model, blocks in (("Datasheet curves", station, "pump"), ("Fitted station", saved, "block")):
        energy, volume, nudged = errors(model, units[blocks], held_out)
        print(f"{title}, all {len(held_out)} later rows ({nudged} off the curves):", end=" ")
        print(f"energy {energy:+.2f} %, volume {volume:+.2f} %")
    report("Held-out energy, size of the error", abs(energy), "%", most=3)
    report("Held-out volume, size of the error", abs(volume), "%", most=3)
    for later in sorted(set(day[day >= FITTED_DAYS])):
        energy, volume, _ = errors(saved, units["block"], log[day == later])
        print(f"Day {later + 1} alone: energy {energy:+.2f} %, volume {volume:+.2f} %")
    for days in range(FITTED_DAYS, day.max() + 2):
        longer = fitted(station, log[day < days])[0]
        loss, low, high = (100 * longer.total[f"loss{end}"] for end in ("", "_low", "_high"))
        print(f"{days} days: loss {loss:.1f} % ({low:.1f} to {high:.1f}), {longer.pipe}")
    report("The audit of five days", seconds(lambda: fitted(station, known), 3), "s")
    months = [
        {"name": f"M{month}", "days": 30, "flow_m3s": 0.8 + 0.25 * month, "geometric_head_m": 28}
        for month in range(1, 13)
    ]
    planned = saved.changed(season={"periods": months})
    report("Twelve months planned with the fitted station", seconds(lambda: plan_season(planned), 1), "s")


if __name__ == "__main__":
    if reference := os.environ.get("PUMPPLAN_REFERENCE"):
        (validate if "--validate" in sys.argv else prove)(Path(reference) / "wastewater-station")
    else:
        print("Skipped: PUMPPLAN_REFERENCE does not name the folder of reference data.")
