import math
import re

import fluids
import numpy as np
import pytest
from fluids.open_flow import V_Manning

from planner.formulas import friction, water
from planner.hydraulics.pipe_checks import bore_doubts
from planner.hydraulics.pipes import Resistance, bore_loss, friction_factor, full_pipe, local_loss, split_flow
from planner.station.keys import key_spec
from planner.station.pipes import Pipe
from planner.studies.calculators import calculator_named
from planner.text.messages import InputError
from tests.notes import on_a_calculator
from tests.pipes import manning_k, pipe
from tests.studies.calculators.running import run


def loss(flow, temperature=20, **keys):
    return float(bore_loss(Pipe.checked(pipe(**keys)), np.array(flow), temperature))


def flow_at(velocity, diameter):
    return velocity * math.pi * diameter**2 / 4


@pytest.mark.parametrize(
    ("law", "published"),
    [
        ("blasius", 0.017792),
        ("konakov", 0.017543),
        ("altshul", 0.022270),
        ("shifrinson", 0.019561),
        ("nikuradse", 0.019627),
        ("colebrook", 0.022175),
        ("poiseuille", 0.00064),
    ],
)
def test_each_law_gives_its_check_value_in_a_pipe(law, published):
    bore = Pipe.checked(pipe(diameter=0.1, law=law, roughness_mm=0.1))
    flow = flow_at(1e5 * water.viscosity(20) / 0.1, 0.1)
    assert friction_factor(bore, np.array(flow), 20) == pytest.approx(published, abs=5e-7)


@pytest.mark.parametrize("relative", [0, 1e-6, 1e-3, 0.05, 0.25])
def test_colebrook_agrees_with_fluids(relative):
    reynolds = np.geomspace(4000, 1e9, 30)
    expected = [fluids.friction.Colebrook(float(each), relative) for each in reynolds]
    assert friction.colebrook(reynolds, relative) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(("velocity", "slope"), [(1.5, 0.0059280), (0.8, 0.0017913)])
def test_shevelev_gives_its_check_values(velocity, slope):
    assert loss(flow_at(velocity, 0.5), length=1, diameter=0.5, law="shevelev") == pytest.approx(
        slope, abs=5e-8
    )


def test_hazen_williams_by_hand():
    # 10.667 × 1000 × 0.107553 / (7089.96 × 0.0341731)
    assert loss(0.3, diameter=0.5, law="hazen-williams", c=120) == pytest.approx(4.7352, abs=2e-4)


def test_manning_agrees_with_fluids():
    assert loss(flow_at(V_Manning(0.2, 0.004, 0.012), 0.8)) == pytest.approx(4.0)


def test_fedorov_by_hand():
    # R = 0.125 m: 1/√λ = −2·lg(0.002/1.71 + 100/500000) = 5.72682
    assert friction.fedorov(np.array(5e5), 0.002 / 0.5, 100) == pytest.approx(5.72682**-2, rel=1e-5)


@pytest.mark.parametrize(
    "velocity", [0.002, 0.006, 0.8, 1.2, 2.5], ids=["laminar", "transition", "slow", "limit", "fast"]
)
@pytest.mark.parametrize("name", friction.LAWS)
def test_each_printed_form_gives_the_laws_value(name, velocity):
    bore = Pipe.checked(pipe(diameter=0.5, law=name, roughness_mm=0.4, c=120, n=0.012, a2=100, parallel=2))
    flow = np.array(2 * flow_at(velocity, 0.5))
    form, symbols = friction.LAWS[name].form_at(full_pipe(bore, flow, 20))
    numbers = re.sub("[A-Za-zΑ-ω][a-z₀-₉]*", lambda found: str(symbols.get(found[0], found[0])), form)
    assert on_a_calculator(numbers) == pytest.approx(friction_factor(bore, flow, 20), rel=1e-12)


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        *((name, ["roughness_mm"]) for name in ("colebrook", "altshul", "shifrinson", "nikuradse")),
        *((name, []) for name in ("shevelev", "blasius", "konakov", "poiseuille")),
        ("hazen-williams", ["c"]),
        ("manning", ["n"]),
        ("fedorov", ["a2", "roughness_mm"]),
    ],
)
def test_a_pipe_is_asked_for_just_what_its_law_needs(name, keys):
    Pipe.checked(pipe(law=name, **{key: {"c": 120}.get(key, 0.1) for key in keys}))
    if keys:
        with pytest.raises(InputError) as refused:
            Pipe.checked(pipe(law=name))
        assert [fault.key[0] for fault in refused.value.messages] == keys


def laws_of(calculator):
    return tuple(key_spec(calculator_named(calculator).inputs, ("law",)).choices)


