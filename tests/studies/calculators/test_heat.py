import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from planner.formulas.heat import duct_air, film_coefficient
from tests.studies.calculators.running import codes, refusal, run

rises = st.integers(2, 40)


def test_jet_pump_check_values():
    found = run("jet-pump").values
    assert found["mixing_ratio"] == approx(2.2)
    assert (found["throat_mm"], found["nozzle_mm"]) == approx((26.88, 8.40), abs=5e-3)
    assert found["head_needed_m"] == approx(14.336)
    assert found["efficiency_percent"] == approx(16.5, abs=0.05)
    assert (found["size"], found["size_throat_mm"]) == (3, 25)


@given(rises, rises, st.floats(10, 2000))
def test_the_jet_pump_keeps_water_and_heat(lower, upper, load):
    supply, mixed = 60 + lower + upper, 60 + lower
    found = run(
        "jet-pump", supply_c=supply, mixed_c=mixed, return_c=60, mixed_flow_t_h=None, load_kw=load
    ).values
    drawn, back, both = (found[f"{name}_flow_t_h"] for name in ("network", "return", "mixed"))
    assert drawn + back == approx(both)
    assert drawn * supply + back * 60 == approx(both * mixed)
    assert drawn / 3.6 * 4.187 * (supply - 60) == approx(load)


def test_the_sizes_can_be_edited_and_their_ends_are_warned_of():
    assert run("jet-pump", throats_mm=[40, 26, 10]).values["size"] == 2
    assert codes(run("jet-pump", mixed_flow_t_h=1)) == ["jet.size", "jet.nozzle"]
    assert codes(run("jet-pump", mixed_flow_t_h=100, available_head_m=14)) == ["jet.size", "jet.head"]


@pytest.mark.parametrize("mixed", [60, 70, 150, 160])
def test_mixed_water_lies_between_supply_and_return(mixed):
    assert "cooler than the supply and warmer than the return" in refusal("jet-pump", mixed_c=mixed)


def test_water_heater_check_values():
    assert film_coefficient(50, 1, 0.014) == approx(5195.9, abs=0.05)
    found = run("water-heater")
    assert found.values["lmtd_k"] == approx(16.370, abs=5e-4)
    assert found.values["streams"][1]["film_w_m2k"] == approx(5195.9 * 4186.8 / 3600, rel=1e-4)
    assert (found.values["sections"], found.values["tube_loss_m"]) == (4, approx(4 * 0.75, rel=1e-4))
    assert not found.warnings


def test_short_sections_lose_less_each():
    found = run("water-heater", section_length_m=2).values
    assert (found["sections"], found["tube_loss_m"]) == (7, approx(7 * 0.4, rel=1e-4))


@pytest.mark.parametrize("out", [65, 65 + 1e-12, 65.001])
def test_equal_ends_give_that_difference(out):
    assert run("water-heater", heating_out_c=out).values["lmtd_k"] == approx(25, abs=1e-3)


@given(rises, rises, rises, st.floats(50, 2000), st.sampled_from(["heated", "heating"]))
def test_marching_along_the_heater_passes_the_load(warming, hot_end, cold_end, load, in_tubes):
    out = 10 + warming
    keys = {
        "heated_in_c": 10,
        "heated_out_c": out,
        "heating_in_c": out + hot_end + cold_end,
        "heating_out_c": 10 + cold_end,
    }
    result = run("water-heater", load_kw=load, in_tubes=in_tubes, **keys)
    found, hot, cold = result.values, keys["heating_in_c"], out
    hot_rate, cold_rate = (4187 * stream["flow_kg_s"] for stream in found["streams"])
    slice_w_k = 0.65 * found["transfer_w_m2k"] * math.pi * 0.015 * 19 * found["length_m"] / 4000
    for done in range(1, 4001):
        heat = slice_w_k * (hot - cold)
        hot, cold = hot - heat / hot_rate, cold - heat / cold_rate
        if done == 2000:
            middle = result.curves["temperatures"][20]
            assert (middle["heating_c"], middle["heated_c"]) == approx((hot, cold), abs=0.05)
    assert (hot, cold) == approx((10 + cold_end, 10), abs=0.05)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"heated_out_c": 85}, "The temperatures cross"),
        ({"heating_out_c": 35}, "The temperatures cross"),
        ({"heating_out_c": 90}, "cools down"),
        ({"heated_in_c": 60, "heating_out_c": 70}, "warms up"),
        ({"tubes": 40}, "do not fit"),
        ({"tube_outer_mm": 14}, "has a wall"),
    ],
)
def test_a_heater_that_cannot_work_is_refused(changes, cause):
    assert cause in refusal("water-heater", **changes)


