"""The duty solver and the season plan."""

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import brentq

from benchmarks.measure import process_cost, report, seconds
from planner import plan_season
from planner.hydraulics.duty import solve_duty
from planner.hydraulics.modes import Modes
from planner.station.examples import example_station
from planner.station.station import Station

POINTS = 100_000
LIBRARIES = (
    "import atexit, gc; gc.set_threshold(100_000); atexit.register(gc.freeze);"  # As the command does.
    "import numpy, pandas, pydantic.main, typer, rich.console, rich.table, scipy.interpolate"
)


def duty_points() -> None:
    """The same catalogue curve, lifts, unit counts and speeds, solved both ways."""
    mixed = example_station("mixed")
    station, pump = mixed.changed(pumps=mixed.pumps[:1]), mixed.pumps[0]
    points = pump.curve.points if pump.curve else ()
    head = PchipInterpolator([p.flow_m3s for p in points], [p.head_m for p in points])
    random = np.random.default_rng(1)
    lifts, units, speeds = (
        random.uniform(20, 33, POINTS),
        random.integers(1, 4, POINTS),
        random.uniform(0.9, 1, POINTS),
    )
    modes = Modes(units[:, None], speeds[:, None], np.zeros((POINTS, 1)))
    looped: list[float] = []

    def spare(q: float, lift: float, n: int, s: float) -> float:
        return s * s * float(head(q / s)) - (pump.branch_k + station.pipeline.main_k * n * n) * q * q - lift

    def loop() -> None:
        cases = zip(lifts.tolist(), units.tolist(), speeds.tolist(), strict=True)
        looped.extend(
            n * brentq(spare, 0, s * points[-1].flow_m3s, (lift, n, s), xtol=1e-10) for lift, n, s in cases
        )

    slow, quick = seconds(loop, 1), seconds(lambda: solve_duty(station, modes, lifts))
    np.testing.assert_allclose(solve_duty(station, modes, lifts).flow, looped, rtol=1e-7)
    report("100,000 duty points", quick, "s")
    report("  times faster than a loop of brentq", slow / quick, "×", least=50)


def large_station() -> Station:
    """36 ten-day periods, 12 units of 3 types, one type with drives, on one main, with three zones."""
    flows = 1 + 9 * np.sin(np.linspace(0.1, 3, 36)) ** 2
    periods = [
        {"name": f"{index + 1}", "month": index // 3 + 1, "day": 10 * (index % 3) + 1, "days": 10}
        | {"flow_m3s": flow, "geometric_head_m": 26 + flow / 4}
        for index, flow in enumerate(flows)
    ]
    pumps = [
        {
            "name": name,
            "count": 4,
            "rated": {"flow_m3s": flow, "head_m": head, "efficiency": 0.84},
            "branch_k": 1 / flow**2,
        }
        for name, flow, head in (("A", 1.5, 34), ("B", 0.9, 33), ("C", 0.5, 35))
    ]
    pumps[2]["speed_range"] = (0.7, 1)
    tariff = example_station("mixed").tariff
    return Station.checked(
        {"season": {"periods": periods}, "pumps": pumps, "pipeline": {"main_k": 0.04}, "tariff": tariff}
    )


def command() -> None:
    runs = [(process_cost(["-m", "planner", "plan"]), process_cost(["-c", LIBRARIES])) for _ in range(7)]
    (whole, memory), (imports, _memory) = np.median(runs, axis=0)
    report("pumpplan plan", whole, "s")
    report("  over the time to import its libraries", whole / imports, "×", most=1.5)
    report("  memory", memory, "MB", most=300)


if __name__ == "__main__":
    # First, as a child's peak memory starts from its parent's.
    command()
    duty_points()
    canal, large = example_station(), large_station()
    report("The canal plan", seconds(lambda: plan_season(canal)), "s", most=0.1)
    report(
        "36 periods, 12 units of 3 types, one with drives",
        seconds(lambda: plan_season(large), 3),
        "s",
        most=2,
    )
    charged = large.changed(tariff=large.tariff.changed(demand_charge=50_000))
    report("  with a demand charge", seconds(lambda: plan_season(charged), 3), "s")
