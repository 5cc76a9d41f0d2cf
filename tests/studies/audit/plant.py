"""A made-up plant with known wear, worked by its own arithmetic and not by the planner's solver.

`python -m tests.studies.audit.plant` writes the illustrative samples in data/field/.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator


@dataclass
class Unit:
    head: Callable
    efficiency: Callable
    most_flow: float
    head_wear: float = 0
    efficiency_wear: float = 0
    branch_k: float = 0
    wire_to_shaft: float = 1

    def gives(self, flow, speed):
        return (1 - self.head_wear) * speed**2 * self.head(flow / speed)

    def draws(self, flow, speed):
        efficiency = 1 - (1 - (1 - self.efficiency_wear) * self.efficiency(flow / speed)) * speed**-0.1
        return 9.81 * flow * self.gives(flow, speed) / efficiency / self.wire_to_shaft


def parabola(flow=1.0, head=30.0, best=0.8, **keys):
    """The pump of tests.stations.parabola_pump."""
    return Unit(
        lambda q: head * (4 - (q / flow) ** 2) / 3,
        lambda q: best * q / flow * (2 - q / flow),
        2 * flow,
        **keys,
    )


def _bisect(too_low, low, high):
    for _ in range(30):
        middle = (low + high) / 2
        up = too_low(middle)
        low, high = np.where(up, middle, low), np.where(up, high, middle)
    return (low + high) / 2


def duties(units, speeds, lift, main_k):
    """Each unit's flow and power. `speeds` has a column for each unit, 0 where it stands."""
    on, speeds = speeds > 0, np.where(speeds > 0, speeds, 1)

    def flow_of(unit, speed, header):
        return _bisect(
            lambda q: unit.gives(q, speed) - unit.branch_k * q**2 > header, 0, speed * unit.most_flow
        )

    def flows(header):
        return on * np.column_stack([flow_of(u, s, header) for u, s in zip(units, speeds.T, strict=True)])

    flow = flows(
        _bisect(lambda header: lift + main_k * flows(header).sum(axis=1) ** 2 > header, lift, lift + 60)
    )
    power = [unit.draws(q, s) for unit, q, s in zip(units, flow.T + 1e-9, speeds.T, strict=True)]
    return flow, np.where(on, np.column_stack(power), 0)


def rota(rows, units, seed=1, run_rows=24):
    """Which units run: a new set, never empty, every `run_rows` rows."""
    sets = np.random.default_rng(seed).integers(1, 2**units, rows // run_rows + 1)
    return np.repeat((sets[:, None] >> np.arange(units)) & 1, run_rows, axis=0)[:rows].astype(float)


def log_of(units, speeds, main_k, lift=22.0, swing=1.0, noise=0.01, drives=False, seed=2):
    """`units` maps names to units. A row every 15 minutes; the first row of each run is an average over part of it."""
    rng, rows = np.random.default_rng(seed), len(speeds)
    lower = 100 + swing * np.sin(np.arange(rows) / 37)
    flow, power = duties(list(units.values()), speeds, 100 + lift - lower, main_k)
    starts = np.diff(speeds > 0, axis=0, prepend=speeds[:1] > 0) & (speeds > 0)
    share = np.where(starts, rng.uniform(0.2, 0.8, speeds.shape), 1)
    log = {"time": pd.date_range("2027-07-01", periods=rows, freq="15min")}
    log |= {
        "lower_level_m": lower + noise * rng.normal(size=rows),
        "upper_level_m": np.full(rows, 100 + lift),
    }
    for index, name in enumerate(units):
        log[f"flow_m3s:{name}"] = flow[:, index] * share[:, index] ** 1.5 * rng.normal(1, noise, rows)
        log[f"power_kw:{name}"] = power[:, index] * share[:, index] * rng.normal(1, noise, rows)
        if drives is True or name in (drives or ()):
            log[f"frequency_hz:{name}"] = 50 * speeds[:, index] * share[:, index]
    return pd.DataFrame(log)


def _large(head_wear, efficiency_wear):
    """The example's large pump."""
    flows = [0, 0.4, 0.8, 1.2, 1.5, 1.8]
    head = PchipInterpolator(flows, [45, 43.8, 40.6, 35, 29.2, 21.8])
    efficiency = PchipInterpolator(flows, [0, 0.53, 0.79, 0.87, 0.82, 0.68])
    return Unit(head, efficiency, 1.8, head_wear, efficiency_wear, 0.9, 0.95)


def sample_log():
    small = parabola(
        0.6, 36, 0.82, head_wear=0.03, efficiency_wear=0.04, branch_k=3, wire_to_shaft=0.94 * 0.97
    )
    units = {
        "Large 1": _large(0.02, 0.03),
        "Large 2": _large(0.07, 0.11),
        "Large 3": _large(0, 0.01),
        "Small": small,
    }
    speeds = rota(7 * 96, 4, seed=5)
    speeds[speeds[:, :3].all(axis=1), 2] = 0
    speeds[:, 3] *= 0.96 + 0.04 * np.sin(np.arange(len(speeds)) / 20)
    log = log_of(units, speeds, main_k=0.8, lift=29, swing=0.4, drives=["Small"])
    log[["lower_level_m", "upper_level_m"]] += 342.8
    log.loc[200:207, log.columns[1:]] = np.nan
    log.loc[410:440, "lower_level_m"] = log.loc[410, "lower_level_m"]
    return log.round({name: 1 if name.startswith("power") else 3 for name in log.columns[1:]})


def sample_readings():
    rng, unit, flow = np.random.default_rng(3), _large(0.07, 0.11), np.linspace(0.4, 1.7, 12)
    velocity_head = [(flow / (np.pi * bore**2 / 4)) ** 2 / (2 * 9.81) for bore in (0.9, 0.7)]
    suction = 9.81 * (-1.5 - 2 * velocity_head[0])
    discharge = suction + 9.81 * (unit.gives(flow, 1) - 0.6 - velocity_head[1] + velocity_head[0])
    return pd.DataFrame(
        {
            "Flow, m³/s": (flow * rng.normal(1, 0.008, 12)).round(3),
            "Discharge pressure, kPa": (discharge + rng.normal(0, 2, 12)).round(),
            "Suction pressure, kPa": (suction + rng.normal(0, 0.3, 12)).round(1),
            "Electric power, kW": (unit.draws(flow, 1) * rng.normal(1, 0.006, 12)).round(),
        }
    )


if __name__ == "__main__":
    folder = Path(__file__).parents[3] / "data" / "field"
    sample_log().to_csv(folder / "log.csv", index=False, date_format="%Y-%m-%d %H:%M", lineterminator="\n")
    sample_readings().to_csv(folder / "pump-test.csv", index=False, lineterminator="\n")