def test_the_heater_s_formulas_are_kept_to_their_ranges():
    assert codes(run("water-heater", load_kw=150)) == ["heater.slow"]
    assert codes(run("water-heater", fouling_factor=0.9)) == ["heater.fouling"]
    assert "calc.hot" in codes(run("water-heater", heating_in_c=190, heating_out_c=150))


def test_duct_air_check_value():
    assert duct_air([90, 50, 5], [1.5, 1.2, 0.3]) == approx(24.483, abs=5e-4)


def test_the_resistances_of_a_square_duct():
    # ln 2/(2π·0.05) + 1/(π·0.2·8), and 1/(π·0.5·8) + ln(4·2/0.5)/(2π·2).
    keys = {
        "duct_width_m": 0.5,
        "duct_height_m": 0.5,
        "wall_mm": 0,
        "depth_m": 2,
        "soil_conductivity_w_mk": 2,
    }
    found = run("duct-heat-loss", pipe_diameter_mm=100, supply_insulation_mm=50, **keys).values
    assert found["supply_resistance_mk_w"] == approx(2.20636 + 0.19894, abs=1e-5)
    assert found["ground_resistance_mk_w"] == approx(0.07958 + 0.22064, abs=1e-5)


@given(st.integers(50, 150), st.integers(0, 120), st.integers(0, 120), st.floats(0.4, 4))
def test_the_ground_takes_what_the_pipes_lose(supply, one, other, depth):
    keys = {"supply_insulation_mm": one, "return_insulation_mm": other}
    found = run("duct-heat-loss", supply_c=supply, depth_m=depth, **keys).values
    assert found["loss_w_m"] == approx((found["air_c"] - 5) / found["ground_resistance_mk_w"])
    assert found["loss_kw"] == approx(0.25 * (found["supply_loss_w_m"] + found["return_loss_w_m"]))


@pytest.mark.parametrize(
    ("norms", "losses"),
    [
        ({"norm_w_m": 40}, {"loss_w_m": 40}),
        (
            {"norm_w_m": None, "supply_norm_w_m": 30, "return_norm_w_m": 20},
            {"supply_loss_w_m": 30, "return_loss_w_m": 20},
        ),
    ],
)
def test_the_insulation_found_loses_just_the_norm(norms, losses):
    found = run("duct-heat-loss", **norms).values
    keys = {f"{pipe}_insulation_mm": found[f"{pipe}_norm_insulation_mm"] for pipe in ("supply", "return")}
    again = run("duct-heat-loss", **keys).values
    assert {key: again[key] for key in losses} == approx(losses)


def test_a_loose_norm_needs_no_insulation_and_a_tight_one_is_warned_of():
    assert run("duct-heat-loss", norm_w_m=500).values["supply_norm_insulation_mm"] == 0
    assert codes(run("duct-heat-loss", norm_w_m=20)) == ["duct.norm_tight"]
    assert codes(run("duct-heat-loss", norm_w_m=2)) == ["duct.no_thickness"]


def test_a_bare_supply_warms_the_return_and_a_shallow_duct_is_warned_of():
    assert codes(run("duct-heat-loss", supply_insulation_mm=0)) == ["duct.gain"]
    assert codes(run("duct-heat-loss", depth_m=1)) == ["duct.shallow"]


