"""The proof of the audit and the replay on a real log: fit some days, then predict the others.

PUMPPLAN_REFERENCE names the folder that holds wastewater-station/. With --validate, the days are split in many
more ways. Choices about the method are made on those figures.
"""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import report, seconds
from planner.operation.season.plan import plan_season
from planner.station.file import parse_station, station_text
from planner.station.station import Station
from planner.studies.audit import Audit, AuditSettings, audit_log
from planner.studies.audit.saved_rules import audited_station
from planner.studies.replay import LogReplay, replay_log
from planner.tables import TableSource, read_log

UPPER_LEVEL_M = 30.0
FITTED_DAYS = 5
SPLITS: dict[str, list[Sequence[int]]] = {
    "Forward": [range(first, 8) for first in (3, 4, 5, 6)],
    "Backward": [range(last) for last in (2, 3, 4, 5)],
    "Two days left out": [range(first, first + 2) for first in (0, 2, 4, 6)],
    "Alternate days, and pairs": [range(0, 8, 2), range(1, 8, 2), (0, 1, 4, 5), (2, 3, 6, 7)],
}
"""The days that are predicted, from 0."""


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


def fitted(station: Station, rows: pd.DataFrame) -> tuple[Audit, Station]:
    """The audit, and its station as read back from the file that `audit --write-station` writes."""
    audit = audit_log(station, rows, AuditSettings(upper_level_m=UPPER_LEVEL_M))
    written = station_text(audited_station(audit, station.log.changed(upper_level_m=UPPER_LEVEL_M)))
    return audit, parse_station(written.encode(), "fitted.toml", {})


def replayed(station: Station, blocks: pd.Series, rows: pd.DataFrame) -> LogReplay:
    """`blocks` gives each unit's pump block."""
    return replay_log(station, rows, AuditSettings(dict(blocks), UPPER_LEVEL_M))


def errors(station: Station, blocks: pd.Series, rows: pd.DataFrame) -> tuple[float, float, LogReplay]:
    """The errors of the total energy and volume, %, over all these rows, and their replay."""
    found = replayed(station, blocks, rows)
    return 100 * found.total["energy_difference"], 100 * found.total["volume_difference"], found


def read_days(folder: Path) -> tuple[pd.DataFrame, pd.Series]:
    log = read_log(TableSource.from_path(folder / "log.csv"))[0]
    return log, (log["time"] - log["time"].min()).dt.days


def validate(folder: Path) -> None:
    station, (log, day) = datasheet_station(folder), read_days(folder)
    inside = []
    for name, splits in SPLITS.items():
        found = []
        for days in splits:
            audit, saved = fitted(station, log[~day.isin(days)])
            *each, replay = errors(saved, audit.units.set_index("unit")["block"], log[day.isin(days)])
            margins = [100 * replay.total[f"{what}_margin"] for what in ("energy", "volume")]
            found.append(each)
            inside.append(np.abs(each) <= margins)
            print(
                f"Days {[one + 1 for one in days]}: energy {each[0]:+.2f} % (± {margins[0]:.1f}), "
                f"volume {each[1]:+.2f} % (± {margins[1]:.1f})"
            )
        energy, volume = np.sqrt(np.mean(np.square(found), axis=0))
        report(f"{name}: energy, root mean square error", energy, "%", most=1)
        report(f"{name}: volume, root mean square error", volume, "%", most=2)
    print(f"Within their intervals, energy and volume: {np.sum(inside, axis=0)} of {len(inside)}")


def prove(folder: Path) -> None:
    station, (log, day) = datasheet_station(folder), read_days(folder)
    known, held_out = log[day < FITTED_DAYS], log[day >= FITTED_DAYS]
    audit, saved = fitted(station, known)
    units = audit.units.set_index("unit")
    print(f"Fitted on {len(known)} rows: {audit.rows}\n{audit.pipe}")
    print(units[["pump", "block", "hours", "head_wear", "efficiency_wear", "loss"]].round(3).to_string())
    for title, model, column in (("Datasheet curves", station, "pump"), ("Fitted station", saved, "block")):
        energy, volume, found = errors(model, units[column], held_out)
        print(f"{title}, all {len(held_out)} later rows: energy {energy:+.2f} %, volume {volume:+.2f} %")
    report("Held-out energy, size of the error", abs(energy), "%", most=1)
    report("Held-out volume, size of the error", abs(volume), "%", most=2)
    print((100 * found.days.set_index("day").filter(regex="difference|margin")).round(2).to_string())
    for days in range(FITTED_DAYS, day.max() + 2):
        longer = audit_log(station, log[day < days], AuditSettings(upper_level_m=UPPER_LEVEL_M))
        loss, low, high = (100 * longer.total[f"loss{end}"] for end in ("", "_low", "_high"))
        print(f"{days} days: loss {loss:.1f} % ({low:.1f} to {high:.1f}), {longer.pipe}")
    audit, whole = fitted(station, log)
    blocks = audit.units.set_index("unit")["block"]
    energy, volume, found = errors(whole, blocks, log)
    print(f"All the days, as fitted: energy {energy:+.2f} %, volume {volume:+.2f} %")
    if record := found.record:
        print(f"Each day from the others: energy {record.energy}; volume {record.volume}")
    report("The audit of all the days, with its errors", seconds(lambda: fitted(station, log), 1), "s")
    report("Their replay", seconds(lambda: replayed(whole, blocks, log), 3), "s")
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
