import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from tests.steady_epanet import solved
from tests.studies.calculators.running import codes, example, refusal, run

NAME = "branched-network"
NODES, PIPES = example(NAME)["nodes"], example(NAME)["pipes"]


def random_tree(seed, size=12):
    """Its pipes come in any order, and either way round."""
    random = np.random.default_rng(seed)
    nodes = [
        {"node": f"n{n}", "ground_m": int(random.integers(95, 115)), "draw_ls": int(random.integers(1, 6))}
        for n in range(size)
    ]
    ends = [random.permutation([f"n{n}", f"n{random.integers(n)}"]).tolist() for n in range(1, size)]
    pipes = [{"from": one, "to": other, "length_m": int(random.integers(50, 900))} for one, other in ends]
    random.shuffle(pipes)
    return {"source": "n0", "total_flow_ls": 10 * size, "nodes": nodes, "pipes": pipes}


def test_a_node_takes_half_of_each_pipe_that_meets_it():
    # (60 − 28) L/s over 1600 m is 0.02 L/(s·m). Node 2 meets 400 + 350 + 250 m, and draws 8 L/s itself.
    found = run(NAME).values
    assert [node["draw_ls"] for node in found["nodes"]] == approx([0, 4, 18, 9.5, 9, 12.5, 7])
    assert [pipe["flow_ls"] for pipe in found["pipes"]] == approx([60, 56, 25.5, 9, 12.5, 7])
    assert [pipe["diameter_mm"] for pipe in found["pipes"]] == [300, 300, 200, 125, 150, 125]
    assert found["critical_node"] == "4"


@pytest.mark.parametrize(("speed", "slope"), [(1.5, 0.0059280), (0.8, 0.0017913)])
def test_the_head_is_lift_and_free_head_and_shevelev_s_loss(speed, slope):
    flow = speed * 196.3495
    nodes = [{"node": "PS", "ground_m": 100}, {"node": "A", "ground_m": 110, "draw_ls": flow}]
    pipes = [{"from": "PS", "to": "A", "length_m": 1000, "diameter_mm": 500}]
    found = run(NAME, total_flow_ls=flow, nodes=nodes, pipes=pipes).values
    assert found["head_m"] == approx(110 - 96 + 14 + 1.1 * 1000 * slope, abs=1e-3)


@given(
    st.integers(0, 999), st.sampled_from(["shevelev", "colebrook", "altshul", "hazen-williams", "manning"])
)
def test_water_balances_at_every_node_and_only_the_critical_one_has_no_head_to_spare(seed, law):
    found = run(NAME, **random_tree(seed, 6), law=law, roughness_mm=0.5, c=120, n=0.012).values
    assert sum(node["draw_ls"] for node in found["nodes"]) == approx(60)
    for node in found["nodes"]:
        into, out = (
            sum(p["flow_ls"] for p in found["pipes"] if p[end] == node["node"]) for end in ("to", "from")
        )
        assert into + 60 * (node["node"] == "n0") == approx(out + node["draw_ls"])
    least = min(found["nodes"], key=lambda node: node["free_head_m"])
    assert (least["node"], least["free_head_m"]) == (found["critical_node"], approx(14))


def in_epanet(found, folder, formula, roughness):
    """Heads by node and flows by pipe, with the station as a reservoir at the level that it must give."""
    source, *nodes = found["nodes"]
    lines = [
        f"[OPTIONS]\nUnits LPS\nHeadloss {formula}\nViscosity 0.982\nAccuracy 1e-7",
        f"[RESERVOIRS]\n{source['node']} {found['station_level_m']}\n[JUNCTIONS]",
        *(f"{node['node']} {node['ground_m']} {node['draw_ls']}" for node in nodes),
        "[PIPES]",
        *(
            f"p{p['to']} {p['from']} {p['to']} {p['length_m']} {p['diameter_mm']} {roughness}"
            for p in found["pipes"]
        ),
    ]
    with solved(folder, lines) as (link, at_node):
        heads = [at_node(node["node"], "HEAD") for node in found["nodes"]]
        return np.array(heads), [link(f"p{pipe['to']}", "FLOW") for pipe in found["pipes"]]


