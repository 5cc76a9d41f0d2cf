import re

import numpy as np
import pandas as pd
import pytest

from planner.hydraulics.curves import unit_curve
from planner.studies.pump_test.charts import efficiency_chart, head_chart
from planner.studies.pump_test.document import equations, formulas
from planner.studies.pump_test.readings import PumpRig
from planner.studies.pump_test.result import pump_test
from planner.studies.pump_test.updating import station_curve, with_tested_curve
from planner.text.messages import InputError, NoAnswerError
from tests.stations import parabola_pump, season, station

STATION = station(parabola_pump(count=2, head_wear=0.2), season=season((30, 1, 28)))
PUMP = STATION.pumps[0]


def readings(flows=None, noise=0.0, size=1.0):
    """A pump with nine tenths of the catalogue's head, H = 36 − 9q², and a shaft power of 200 + 150q."""
    flow = np.linspace(0.2, 1.6, 12) if flows is None else np.array(flows)
    scatter = np.random.default_rng(1).normal(1, noise, (2, len(flow)))
    head, shaft = (36 - 9 * flow**2) * scatter[0], (200 + 150 * flow) * scatter[1]
    return pd.DataFrame({"flow_m3s": flow * size, "head_m": head, "shaft_kw": shaft * size})


def codes(warnings):
    return {warning.code for warning in warnings}


@pytest.mark.parametrize("suction", [{"suction_kpa": -20.0}, {"vacuum_kpa": 20.0}, {"vacuum_kpa": -20.0}])
def test_gauges_give_the_methods_check_value(suction):
    gauges = pd.DataFrame(
        {"flow_m3s": [0.04, 0.08, 0.1], "discharge_kpa": [300.0, 250, 200], "power_kw": 32.0} | suction
    )
    test = pump_test(
        gauges, PumpRig(gauge_height_m=0.4, suction_mm=200, discharge_mm=125, motor_efficiency=0.9)
    )
    assert test.points["head_m"][1] == pytest.approx(29.758, abs=5e-4)
    assert test.points["efficiency"][1] == pytest.approx(9.81 * 0.08 * 29.758 / 28.8, rel=1e-4)
    assert test.steps[0].result == pytest.approx(29.758, abs=5e-4)


def test_the_fit_goes_through_noise_and_leaves_it_in_the_residuals():
    test = pump_test(noisy := readings(noise=0.01), PumpRig(), PUMP)
    expected = np.polyfit(noisy["flow_m3s"], noisy["head_m"], 2)
    np.testing.assert_allclose(test.tested.head.coefficients, expected[::-1], rtol=1e-4)
    residuals = noisy["head_m"] - np.polyval(expected, noisy["flow_m3s"])
    np.testing.assert_allclose(test.points["head_residual_m"], residuals, atol=1e-4)
    assert test.figures["head_change"] == pytest.approx(-0.1, abs=0.006)
    assert "test.stray" not in codes(test.warnings)


def test_a_saddle_gets_a_higher_degree():
    saddled = readings(noise=0.003)
    saddled["head_m"] -= 25 * (saddled["flow_m3s"] - 0.8) ** 3
    assert len(pump_test(saddled, PumpRig()).tested.head.coefficients) == 4


@pytest.mark.parametrize(("arrangement", "adds"), [("series", "head_m"), ("parallel", "flow_m3s")])
def test_a_set_of_pumps_is_brought_back_to_one(arrangement, adds):
    three = readings()
    three[[adds, "shaft_kw"]] *= 3
    test = pump_test(three, PumpRig(arrangement=arrangement, pumps=3), PUMP)
    assert test.one_pump.head.coefficients == pytest.approx((36, 0, -9), abs=1e-4)
    assert test.one_pump.shaft.coefficients == pytest.approx((200, 150, 0), abs=1e-3)
    assert test.figures["head_change"] == pytest.approx(-0.1, abs=1e-5)


