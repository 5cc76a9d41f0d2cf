"""The hourly schedule's targets. The tank benchmark needs PUMPPLAN_REFERENCE.

Whole commands are timed, with Python's start and the JSON. Beside the MILP, only the two solvers are.
"""

import json
import os
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from benchmarks import schedule_cases as cases
from benchmarks.measure import process_cost, report
from benchmarks.schedule_milp import plain_milp
from planner.operation.hourly import schedule
from planner.station.file import station_text
from planner.station.station import Station
from planner.text.messages import NoAnswerError

MILP_SECONDS = 120


def command(text: str, gap: float, status: int = 0) -> tuple[dict[str, Any], float, float]:
    """The answer, or the complaint as "error"; the wall time, s; and the peak memory, MB. Needs Linux."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+", encoding="utf-8") as printed:
        (file := Path(folder) / "station.toml").write_text(text, encoding="utf-8")
        flags = ["--json", "--gap", str(gap), "--time-limit", "600"]
        seconds, memory = process_cost(["-m", "planner", "schedule", str(file), *flags], status, printed)
        printed.seek(0)
        answer = {"error": printed.read()} if status else json.load(printed)
    return answer, seconds, memory


def tank(reference: Path) -> None:
    times, gaps, misses, proved = [], [], [], 0
    for day in range(1, 6):
        answer, seconds, _memory = command(cases.tank_file(reference, day, 12), 1e-4, status=1)
        proved += "No schedule exists" in answer["error"]
        times.append(seconds)
        for steps, costs in cases.TANK_COSTS.items():
            answer, seconds, _memory = command(cases.tank_file(reference, day, steps), 1e-4)
            times.append(seconds)
            gaps.append(answer["gap"])
            misses.append(abs(answer["cost"] - costs[day - 1]))
    report("Tank, 12 steps: days proved to have no schedule", proved, "", least=5)
    report("Tank, 24 and 48 steps: furthest from the recomputed cost", max(misses), "EUR", most=0.001)
    report("Tank: widest gap", 100 * max(gaps), "%", most=0.01)
    report("Tank: slowest of the 15", max(times), "s", most=2)
    stations = [cases.tank(reference, day, steps) for day in range(1, 6) for steps in (12, 24, 48)]
    report("Tank: slowest of the 15, the solving alone", max(map(solving_seconds, stations)), "s")


def solving_seconds(station: Station) -> float:
    start = time.perf_counter()
    with suppress(NoAnswerError):
        schedule(station, gap=1e-4)
    return time.perf_counter() - start


def seasons() -> None:
    answer, once, memory = command(station_text(cases.canal()), 0.01)
    report(f"Canal season, {len(answer['steps']):,} steps: gap", 100 * answer["gap"], "%", most=1)
    report("Canal season: time", once, "s", most=10)
    report("Canal season: memory", memory, "MB", most=500)
    answer, tenfold, memory = command(station_text(cases.canal(10)), 0.01)
    report(f"Ten seasons, {len(answer['steps']):,} steps: gap", 100 * answer["gap"], "%", most=1)
    report("Ten seasons: time over one season's", tenfold / once, "×", most=12)
    report("Ten seasons: memory", memory, "MB", most=2000)


def season_closely() -> None:
    """In processor time, so that it can be read on a busy machine too."""
    before = os.times()
    answer = command(station_text(cases.canal()), 0.001)[0]
    used = sum(os.times()[2:4]) - sum(before[2:4])
    report("Canal season to 0.1 %: gap", 100 * answer["gap"], "%", most=0.1)
    report("Canal season to 0.1 %: processor time", used, "s", most=5)


def ten_units() -> None:
    for starts in (2, 1):
        answer, seconds, _memory = command(station_text(cases.ten_units(max_starts_per_day=starts)), 0.01)
        report(f"A week, 10 units, {starts} start(s) a day: gap", 100 * answer["gap"], "%", most=1)
        report(f"A week, 10 units, {starts} start(s) a day: time", seconds, "s", most=30)


def beside_milp(name: str, station: Station, gap: float, least: float | None) -> None:
    start = time.perf_counter()
    ours = schedule(station, gap=gap)
    seconds = time.perf_counter() - start
    theirs = plain_milp(station, ours, gap, MILP_SECONDS)
    if ours.lower_bound > theirs.cost * (1 + 1e-6) or theirs.lower_bound > ours.cost * (1 + 1e-6):
        raise RuntimeError(f"{name}: one solver's bound lies above the other's cost")
    report(f"{name}: our time to a gap of {100 * gap:g} %", seconds, "s")
    report(f"{name}: the MILP's time" + ("" if theirs.reached else ", gap not reached"), theirs.seconds, "s")
    if theirs.cost < float("inf"):
        report(f"{name}: our cost over the MILP's", round(ours.cost / theirs.cost, 9), "×", most=1)
    else:
        print(f"{name}: the MILP found no schedule")
    report(
        f"{name}: sooner" + ("" if theirs.reached else ", at least"),
        theirs.seconds / seconds,
        "×",
        least=least,
    )


def main() -> None:
    if reference := os.environ.get("PUMPPLAN_REFERENCE"):
        tank(Path(reference))
    else:
        print("The tank benchmark is skipped: PUMPPLAN_REFERENCE does not name the folder of reference data.")
    seasons()
    season_closely()
    ten_units()
    beside_milp("A day", cases.canal_days(1), 1e-4, None)
    beside_milp("A week", cases.canal_days(7), 0.01, 20)
    beside_milp("A season", cases.canal(), 0.01, 20)


if __name__ == "__main__":
    main()
