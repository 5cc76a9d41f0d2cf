"""A district of 1,700 stations: ranked, and with a season planned for each. Run as `python -m benchmarks.district`.

`--tenth` plans only 170 stations, and judges by processor time, for a machine that is busy with other work.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from benchmarks.measure import process_cost, report
from planner.studies.district.json_fields import district_json
from planner.studies.district.ranking import rank_district
from planner.studies.district.reading import read_district
from planner.studies.district.terms import DistrictTerms
from planner.tables import TableSource

STATIONS = 1700
PUMPS = (
    ("Д1600-90", 1600, 90),
    ("Д3200-75", 3200, 75),
    ("Д6300-27", 6300, 27),
    ("Д800-56", 800, 56),
    ("А40ГЦ-0,55/21", 1980, 21),
    ("К200-125-330", 290, 30),
    ("ЦНС180-212", 180, 212),
    ("ОП2-110", 16740, 13),
    ("", 2000, 35),
)
MONTHS = {"апрель": 0.4, "май": 0.6, "июнь": 0.9, "июль": 1.0, "август": 0.9, "сентябрь": 0.4}
PRICES = {"price": 1000, "trim_price": 8e6, "drive_price": 1.2e6, "pump_price": 3e6}
BUDGET_A_STATION = 2e8


def synthetic_rows(stations: int, monthly: bool) -> Iterator[str]:
    """Made-up stations, as an office in Russian keeps them. One in 50 has a slip."""
    random = np.random.default_rng(14)
    yield "Насосная станция;Месяц;Высота подъёма, м;Объём, тыс. м³;Энергия, тыс. кВт·ч;Марка насоса;Агрегатов"
    for index in range(stations):
        marking, flow, head = PUMPS[index % len(PUMPS)]
        count, lift = random.integers(1, 7), head * random.uniform(0.55, 0.98)
        efficiency, load = random.uniform(0.35, 0.72), random.uniform(0.3, 0.85)
        for month, share in MONTHS.items() if monthly else [("", sum(MONTHS.values()))]:
            volume, own_lift = count * flow * 0.72 * load * share, lift * random.uniform(0.96, 1.04)
            energy = 2.725e-3 * volume * own_lift / efficiency / (1000 if index % 50 == 49 else 1)
            figures = f"{own_lift:.1f};{volume:.1f};{energy:.2f}".replace(".", ",")
            yield f"НС-{index + 1};{month};{figures};{marking};{count}"


def written(folder: Path, stations: int, monthly: bool) -> Path:
    path = folder / f"{stations}-{monthly}.csv"
    path.write_text("\n".join(synthetic_rows(stations, monthly)), encoding="utf-8")
    return path


def processor_seconds(path: Path, stations: int) -> float:
    """From the file to the fields of its JSON, with no start-up. The least of three runs."""
    terms, times = DistrictTerms.checked(PRICES | {"budget": BUDGET_A_STATION * stations}), []
    for _run in range(3):
        start = time.process_time()
        district_json(rank_district(read_district(TableSource.from_path(path))[0], terms))
        times.append(time.process_time() - start)
    return min(times)


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def resident_mb(pid: int) -> float:
    """Of a process with all its descendants. Needs Linux."""
    with suppress(OSError):
        own = int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6
        lists = Path(f"/proc/{pid}/task").glob("*/children")
        return own + sum(resident_mb(int(child)) for each in lists for child in each.read_text().split())
    return 0


def measure_ranking(folder: Path) -> None:
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in PRICES.items()]
    flags.append(f"--budget={BUDGET_A_STATION * STATIONS}")
    for monthly, name in ((False, "a row each"), (True, "six months each")):
        path, before = written(folder, STATIONS, monthly), children_seconds()
        wall, _memory = process_cost(["-m", "planner", "district", str(path), *flags])
        report(f"1,700 stations, {name}, with measures and a budget", wall, "s", most=5)
        report("  processor time", children_seconds() - before, "s")
        small = processor_seconds(path, STATIONS)
        large = processor_seconds(written(folder, 10 * STATIONS, monthly), 10 * STATIONS)
        report("  ten times the rows, over that time, with no start-up", large / small, "×", most=12)


def measure_planning(folder: Path, stations: int) -> None:
    command = [
        sys.executable,
        "-m",
        "planner",
        "district",
        str(written(folder, stations, True)),
        "--plan",
        "--json",
    ]
    start, before, peak = time.perf_counter(), children_seconds(), 0.0
    with (folder / "answer").open("w+") as answer, (folder / "told").open("w+") as told:
        child = subprocess.Popen(command, stdout=answer, stderr=told)
        while child.poll() is None:
            peak = max(peak, resident_mb(child.pid))
            time.sleep(0.2)
    wall, used = time.perf_counter() - start, children_seconds() - before
    seasons = [each["season"] for each in json.loads((folder / "answer").read_text())["stations"]]
    name = f"A season for each of {stations:,} stations"
    report(name, wall, "s", most=120 if stations == STATIONS else None)
    report("  processor time", used, "s")
    if stations < STATIONS:
        report(
            "  that time scaled to 1,700 stations, over two cores",
            used * STATIONS / stations / 2,
            "s",
            most=120,
        )
    report("  memory of all its processes together", peak, "MB", most=1000)
    report("  stations with no plan", sum("cause" in season for season in seasons), "", most=0)
    report("  lines of progress", (folder / "told").read_text().count("Planning"), "")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        measure_ranking(Path(folder))
        measure_planning(Path(folder), STATIONS // 10 if "--tenth" in sys.argv else STATIONS)


if __name__ == "__main__":
    main()
