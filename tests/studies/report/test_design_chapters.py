from dataclasses import replace

import openpyxl

from planner.documents import Chart
from planner.documents.blocks import every_block
from planner.station.examples import example_station
from planner.station.file import station_text
from planner.studies.cavitation.illustrative import with_npsh
from planner.studies.diameter.illustrative import with_pipe_price
from planner.studies.report.document import listed_chapters
from planner.studies.report.findings import gather
from tests.commands import pumpplan
from tests.notes import Note, miscalculated

TITLES = [
    "Pipes",
    "Economic diameter: Discharge of P",
    "Economic diameter: Discharge of R",
    "Cavitation and motors",
]


def two_types():
    canal = example_station()
    return canal.changed(
        pumps=[*canal.pumps, canal.pumps[0].changed(name="R", count=1, standby=0, trim=0.98)]
    )


def with_all_inputs():
    return with_pipe_price(with_npsh(two_types())[0])[0]


def test_the_report_has_the_chapters_that_the_inputs_allow():
    found = gather(two_types())
    assert listed_chapters(replace(found, plan=None)) == []
    assert [chapter.title for chapter in listed_chapters(found)] == ["Cavitation and motors"]
    chapters = listed_chapters(gather(with_all_inputs()))
    charts = [block.draw().to_dict() for block in every_block(chapters) if isinstance(block, Chart)]
    assert ([chapter.title for chapter in chapters], len(charts)) == (TITLES, 7)


def test_the_note_and_the_workbook_hold_them(tmp_path):
    (tmp_path / "s.toml").write_text(station_text(with_all_inputs()), "utf-8")
    for name in ("a.html", "a.xlsx"):
        assert pumpplan("report", tmp_path / "s.toml", "--out", tmp_path / name).status == 0
    note, book = Note((tmp_path / "a.html").read_text("utf-8")), openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert all(title in note.text for title in TITLES)
    assert {"v = 4·q/(π·d²)", "Z = p·C + S", "Zmax = Z + Hs"} <= {step["formula"] for step in note.steps}
    assert miscalculated(note.steps) == []
    headers = ("Friction loss, m", "Yearly cost, UZS", "Yearly cost, UZS", "Highest axis, m")
    for sheet, title, header in zip(book.worksheets[-5:-1], TITLES, headers, strict=True):
        assert title in (sheet.title, sheet["A1"].value)
        assert any(header in row for row in sheet.values)


def test_the_json_and_the_terminal_have_the_design_chapters_warnings_once(tmp_path):
    canal = example_station()
    small = canal.changed(pumps=[canal.pumps[0].changed(motor_kw=540)])
    (tmp_path / "s.toml").write_text(station_text(small), "utf-8")
    outcome = pumpplan("report", tmp_path / "s.toml", "--out", tmp_path / "a.xlsx", "--json")
    (warning,) = (each for each in outcome.json["warnings"] if "The 540 kW motor" in each)
    assert warning.startswith("Cavitation and motors: ")
    assert outcome.err.count("The 540 kW motor") == 1
