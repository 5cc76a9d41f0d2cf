import re
import subprocess
import sys
from dataclasses import replace

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.documents.terminal import terminal_text
from planner.formulas.friction import LAWS
from planner.station.keys import key_spec
from planner.studies.calculators import CALCULATORS, calculator_named, friction_test
from planner.studies.calculators.document import calculator_document
from planner.studies.calculators.input_file import checked_example, input_text, parse_input
from planner.text.messages import InputError, label
from tests.commands import pumpplan
from tests.notes import Note, miscalculated
from tests.studies.calculators.running import example, run, run_unchecked

NAMES = list(CALCULATORS)


def written(folder, name, old="", new="", encoding="utf-8"):
    text = pumpplan("calc", name, "--example").out
    assert old in text
    (file := folder / "input.toml").write_text(text.replace(old, new), encoding=encoding)
    return file


def test_the_nine_are_listed():
    nine = {"bernoulli", "friction-test", "part-full-pipe", "branched-network", "small-hydro", "jet-pump"}
    nine |= {"water-heater", "duct-heat-loss", "piezometric-graph"}
    assert nine <= set(pumpplan("calc", "--json").json["names"])
    assert nine <= {line.split()[0] for line in pumpplan("calc").out.splitlines()}


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(("language", "encoding"), [("en", "utf-8"), ("ru", "utf-16"), ("uz", "utf-8-sig")])
def test_the_printed_example_runs(tmp_path, name, language, encoding):
    file = tmp_path / "input.toml"
    file.write_text(
        pumpplan("calc", name, "--example", "--lang", language).out, encoding=encoding, newline="\r\n"
    )
    found, expected = pumpplan("calc", name, file, "--json").json, run(name)
    assert found["answer"] == str(expected.answer)
    assert [step["result"] for step in found["steps"]] == [
        step.result if step.result < 1e5 else float(f"{step.result:.5g}") for step in expected.steps
    ]
    assert set(calculator_named(name).headline) <= set(found)
    assert pumpplan("calc", name, file, "--lang", language).status == 0


@pytest.mark.parametrize("name", NAMES)
def test_a_student_gets_each_printed_result_from_the_printed_numbers(name):
    working = pumpplan("calc", name).out.partition("\nStep by step\n")[2]
    lines = [parts for line in working.splitlines() if len(parts := line.split(" = ")) == 4]
    assert len(lines) >= 4
    assert (
        miscalculated([{"numbers": numbers, "result": result} for *_formula, numbers, result in lines]) == []
    )


@pytest.mark.parametrize("name", NAMES)
def test_each_chart_is_valid_and_names_its_axes(name):
    chart = calculator_named(name).chart
    assert (chart is None) == (name in ("small-hydro", "jet-pump"))
    if chart:
        encoding = chart(run(name)).to_dict()["layer"][0]["encoding"]
        assert encoding["x"]["title"] and encoding["y"]["title"]


@pytest.mark.parametrize("name", NAMES)
def test_a_saved_input_reads_back_the_same(name):
    calculator = calculator_named(name)
    saved = input_text(calculator, example(name)).encode()
    assert parse_input(calculator, saved, "saved.toml", {}).data == example(name)


def test_the_note_holds_the_input_the_chart_and_the_working(tmp_path):
    file = written(tmp_path, "branched-network", "PS", "<b>PS")
    assert pumpplan("calc", "branched-network", file, "--out", tmp_path / "note.html").status == 0
    note = (tmp_path / "note.html").read_text(encoding="utf-8")
    assert all(part in note for part in ("Economic factor E", "<svg", "(60 − 28)/1600", "&lt;b&gt;PS"))
    assert "<b>PS" not in note
    assert miscalculated(Note(note).steps) == []


def test_the_workbook_holds_the_input_the_tables_as_numbers_and_the_working(tmp_path):
    assert pumpplan("calc", "bernoulli", "--out", tmp_path / "lab.xlsx").status == 0
    rows = list(openpyxl.load_workbook(tmp_path / "lab.xlsx").active.values)
    assert ("Volume collected, L", 30) in [row[:2] for row in rows]
    # 0.6 L/s through the third section's 20 mm.
    assert any(row[0] == "3" and pytest.approx(1.90986, rel=1e-5) in row for row in rows)
    assert any("30/(1000 · 50)" in str(row[0]) for row in rows)


def test_a_law_beyond_the_seventh_colour_still_has_its_curve(monkeypatch):
    laws = [replace(LAWS["altshul"], title=label(f"Law {number}")) for number in range(8)]
    monkeypatch.setattr(friction_test, "COMPARED_LAWS", laws)
    layers = calculator_named("friction-test").chart(run("friction-test")).layer[:-1]
    assert [layer.data["series"].iloc[0] for layer in layers] == [f"Law {number}" for number in range(8)]
    assert layers[7].mark.strokeDash != layers[0].mark.strokeDash


def test_the_duty_does_not_replace_the_table_of_nodes_that_it_came_from(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "nodes.csv").write_text(nodes := "node,ground_m\nA,100\nB,110\n")
    (tmp_path / "network.toml").write_text(
        'total_flow_ls = 20\nsource = "A"\nsource_level_m = 98\nfree_head_m = 10\n'
        'nodes = "nodes.csv"\npipes = "from,to,length_m\\nA,B,500\\n"'
    )
    done = pumpplan("calc", "branched-network", "network.toml", "--duty", "nodes.csv", "--out", "note.html")
    assert (done.status, "nodes.csv: this command reads that file" in done.err) == (2, True)
    assert (tmp_path / "nodes.csv").read_text() == nodes
    assert not (tmp_path / "note.html").exists()


