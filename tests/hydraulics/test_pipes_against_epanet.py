"""Two units, each with a suction and a discharge pipe, on three mains of which one is unlike the others."""

import numpy as np
import pytest

from planner.formulas import water
from planner.hydraulics.duty_point import duty_point
from planner.studies.pipes.losses import pipe_report
from tests.pipes import piped_station
from tests.stations import parabola_pump
from tests.steady_epanet import solved

# Length, diameter and Σξ.
SUCTION, DISCHARGE, MAIN, BESIDE = (12, 0.9, 0.8), (40, 0.7, 2.5), (1500, 0.8, 1.5), (1700, 0.6, 1.0)
LAWS = {
    "hazen-williams": ("H-W", "c", 120),
    "colebrook": ("D-W", "roughness_mm", 0.5),
    "manning": ("C-M", "n", 0.012),
}


def ours(law, lift, temperature):
    def bore(length, diameter, local):
        _option, key, value = LAWS[law]
        return {"length_m": length, "diameter_m": diameter, "local_loss": local, "law": law, key: value}

    pump = parabola_pump(count=2, suction=[bore(*SUCTION)], discharge=[bore(*DISCHARGE)])
    main = bore(*MAIN) | {"parallel": 2, "beside": [bore(*BESIDE)]}
    return piped_station(main, pumps=[pump], rows=[(30, 9, lift)], site={"water_temperature_c": temperature})


def epanet(folder, law, lift, temperature):
    """The station's flow, one main's, and the head after a pump and at the joint."""
    option, _key, value = LAWS[law]

    def link(name, start, end, bore):
        return f"{name} {start} {end} {bore[0]} {1000 * bore[1]} {value} {bore[2]}"

    # EPANET's viscosity is relative to 1.1e-5 ft²/s.
    viscosity = water.viscosity(temperature) / (1.1e-5 * 0.3048**2)
    lines = ["[OPTIONS]", "UNITS LPS", f"HEADLOSS {option}", f"VISCOSITY {viscosity}", "ACCURACY 0.00001"]
    lines += [
        "[RESERVOIRS]",
        "low 0",
        f"high {lift}",
        "[JUNCTIONS]",
        "joint 0",
        "i1 0",
        "o1 0",
        "i2 0",
        "o2 0",
    ]
    lines += ["[PIPES]", link("beside", "joint", "high", BESIDE)]
    for n in (1, 2):
        lines += [link(f"s{n}", "low", f"i{n}", SUCTION), link(f"d{n}", f"o{n}", "joint", DISCHARGE)]
        lines += [link(f"m{n}", "joint", "high", MAIN)]
    lines += ["[PUMPS]", "p1 i1 o1 HEAD H", "p2 i2 o2 HEAD H", "[CURVES]", "H 1000 30"]
    with solved(folder, lines) as (in_link, at_node):
        flows = [2 * in_link("p1", "FLOW") / 1000, in_link("m1", "FLOW") / 1000]
        return [*flows, at_node("o1", "HEAD"), at_node("joint", "HEAD")]


@pytest.mark.parametrize(("lift", "temperature"), [(20, 20), (28, 5)])
@pytest.mark.parametrize("law", LAWS)
def test_flows_and_heads_agree_with_epanet(tmp_path, law, lift, temperature):
    station = ours(law, lift, temperature)
    report = pipe_report(station)
    line = report.grade_line
    after_pump, at_joint = (line[np.isclose(line["distance_m"], at)]["energy_m"].max() for at in (0, 40))
    found = [
        duty_point(station, lift, {"P": 2}, {}, {}).flow_m3s,
        report.stretches[2].flow_m3s,
        after_pump,
        at_joint,
    ]
    assert found == pytest.approx(epanet(tmp_path, law, lift, temperature), rel=0.002)
