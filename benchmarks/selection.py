"""Pump selection: 200 pumps × 1–8 units. Run as `python -m benchmarks.selection`."""

import time

import numpy as np

from benchmarks.measure import report, seconds
from planner.hydraulics.curves import unit_curve
from planner.operation.budget import Budget
from planner.station.examples import example_station
from planner.station.pumps import Pump, PumpKind
from planner.station.station import Station
from planner.station.tariff import uzbek_zones
from planner.studies.selection.brief import Brief
from planner.studies.selection.catalogue import Catalogue, CatalogueEntry
from planner.studies.selection.ranking import select_pumps

KINDS: tuple[PumpKind, ...] = ("centrifugal", "mixed-flow", "axial")


def synthetic_catalogue(size: int = 200) -> Catalogue:
    """Made-up pumps around the canal's duty, 0.8–8 m³/s and 9–24 m. Half have a curve, and half a rated point."""
    random, entries = np.random.default_rng(6), []
    for index in range(size):
        flow, head = np.exp(random.uniform(np.log([0.8, 9]), np.log([8, 24])))
        kind, best = KINDS[index % 3], random.uniform(0.76, 0.89)
        rated = {"flow_m3s": flow, "head_m": head, "efficiency": best, "kind": kind}
        pump = Pump.checked({"name": f"S{index}", "rated": rated})
        if index % 2:
            trace = unit_curve(pump).trace(points=9)
            rows = zip(trace.flow[1:-1], trace.head[1:-1], trace.efficiency[1:-1], strict=True)
            points = [{"flow_m3s": q, "head_m": h, "efficiency": e} for q, h, e in rows]
            pump = Pump.checked({"name": pump.name, "curve": {"points": points}})
        entries.append(CatalogueEntry(pump, kind, price=4e7 * (flow * head) ** 0.8))
    return Catalogue(tuple(entries))


def measure(name: str, station: Station, catalogue: Catalogue) -> None:
    brief, ticks, found = Brief.of(station), [time.perf_counter()], []

    def work() -> None:
        unit_curve.cache_clear()
        found.append(
            select_pumps(brief, catalogue, Budget(progress=lambda _share: ticks.append(time.perf_counter())))
        )

    report(f"200 pumps × 1–8 units, {name}", seconds(work, repeats=3), "s", most=10)
    report("  pump types that fit", len({each.pump.name for each in found[0].candidates}), "")
    report("  candidates ranked", len(found[0].candidates), "")
    report("  longest wait between two reports of progress", float(np.diff(ticks).max()), "s")


def main() -> None:
    canal, catalogue = example_station(), synthetic_catalogue()
    canal = canal.changed(economics={"drive_price_per_kw": 5e5})
    measure("flat price", canal, catalogue)
    measure("three price zones", canal.changed(tariff=canal.tariff.changed(zones=uzbek_zones())), catalogue)


if __name__ == "__main__":
    main()
