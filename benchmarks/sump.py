"""A real station that pumps from a tunnel: `replay --best` on its eight days, and what each of its rules costs.

PUMPPLAN_REFERENCE names the folder that holds wastewater-station/. The station is fitted by the audit. The rules are
those in that folder's README. --quick leaves out the cost of each rule.
"""

import json
import os
import resource
import sys
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.audit import UPPER_LEVEL_M, datasheet_station, fitted, read_days
from benchmarks.measure import process_cost, report
from planner import schedule
from planner.operation.hourly.rules import without_rules
from planner.station.file import station_text
from planner.station.station import Station
from planner.station.tables.levels import read_levels
from planner.tables import TableSource

GAP = 0.03
UNHURRIED_S = 900
"""The time limit counts wall time, and the target is in processor time. So the search runs until it has its gap."""
SMALL_UNIT_M3S = 0.5
"""About a small unit's flow at 50 Hz, with the tunnel half full."""
RULES = {
    "pumping never stops": ["min_units"],
    "the cap on the outflow": ["max_flow_m3s"],
    "the smooth outflow": ["max_flow_change_m3s"],
    "the daily emptying": ["empty_daily"],
    "2 h of run and of rest": ["min_run_h", "min_rest_h"],
    "the log's last volume": ["final_m3"],
}


def ruled_station(folder: Path) -> Station:
    station = fitted(datasheet_station(folder), read_days(folder)[0])[1]
    rows = pd.read_csv(folder / "inflow-prices.csv", parse_dates=["time"])
    series = {
        "time": [time.to_pydatetime() for time in rows["time"]],
        "inflow_m3s": rows["inflow_m3s"].tolist(),
        "price": rows["price_normal_eur_kwh"].tolist(),
        "upper_level_m": [UPPER_LEVEL_M] * len(rows),
    }
    sump = {"max_m3": 133_725, "initial_m3": 10_065, "final_m3": 4718}
    return station.changed(
        pumps=[pump.changed(speed_range=(0.95, 1)) for pump in station.pumps],
        tariff={"currency": "EUR"},
        sump={
            **sump,
            "levels": read_levels(TableSource.from_path(folder / "tunnel.csv"))[0],
            "empty_daily": {"to_m3": 375, "below_inflow_m3s": 120_000 / 86_400},
        },
        schedule={
            **{"series": series, "step_minutes": 60, "min_run_h": 2, "min_rest_h": 2, "min_units": 1},
            **{"max_flow_m3s": 10_500 / 3600, "max_flow_change_m3s": SMALL_UNIT_M3S},
        },
    )


def against_the_log(station: Station, log: Path) -> None:
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as output:
        (file := Path(folder) / "station.toml").write_text(station_text(station), encoding="utf-8")
        command = ["-m", "planner", "replay", str(file), str(log), "--best", "--json"]
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        memory = process_cost([*command, "--gap", str(GAP), "--time-limit", str(UNHURRIED_S)], output=output)[
            1
        ]
        seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        output.seek(0)
        best = json.load(output)["best"]
    report("The log, on the fitted model", best["log_cost"], "EUR")
    report("The best schedule", best["cost"], "EUR")
    report("Its lower bound", best["lower_bound"], "EUR")
    report("Saving against the log", 100 * (1 - best["cost"] / best["log_cost"]), "%")
    report("Gap", 100 * (1 - best["lower_bound"] / best["cost"]), "%", most=100 * GAP)
    report("Processor time of replay --best", seconds, "s", most=60)
    report("Memory", memory, "MB")


def cost_of_each_rule(station: Station) -> None:
    """Neither optimum is known exactly, so each difference is given with the range that the bounds leave it."""
    ruled = schedule(station, gap=GAP, time_limit=UNHURRIED_S)
    report("Under all the rules", ruled.cost, "EUR")
    for name, keys in RULES.items():
        free = schedule(without_rules(station, keys), gap=GAP, time_limit=UNHURRIED_S)
        least, most = max(ruled.lower_bound - free.cost, 0), ruled.cost - free.lower_bound
        report(f"Cost of {name} (from {least:.0f} to {most:.0f})", ruled.cost - free.cost, "EUR")


def main() -> None:
    folder = Path(os.environ["PUMPPLAN_REFERENCE"]) / "wastewater-station"
    station = ruled_station(folder)
    against_the_log(station, folder / "log.csv")
    if "--quick" not in sys.argv:
        cost_of_each_rule(station)


if __name__ == "__main__":
    main()