def test_the_design_duty_is_a_season_that_the_planner_takes(tmp_path):
    found = pumpplan("calc", "branched-network", "--duty", tmp_path / "duty.csv", "--json").json
    (tmp_path / "station.toml").write_text(
        'season = "duty.csv"\n[tariff]\nprice = 1\n[[pumps]]\nname = "P"\ncount = 1\nmotor_efficiency = 0.9\n'
        'rated = { flow_m3s = 0.061, head_m = 36.5, efficiency = 0.8, kind = "centrifugal" }'
    )
    plan = pumpplan("plan", tmp_path / "station.toml", "--json").json
    assert plan["heads"]["weighted_mean_m"] == pytest.approx(found["head_m"], abs=1e-3)
    assert (plan["total"]["demand_m3"], plan["total"]["shortfall_m3"]) == (
        pytest.approx(0.06 * 365 * 86_400),
        0,
    )


def test_a_table_may_be_a_file_in_russian_with_its_own_units(tmp_path):
    table = "Сечение;Диаметр, см;z, см;Давление, кПа\n1;4;30;9,81\n2;2;30;4,905\n"
    (tmp_path / "сечения.csv").write_text(table, encoding="cp1251")
    (tmp_path / "lab.toml").write_text('flow_ls = 0.6\nsections = "сечения.csv"', encoding="utf-8")
    rows = pumpplan("calc", "bernoulli", tmp_path / "lab.toml", "--json").json["sections"]
    assert [row["piezometric_head_m"] for row in rows] == pytest.approx([1.3, 0.8])
    assert rows[1]["velocity_ms"] == pytest.approx(1.90986, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "old", "new", "fault"),
    [
        ("small-hydro", "losses_m", "loses_m", 'input.toml, loses_m: .* Did you mean "losses_m"'),
        ("small-hydro", "flow_m3s = 5", "flow_m3s = 5,5", "line 5: cannot read"),
        ("branched-network", "3,6,300,300", "3,6,-300,300", "pipes, row 7, length_m: must be above 0"),
        (
            "branched-network",
            "3,6,300,300",
            "3,6,300,300\n5,6,10,10",
            r"pipes, row \d: this pipe closes the loop",
        ),
        ("bernoulli", "3,0.8,20,", "3,0.8,0.02,", "row 4, diameter_mm: must be at least 1"),
    ],
)
def test_a_fault_names_its_place(tmp_path, name, old, new, fault):
    outcome = pumpplan("calc", name, written(tmp_path, name, old, new))
    assert (outcome.status, outcome.out) == (2, "")
    assert re.search(fault, outcome.err), outcome.err


def test_a_heat_network_s_flows_may_be_in_kilograms_a_second(tmp_path):
    file = written(tmp_path, "piezometric-graph", "ground_m,flow_t_h,", 'ground_m,"G, kg/s",')
    file.write_text(file.read_text(encoding="utf-8").replace("= 75", "= 500"), encoding="utf-8")
    found = pumpplan("calc", "piezometric-graph", file, "--json").json
    assert found["supply_pipes"][0]["flow_t_h"] == pytest.approx(125 * 3.6)


def test_a_misspelt_column_is_not_dropped_in_silence(tmp_path):
    file = written(tmp_path, "branched-network", "length_m,served_length_m", "length_m,xyz")
    assert "xyz" in " ".join(pumpplan("calc", "branched-network", file, "--json").json["warnings"])


def test_wrong_uses_of_the_command_are_explained(tmp_path):
    assert 'Did you mean "jet-pump"' in pumpplan("calc", "jetpump").err
    assert "no such file" in pumpplan("calc", "jet-pump", tmp_path / "none.toml").err
    assert "must end in one of: .html" in pumpplan("calc", "jet-pump", "--out", tmp_path / "note.pdf").err
    assert pumpplan("calc", "jet-pump", "--duty", tmp_path / "duty.csv").status == 1
    assert pumpplan("calc", "--example").status == 2
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", NAMES)
@settings(max_examples=60)
@given(data=st.data())
def test_any_numbers_give_a_result_or_a_refusal(name, data):
    wild = st.sampled_from([None, 0, -1, 1e-300, 1e-9, 0.01, 1, 7, 199, 1e4, 1e15])
    calculator, changes = calculator_named(name), {}
    for spec in data.draw(
        st.lists(st.sampled_from(list(key_spec(calculator.inputs).keys.values())), max_size=3)
    ):
        if spec.keys:
            rows = [dict(row) for row in example(name)[spec.name]]
            data.draw(st.sampled_from(rows))[data.draw(st.sampled_from(list(spec.keys)))] = data.draw(wild)
            changes[spec.name] = rows
        else:
            changes[spec.name] = data.draw(st.sampled_from(list(spec.choices)) if spec.choices else wild)
    try:
        result = run_unchecked(name, **changes)
    except InputError as error:
        assert str(error)
    else:
        assert "nan" not in str(result.answer)
        assert terminal_text(calculator_document(calculator, checked_example(calculator), result))


def test_planning_does_not_load_the_calculators():
    script = (
        "import sys; from tests.commands import pumpplan; pumpplan('--help'); assert pumpplan('plan').status == 0;"
        "print([name for name in sys.modules if 'studies.calculators' in name])"
    )
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert ran.stdout.strip() == "[]"
