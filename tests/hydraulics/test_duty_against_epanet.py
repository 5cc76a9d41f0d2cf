"""EPANET solves the same station as a network, from a file written here by hand."""

import math

import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator

from planner.hydraulics.duty_point import duty_point
from tests.stations import curve, station
from tests.steady_epanet import solved

CURVES = {
    "P": (
        [0, 0.4, 0.8, 1.2, 1.5, 1.8],
        [45, 43.8, 40.6, 35, 29.2, 21.8],
        [0.1, 0.53, 0.79, 0.87, 0.82, 0.68],
    ),
    "R": ([0.1, 0.3, 0.5, 0.7, 0.9], [47, 44, 38.5, 30, 18], [0.3, 0.66, 0.8, 0.78, 0.6]),
}
BRANCH_K, MAIN_K = {"P": 0.9, "R": 3.0}, 0.55


def short_pipe(name, start, end, k):
    """1 m wide and 1 mm long, so that all its loss is the local loss that gives this K."""
    return f"{name} {start} {end} 0.001 1000 140 {k * 2 * 9.81 * (math.pi / 4) ** 2}"


def epanet_duty(folder, lift, units, speed):
    running = [(f"{name}{number}", name) for name, count in units.items() for number in range(count)]
    lines = ["[OPTIONS]", "UNITS LPS", "ACCURACY 0.00001", "[RESERVOIRS]", "low 0", f"high {lift}"]
    lines += ["[JUNCTIONS]", "joint 0", *(f"after{unit} 0" for unit, _ in running)]
    lines += ["[PIPES]", short_pipe("main", "joint", "high", MAIN_K)]
    lines += [short_pipe(f"own{unit}", f"after{unit}", "joint", BRANCH_K[name]) for unit, name in running]
    lines += [
        "[PUMPS]",
        *(f"{unit} low after{unit} HEAD H{name} SPEED {speed.get(name, 1)}" for unit, name in running),
    ]
    lines += ["[CURVES]"]
    for name, (flows, heads, efficiencies) in CURVES.items():
        # EPANET joins points with straight lines, so it is given many.
        fine = np.linspace(flows[0], flows[-1], 60)
        lines += [f"H{name} {1000 * q} {PchipInterpolator(flows, heads)(q)}" for q in fine]
        lines += [f"E{name} {1000 * q} {100 * PchipInterpolator(flows, efficiencies)(q)}" for q in fine]
    lines += ["[ENERGY]", *(f"PUMP {unit} EFFIC E{name}" for unit, name in running)]
    with solved(folder, lines) as (link, _node):
        return link("main", "FLOW") / 1000, sum(link(unit, "ENERGY") for unit, _ in running)


@pytest.mark.parametrize("lift", [24, 29])
@pytest.mark.parametrize(
    ("units", "speed"),
    [
        ({"P": 1}, {}),
        ({"P": 3}, {}),
        ({"P": 2, "R": 1}, {}),
        ({"R": 2}, {"R": 0.85}),
        ({"P": 1, "R": 2}, {"R": 0.9}),
    ],
    ids=["one", "like", "unlike", "slowed", "unlike and slowed"],
)
def test_flow_and_power_agree_with_epanet(tmp_path, lift, units, speed):
    pumps = [
        {"name": name, "count": 3, "curve": curve(*points), "branch_k": BRANCH_K[name], "motor_efficiency": 1}
        for name, points in CURVES.items()
    ]
    ours = duty_point(station(*pumps, pipeline={"main_k": MAIN_K}), lift, units, speed, {})
    assert (ours.flow_m3s, ours.power_kw) == pytest.approx(
        epanet_duty(tmp_path, lift, units, speed), rel=0.002
    )