def test_a_duct_that_cannot_be_built_is_refused():
    assert "stands out of the ground" in refusal("duct-heat-loss", depth_m=0.3)
    assert "do not fit" in refusal("duct-heat-loss", supply_insulation_mm=150)
    assert "crossed" in refusal("duct-heat-loss", supply_c=40)
    assert "give either norm_w_m" in refusal("duct-heat-loss", supply_norm_w_m=30)


def section(node, flow, **more):
    return {"node": node, "length_m": 100, "diameter_mm": 100, "ground_m": 100, "flow_t_h": flow} | more


def test_equivalent_length_check_value_and_the_loss_that_follows():
    # 27.646 t/h at 977.8 kg/m³ (70 °C) is 1 m/s: R = 0.029251·977.8/0.2 = 143.0 Pa/m.
    found = run("piezometric-graph", sections=[section("A", 27.646, local_loss=1)]).values
    (back,) = found["return_pipes"]
    assert back["equivalent_length_m"] == approx(3.419, abs=5e-4)
    assert back["gradient_pa_m"] == approx(143.0, abs=0.05)
    assert found["nodes"][0]["return_level_m"] == approx(130 + 143.0 * 103.419 / 9810, abs=1e-3)


@given(st.integers(0, 999), st.sampled_from(["altshul", "shifrinson", "colebrook"]))
def test_a_heat_network_keeps_its_water_and_its_head(seed, law):
    random = np.random.default_rng(seed)
    flows = random.integers(1, 8, 5).tolist()
    drawn = [flow * random.choice([0, 0.25, 1]) for flow in flows]
    rows = [
        section(
            str(n + 1), flows[n], draw_off_t_h=drawn[n], local_loss=3, **{"from": str(random.integers(n + 1))}
        )
        for n in range(5)
    ]
    found = run("piezometric-graph", law=law, sections=rows).values
    leaving = [
        sum(row["flow_t_h"] for row in found[line] if row["from"] == "0")
        for line in ("supply_pipes", "return_pipes")
    ]
    assert leaving == approx([sum(flows), sum(flows) - sum(drawn)])
    for node in found["nodes"]:
        lost, at = 0, int(node["node"])
        while at:
            lost += found["supply_pipes"][at - 1]["loss_m"] + found["return_pipes"][at - 1]["loss_m"]
            at = int(rows[at - 1]["from"])
        assert node["available_m"] + lost == approx(75 - 30)
    assert found["least_available_m"] == approx(min(node["available_m"] for node in found["nodes"]))


def test_measured_heads_stand_beside_the_computed_ones():
    found = run("piezometric-graph").values
    assert [row["node"] for row in found["measured"]] == ["A", "C"]
    assert found["measured"][0]["supply_deviation_m"] == approx(
        68 + 103 - found["nodes"][0]["supply_level_m"]
    )
    assert found["measured"][1]["return_deviation_m"] == approx(
        36 + 105 - found["nodes"][2]["return_level_m"]
    )


def test_pressures_that_harm_the_network_are_warned_of():
    assert not run("piezometric-graph").warnings
    for ground, building, code in ((100, 40, "heat.drains"), (60, 0, "heat.burst"), (160, 0, "heat.boils")):
        assert code in codes(
            run("piezometric-graph", sections=[section("A", 20, ground_m=ground, building_m=building)])
        )
    assert set(codes(run("piezometric-graph", needed_head_m=25))) == {"heat.short"}


def test_a_heat_network_that_cannot_circulate_is_refused():
    assert "Node C: no head is left" in refusal("piezometric-graph", supply_pressure_m=45)
    assert "drives the water round" in refusal("piezometric-graph", supply_pressure_m=30)
    assert "more than the consumer's flow" in refusal(
        "piezometric-graph", sections=[section("A", 1, draw_off_t_h=2)]
    )
    ring = [section("A", 1), section("B", 1, **{"from": "C"}), section("C", 1)]
    assert 'Node "B" is cut off' in refusal("piezometric-graph", sections=ring)
