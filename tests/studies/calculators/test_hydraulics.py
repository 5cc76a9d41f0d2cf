import math

import pytest
from fluids.friction import Colebrook
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from planner.formulas.open_channels import circle_segment
from tests.studies.calculators.running import codes, refusal, run


def sections(*rows):
    keys = ("diameter_mm", "elevation_m", "pressure_head_m")
    return [{"section": str(n), **dict(zip(keys, row, strict=True))} for n, row in enumerate(rows, 1)]


def test_a_narrowing_turns_pressure_into_velocity():
    # 7.854 L/s is 1 m/s in 100 mm and 4 m/s in 50 mm: velocity heads of 1/19.62 and 16/19.62 m.
    found = run(
        "bernoulli", volume_l=78.54, time_s=10, alpha=1, sections=sections((100, 1, 2), (50, 0.5, 1.5))
    )
    wide, narrow = found.values["sections"]
    assert (wide["velocity_ms"], narrow["velocity_ms"]) == approx((1, 4), rel=1e-5)
    assert (wide["total_head_m"], narrow["total_head_m"]) == approx((3.05097, 2.81549), abs=1e-5)
    assert (wide["loss_m"], narrow["loss_m"]) == (None, approx(0.23547, abs=1e-5))
    assert not found.warnings


@given(
    st.lists(
        st.tuples(st.integers(30, 500), st.integers(-5, 50), st.integers(0, 50)), min_size=2, max_size=6
    ),
    st.floats(0.5, 5),
)
def test_the_energy_at_the_inlet_is_that_at_the_outlet_plus_the_losses(rows, flow):
    found = run("bernoulli", flow_ls=flow, volume_l=None, time_s=None, sections=sections(*rows)).values
    inlet, outlet = (
        z + p + 1.1 * (4e3 * flow / math.pi / d**2) ** 2 / 19.62 for d, z, p in (rows[0], rows[-1])
    )
    assert inlet == approx(outlet + sum(row["loss_m"] for row in found["sections"][1:]), abs=1e-9)
    assert found["total_loss_m"] == approx(inlet - outlet, abs=1e-9)


def test_a_section_may_be_given_by_its_area():
    rows = [
        {"section": name, "area_m2": 0.0003, "pressure_head_m": head} for name, head in (("a", 1), ("b", 0.9))
    ]
    assert run("bernoulli", sections=rows).values["sections"][0]["velocity_ms"] == approx(2)


def test_piezometers_may_be_read_on_one_scale():
    rows = [
        {"section": name, "diameter_mm": 40, "elevation_m": z, "piezometric_head_m": head}
        for name, z, head in (("a", 0.3, 1), ("b", 0.1, 0.9))
    ]
    assert run("bernoulli", sections=rows).values["total_loss_m"] == approx(0.1)


def test_doubtful_piezometer_readings_are_warned_of():
    rising = run("bernoulli", sections=sections((40, 0, 1), (40, 0, 1.2)))
    assert "Section 2: the energy line rises by 0.2000 m" in str(rising.warnings[0])
    assert set(codes(run("bernoulli", volume_l=0.5, sections=sections((40, 0, 1), (40, 0, 0.9))))) == {
        "bernoulli.laminar"
    }


def test_impossible_runs_are_refused():
    assert "flow_ls; volume_l + time_s" in refusal("bernoulli", flow_ls=1)
    assert "Section 2: water would boil" in refusal("bernoulli", sections=sections((40, 0, 1), (20, 0, -11)))
    backwards = [row | {"distance_m": 1} for row in sections((40, 0, 1), (20, 0, 1))]
    assert "sections[2].distance_m" in refusal("bernoulli", sections=backwards)


def test_friction_factor_and_local_coefficient_from_a_reading():
    # 2 m/s in 50 mm: λ = 0.5·0.05·19.62/(5·4), ξ = 0.1·19.62/4. The steam tables give ν = 1.306 mm²/s at 10 °C.
    reading = {"flow_ls": 3.92699, "friction_loss_m": 0.5, "local_loss_m": 0.1, "temperature_c": 10}
    (row,) = run("friction-test", diameter_mm=50, length_m=5, readings=[reading]).values["readings"]
    assert (row["friction_factor"], row["local_coefficient"]) == approx((0.024525, 0.4905), rel=1e-5)
    assert row["reynolds"] == approx(0.1 / 1.306e-6, rel=0.01)


@pytest.mark.parametrize(
    ("reynolds", "roughness", "law"),
    [
        (1e3, 0, "Poiseuille"),
        (2e4, 0, "Blasius"),
        (5e5, 0, "Konakov"),
        (1e5, 0.1, "Altshul"),
        (1e6, 0.1, "Shifrinson"),
    ],
)
def test_a_reading_is_compared_with_the_law_of_its_zone(reynolds, roughness, law):
    speed = reynolds * 1.004e-6 / 0.1
    factor = 64 / reynolds if reynolds < 2320 else Colebrook(reynolds, roughness / 100)
    reading = {"flow_ls": speed * 7.854, "friction_loss_m": factor * 40 * speed**2 / 19.62}
    found = run(
        "friction-test", diameter_mm=100, roughness_mm=roughness, temperature_c=20, readings=[reading]
    )
    (row,) = found.values["readings"]
    assert str(row["law"]) == law
    assert abs(row["deviation_percent"]) < 3