def test_the_calculators_keep_their_released_laws_in_order():
    assert laws_of("branched-network")[:5] == (
        "shevelev",
        "colebrook",
        "altshul",
        "hazen-williams",
        "manning",
    )
    assert laws_of("piezometric-graph")[:3] == ("altshul", "shifrinson", "colebrook")
    offered = {*laws_of("branched-network"), *laws_of("piezometric-graph")}
    assert not offered & {"nikuradse", "blasius", "konakov", "fedorov", "poiseuille"}


@pytest.mark.parametrize("name", laws_of("branched-network"))
def test_a_networks_printed_form_takes_its_flow_in_litres(name):
    steps = run("branched-network", law=name, roughness_mm=0.4, c=120, n=0.012).steps
    step = next(step for step in steps if step.formula.startswith("λ = "))
    assert on_a_calculator(step.numbers) == pytest.approx(step.result, rel=1e-4)


def test_slow_flow_follows_hagen_and_poiseuille_whatever_the_law():
    expected = 128 * water.viscosity(20) * 100 * 1e-5 / (math.pi * 9.81 * 0.05**4)
    assert loss(1e-5, length=100, diameter=0.05, law="altshul", material="steel") == pytest.approx(expected)


@pytest.mark.parametrize(("temperature", "tabled"), [(5, 1.519), (20, 1.004), (40, 0.658), (80, 0.365)])
def test_viscosity_follows_the_tables(temperature, tabled):
    assert 1e6 * water.viscosity(temperature) == pytest.approx(tabled, rel=0.015)


def test_cold_water_loses_more_by_the_fourth_root_of_its_viscosity():
    cold, warm = (loss(0.004, degrees, diameter=0.1, law="blasius") for degrees in (5, 40))
    assert cold / warm == pytest.approx((1.519 / 0.658) ** 0.25, rel=0.003)


def test_fittings_add_to_the_local_loss():
    bore = Pipe.checked(pipe(local_loss=2, fittings=["sharp-entry", "bend-30", "bend-30", "exit"]))
    assert local_loss(bore) == pytest.approx(2 + 0.5 + 0.32 + 1)


def test_like_mains_each_carry_their_share():
    assert loss(1.5, parallel=3) == pytest.approx(manning_k(1000, 0.8) * 0.5**2)


def test_unlike_mains_share_the_flow_by_their_conductance():
    pair = Pipe.checked(pipe(beside=[pipe(1200, 0.5)]))
    wide, narrow = manning_k(1000, 0.8) ** -0.5, manning_k(1200, 0.5) ** -0.5
    assert split_flow(pair, np.array([2.0]), 20)[0] == pytest.approx(2 * wide / (wide + narrow))
    assert Resistance(0, (pair,)).equivalent_k(2) == pytest.approx((wide + narrow) ** -2)


@pytest.mark.parametrize(
    ("law", "roughness_mm", "velocity", "codes"),
    [
        ("blasius", 0, 0.8, []),
        ("blasius", 0, 2, ["pipe.law"]),
        ("konakov", 1, 2, ["pipe.law"]),
        ("shifrinson", 1, 2, []),
        ("nikuradse", 0.1, 2, ["pipe.law"]),
        ("poiseuille", 0, 1, ["pipe.law"]),
        ("colebrook", 0.1, 3.2, ["pipe.velocity"]),
        ("colebrook", 0.1, 0.02, ["pipe.velocity", "pipe.law"]),
    ],
)
def test_a_law_outside_its_range_and_an_unusual_velocity_are_flagged(law, roughness_mm, velocity, codes):
    bore = Pipe.checked(pipe(diameter=0.1, law=law, roughness_mm=roughness_mm))
    doubts = bore_doubts(bore, np.array([flow_at(velocity, 0.1)]), 20)
    assert [warning.code for warning, _flows in doubts] == codes


@pytest.mark.parametrize("law", ["colebrook", "altshul", "hazen-williams", "fedorov", "shevelev"])
def test_the_solvers_table_of_losses_is_within_a_millionth_of_the_law(law):
    keys = {"law": law, "roughness_mm": 0.2, "c": 120, "a2": 100, "local_loss": 2}
    line = (Pipe.checked(pipe(**keys)), Pipe.checked(pipe(30, 0.3, parallel=2, **keys)))
    flows = np.geomspace(0.02, 9, 37)
    expected = sum(bore_loss(each, flows, 20) for each in line)
    assert Resistance(0, line)(flows) == pytest.approx(expected, rel=1e-6)
    assert Resistance(0, line)(np.array([0, np.nan])) == pytest.approx([0, np.nan], nan_ok=True)