# EPANET takes Swamee and Jain's fit for Colebrook's law, and rounds the constants of Manning's.
@pytest.mark.parametrize(
    ("law", "formula", "roughness", "share"),
    [
        ("hazen-williams", "H-W", 120, 0.001),
        ("colebrook", "D-W", 0.5, 0.015),
        ("manning", "C-M", 0.012, 0.01),
    ],
)
@pytest.mark.parametrize("seed", range(5))
def test_flows_and_losses_agree_with_epanet(tmp_path, seed, law, formula, roughness, share):
    found = run(
        NAME, **random_tree(seed), law=law, roughness_mm=0.5, c=120, n=0.012, local_loss_percent=0
    ).values
    heads, flows = in_epanet(found, tmp_path, formula, roughness)
    assert [pipe["flow_ls"] for pipe in found["pipes"]] == approx(flows, rel=1e-4)
    lost = [found["station_level_m"] - node["level_m"] for node in found["nodes"]]
    assert lost == approx(found["station_level_m"] - heads, rel=share, abs=1e-4)


@pytest.mark.parametrize(
    ("ends", "loop"), [(("5", "6"), {"2", "3", "5", "6"}), (("4", "3"), {"3", "4"}), (("4", "4"), {"4"})]
)
def test_a_loop_is_refused_by_its_nodes(ends, loop):
    fault = refusal(NAME, pipes=[*PIPES, {"from": ends[0], "to": ends[1], "length_m": 100}])
    named = fault.partition("closes the loop ")[2].partition(".")[0].split("–")
    assert set(named) == loop
    assert named[0] == named[-1]


def test_cut_off_unknown_and_repeated_nodes_are_refused_by_name():
    assert 'Node "6" is cut off' in refusal(NAME, pipes=PIPES[:-1])
    assert 'pipes[6].to: "6" is not known' in refusal(NAME, nodes=NODES[:-1])
    assert 'the name "6" is taken' in refusal(NAME, nodes=[*NODES, NODES[-1]])
    assert 'Did you mean "PS"' in refusal(NAME, source="ps")


def test_draws_that_cannot_make_up_the_total_are_refused():
    assert "add up to 28 L/s" in refusal(NAME, total_flow_ls=27)
    assert "no pipe has a spread draw" in refusal(
        NAME, pipes=[pipe | {"served_length_m": 0} for pipe in PIPES]
    )


def test_a_pipe_without_flow_loses_nothing_and_a_trickle_is_laminar():
    nodes = [*NODES, {"node": "7", "ground_m": 90}, {"node": "8", "ground_m": 90, "draw_ls": 0.01}]
    pipes = [*PIPES, *({"from": "6", "to": end, "length_m": 50, "served_length_m": 0} for end in "78")]
    found = run(NAME, nodes=nodes, pipes=pipes, law="colebrook", roughness_mm=0.1)
    assert found.values["pipes"][-2]["loss_m"] == 0
    assert found.values["pipes"][-1]["friction_factor"] == approx(64 / 253.7, rel=1e-3)
    assert codes(found) == ["pipe.velocity", "pipe.law"]


def test_a_law_needs_its_coefficient_and_one_that_it_ignores_is_warned_of():
    assert "c: the hazen-williams law needs this key" in refusal(NAME, law="hazen-williams")
    assert str(run(NAME, c=120).warnings[0]) == "c: the shevelev law does not use this value."


def test_the_duty_is_the_total_flow_at_the_needed_head():
    found = run(NAME)
    (period,) = found.duty.periods
    assert period.flow_m3s == 0.06
    assert 0 <= period.lift_m - found.values["head_m"] < 1e-3


def test_a_network_below_its_intake_needs_no_pump():
    found = run(NAME, source_level_m=140)
    assert (found.duty, codes(found)) == (None, ["network.gravity"])