def test_readings_at_other_speeds_are_brought_to_the_curves():
    slower, share = readings(), np.linspace(0.9, 1, 12)
    slower = (slower * np.column_stack([share, share**2, share**3])).assign(rpm=1450 * share)
    assert pump_test(slower, PumpRig(rpm=1450)).tested.head.coefficients == pytest.approx(
        (36, 0, -9), abs=1e-4
    )


def drawn(chart, column):
    spec = chart.to_dict()
    rows = pd.concat(pd.DataFrame(rows) for rows in spec["datasets"].values())
    return rows[rows["series"] == "Fitted"][["flow", column]].to_numpy().T


def evaluated(text, **names):
    for sign, python in {"^": "**", "·": "*", "−": "-", "²": "**2", "³": "**3", "⁴": "**4"}.items():
        text = text.replace(sign, python)
    return eval(text.partition("=")[2], names)


@pytest.mark.parametrize("size", [1e-4, 1, 30])
@pytest.mark.parametrize(("flows", "degree"), [(None, None), (np.linspace(0.95, 1.05, 9), 4)])
def test_the_printed_equations_give_the_drawn_curves(size, flows, degree):
    test = pump_test(readings(flows, 0.01, size), PumpRig(degree=degree))
    flow, head = drawn(head_chart(test), "head_m")
    cells = formulas(test.tested, decimal_comma=False)
    np.testing.assert_allclose(evaluated(cells["H"], A2=flow), head, rtol=1e-8)
    np.testing.assert_allclose(evaluated(equations(test.tested)[0], Q=flow), head, rtol=1e-8)
    flow, efficiency = drawn(efficiency_chart(test), "efficiency")
    np.testing.assert_allclose(evaluated(cells["η"], A2=flow), efficiency, rtol=1e-8)
    assert re.fullmatch(r"=[-+*/^(),0-9AE]+", formulas(test.tested, decimal_comma=True)["η"])


def test_the_station_gets_the_drawn_curve_with_no_wear_on_top():
    test = pump_test(readings(np.linspace(0, 1.6, 12), noise=0.01), PumpRig(), PUMP)
    updated, warnings = with_tested_curve(STATION, test)
    line = test.tested.trace().iloc[1:]
    unit = unit_curve(updated.pumps[0]).at(line["flow_m3s"].to_numpy(), np.ones(120), np.zeros(120))
    np.testing.assert_allclose(unit.head, line["head_m"], rtol=2e-4)
    np.testing.assert_allclose(unit.efficiency, line["efficiency"], rtol=2e-4)
    assert codes(warnings) == {"test.all"}


def test_a_test_that_misses_the_stations_duty_says_so():
    test = pump_test(readings([0.2, 0.3, 0.4, 0.5]), PumpRig(), PUMP)
    assert "test.range" in codes(with_tested_curve(STATION, test)[1])


def test_with_no_power_the_curve_needs_the_catalogues_efficiency():
    heads = readings().drop(columns="shaft_kw")
    assert station_curve(pump_test(heads, PumpRig(), PUMP)).points[0].efficiency == pytest.approx(
        0.8 * 0.2 * 1.8
    )
    with pytest.raises(NoAnswerError, match="power"):
        station_curve(pump_test(heads, PumpRig()))


def test_a_mistyped_reading_is_named():
    slipped = readings(noise=0.005)
    slipped.loc[4, "head_m"] -= 5
    (stray,) = (each for each in pump_test(slipped, PumpRig()).warnings if each.code == "test.stray")
    assert str(stray).startswith("reading 5:")


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (readings([1, 1, 1.2]), "three different flows"),
        (readings([1, 1.001, 1.002]), "nearly one flow"),
        (readings().assign(shaft_kw=100.0), "efficiency comes to"),
        (readings().assign(discharge_kpa=10.0, suction_kpa=50.0), "signs"),
        (readings().assign(discharge_kpa=10.0, suction_kpa=-500.0), "full vacuum"),
    ],
)
def test_impossible_readings_are_refused(table, words):
    with pytest.raises(InputError, match=words):
        pump_test(table, PumpRig())