def test_readings_that_no_law_explains_are_warned_of():
    readings = [{"flow_ls": 0.05, "friction_loss_m": 0.01}, {"flow_ls": 0.4, "friction_loss_m": 43}]
    assert codes(run("friction-test", readings=readings)) == ["friction.transition", "friction.far"]


def test_only_a_friction_loss_needs_the_length():
    assert "length_m: is missing" in refusal("friction-test", length_m=None)
    found = run("friction-test", length_m=None, readings=[{"flow_ls": 0.31416, "local_loss_m": 0.1}])
    assert found.values["mean_local_coefficient"] == approx(1.962, rel=1e-4)


def test_half_full_pipe_by_pavlovsky():
    found = run("part-full-pipe")
    assert found.values["velocity_ms"] == approx(0.8131, abs=5e-5)
    assert found.values["flow_ls"] == approx(28.74, abs=5e-3)
    assert codes(found) == ["sewer.pavlovsky"]
    assert not run("part-full-pipe", diameter_m=1, depth_m=0.5).warnings


def test_hydraulic_radius_and_manning_flow_peak_below_the_crown():
    radius, depth = max((circle_segment(1, step / 10_000)[2], step / 10_000) for step in range(1, 10_001))
    assert (radius, depth) == (approx(0.3043, abs=5e-5), approx(0.813, abs=5e-4))
    assert run("part-full-pipe", law="manning").values["capacity_depth_m"] / 0.3 == approx(0.938, abs=5e-4)


@given(
    st.sampled_from(["manning", "pavlovsky"]), st.floats(0.1, 4), st.floats(0.1, 0.92), st.floats(1e-4, 0.05)
)
def test_flow_depth_and_slope_each_follow_from_the_other_two(law, diameter, filling, slope):
    known = {"law": law, "diameter_m": diameter, "depth_m": filling * diameter, "slope": slope}
    known["flow_ls"] = run("part-full-pipe", **known).values["flow_ls"]
    for unknown in ("depth_m", "slope"):
        assert run("part-full-pipe", **known | {unknown: None}).values[unknown] == approx(known[unknown])


def test_a_flow_between_full_and_greatest_has_two_depths():
    # Manning: full 56.79 L/s, greatest 1.0757 times that. At 0.99·d the pipe carries 1.04196 times the full flow.
    found = run("part-full-pipe", law="manning", depth_m=None, flow_ls=56.7905 * 1.04196)
    assert 0.82 < found.values["filling"] < 0.938
    assert "a depth of 0.2970 m carries it too" in str(found.warnings[0])


def test_a_pipe_cannot_be_more_than_full():
    assert "above the diameter of 0.3 m" in refusal("part-full-pipe", depth_m=0.31)
    assert "capacity of 61.09 L/s" in refusal("part-full-pipe", law="manning", depth_m=None, flow_ls=61.2)
    assert "exactly one of" in refusal("part-full-pipe", flow_ls=20)


def test_a_slow_sewer_silts_and_a_slope_in_per_mille_is_doubted():
    assert codes(run("part-full-pipe", law="manning", self_cleansing_ms=0.85)) == ["sewer.silting"]
    assert codes(run("part-full-pipe", law="manning", slope=0.5)) == ["sewer.steep"]


def test_small_hydro_check_values():
    found = run("small-hydro")
    assert found.values["power_kw"] == approx(172.66, abs=5e-3)
    assert found.values["runner_diameter_m"] == approx(1.336, abs=5e-4)
    assert not found.warnings


@given(st.floats(0.01, 100), st.floats(1, 300), st.floats(0.5, 1), st.integers(1, 6))
def test_the_power_is_the_falling_water_s_less_the_losses(flow, fall, efficiency, turbines):
    keys = {"flow_m3s": flow, "upper_level_m": 100.2 + fall, "efficiency": efficiency, "turbines": turbines}
    found = run("small-hydro", **keys)
    power, runner, head = (found.values[key] for key in ("power_kw", "runner_diameter_m", "net_head_m"))
    assert power / efficiency + 9.81 * flow * 0.3 == approx(9.81 * flow * fall)
    assert turbines * 1.4 * runner**2 * math.sqrt(head) == approx(flow)
    assert bool(found.warnings) != (0.86 <= efficiency <= 0.9)


def test_a_plant_whose_losses_take_all_the_head_is_refused():
    assert "No head is left" in refusal("small-hydro", losses_m=4.3)
