"""The targets of a cascade's hourly schedule, on six lifts, beside a plain MILP.

Whole commands are measured, with Python's start and the JSON, in processor time. Of the MILP only the solver is.
The case with levels times `schedule_cascade` alone.
"""

import argparse
import json
import os
import tempfile
import time
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any

from benchmarks.cascade_cases import six_lifts
from benchmarks.measure import process_cost, report
from benchmarks.schedule_milp import Link, Solved, chain_milp
from planner.operation.cascade.hourly import schedule_cascade
from planner.station.cascade import Cascade
from planner.station.cascade_file import cascade_text

FIRST_DAY = date(2027, 6, 1)
CASES = ("day", "week", "bottleneck", "season", "levels")
MILP_SECONDS = 30
MAINS = {"own mains": 0.0, "one main": 4e-5}
"""On its own main a unit always pumps the same. On a shared one, each gives less as more run."""


def command(cascade: Cascade, days: int | None, gap: float | None) -> tuple[dict[str, Any], float, float]:
    """The answer; the processor time, s; and the peak memory, MB. Needs Linux."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+", encoding="utf-8") as printed:
        (file := Path(folder) / "cascade.toml").write_text(cascade_text(cascade), encoding="utf-8")
        flags = ["--hourly", "--json", "--time-limit", "600", *(["--gap", str(gap)] if gap else [])]
        flags += ["--from", str(FIRST_DAY), "--days", str(days)] if days else []
        before = sum(os.times()[2:4])
        memory = process_cost(["-m", "planner", "cascade", str(file), *flags], output=printed)[1]
        printed.seek(0)
        return json.load(printed), sum(os.times()[2:4]) - before, memory


def milp(cascade: Cascade, days: int, ours: dict[str, Any]) -> Solved:
    """It takes only the lifts, offtakes, prices and limits from a first schedule."""
    inputs = schedule_cascade(cascade, FIRST_DAY, days, gap=0.5, time_limit=600).lifts
    links = [
        Link(lift.station, own, own.steps["offtake_m3s"].to_numpy(), lift.reach.efficiency)
        for lift, own in zip(cascade.lifts, inputs.values(), strict=True)
    ]
    theirs = chain_milp(links, 1e-6, MILP_SECONDS)
    if ours["lower_bound"] > theirs.cost * (1 + 1e-6) or theirs.lower_bound > ours["cost"] * (1 + 1e-6):
        raise RuntimeError("one solver's bound lies above the other's cost")
    return theirs


def beside_milp(name: str, cascade: Cascade, days: int, ours: dict[str, Any]) -> None:
    if (theirs := milp(cascade, days, ours)).cost < float("inf"):
        report(
            f"{name}: our cost over the MILP's after {MILP_SECONDS} s",
            round(ours["cost"] / theirs.cost, 9),
            "×",
            most=1,
        )
    else:
        print(f"{name}: the MILP found no schedule in {MILP_SECONDS} s")


def day(name: str, cascade: Cascade) -> dict[str, Any]:
    answer, seconds, _memory = command(cascade, 1, None)
    report(f"{name}: gap", 100 * answer["gap"], "%")
    report(f"{name}: time", seconds, "s", most=5)
    return answer


def week(name: str, cascade: Cascade) -> dict[str, Any]:
    answer, seconds, _memory = command(cascade, 7, 0.005)
    report(f"{name}: gap", 100 * answer["gap"], "%", most=0.5)
    report(f"{name}: time", seconds, "s", most=10)
    return answer


def season(name: str, cascade: Cascade) -> None:
    answer, seconds, memory = command(cascade, None, 0.01)
    report(f"{name}, {len(answer['lifts'][0]['steps']):,} steps: gap", 100 * answer["gap"], "%", most=1)
    report(f"{name}: time", seconds, "s", most=60)
    report(f"{name}: memory", memory, "MB", most=1000)


def levels(name: str) -> None:
    """The first schedule for three weeks, with levels that range over 2 m in every reach."""
    cascade, before = six_lifts(reach={"area_m2": 450_000}), time.process_time()
    found = schedule_cascade(cascade, FIRST_DAY, 21, gap=0.5, time_limit=600)
    report(f"{name}: time", time.process_time() - before, "s")
    report(f"{name}: gap", 100 * found.gap, "%")


def main(cases: Sequence[str] = CASES, with_milp: bool = True) -> None:
    for mains, main_k in MAINS.items():
        cascade = six_lifts(main_k=main_k)
        for case, days, run in (("day", 1, day), ("week", 7, week)):
            if case in cases:
                answer = run(name := f"A {case}, {mains}", cascade)
                if with_milp:
                    beside_milp(name, cascade, days, answer)
        if "bottleneck" in cases:
            week(f"A week, {mains}, lift 2 the bottleneck", six_lifts(True, main_k))
        if "season" in cases:
            season(f"A season, {mains}", cascade)
    if "levels" in cases:
        levels("Three weeks with levels")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=CASES, default=CASES, help="the cases to run")
    parser.add_argument("--no-milp", action="store_true", help="leave out the MILP")
    flags = parser.parse_args()
    main(flags.only, not flags.no_milp)
