"""No output replaces a file that the run has read."""

import os
import shutil

import openpyxl
import pytest

from planner.station.examples import DATA, write_example
from tests.commands import pumpplan


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The station with unlike pumps, with a log, a pump test, and a season in a workbook."""
    monkeypatch.chdir(tmp_path)
    write_example("mixed", tmp_path)
    for name in ("log.csv", "pump-test.csv"):
        shutil.copy(DATA / "field" / name, tmp_path)
    book = openpyxl.Workbook()
    for line in (tmp_path / "season.csv").read_text("utf-8").splitlines():
        book.active.append(line.split(","))
    book.save("season.xlsx")
    text = (tmp_path / "station.toml").read_text("utf-8")
    (tmp_path / "book.toml").write_text(text.replace("season.csv", "season.xlsx"), "utf-8")
    return tmp_path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    "command",
    [
        "report book.toml --out season.xlsx",
        "cavitation book.toml --out ./season.xlsx",
        "select season.xlsx --max-units 1 --out season.xlsx",
        "audit station.toml log.csv --write-station station.toml --overwrite --out note.html",
        "pump-test pump-test.csv --write-curve pump-test.csv --overwrite",
        "pump-test pump-test.csv --station station.toml --pump Large --write-curve large.csv --overwrite",
    ],
)
def test_an_input_is_refused_as_an_output_and_nothing_is_written(folder, command):
    before, done = contents(folder), pumpplan(*command.split())
    assert (done.status, contents(folder) == before) == (2, True)
    assert "this command reads that file" in done.err


def test_an_input_is_known_under_another_name(folder):
    os.link("season.xlsx", "alias.xlsx")
    assert pumpplan("report", "book.toml", "--out", "alias.xlsx").status == 2


def test_what_one_run_has_read_another_may_write(folder):
    assert pumpplan("heads", "season.xlsx").status == 0
    assert pumpplan("cavitation", "station.toml", "--out", "season.xlsx").status == 0
    assert openpyxl.load_workbook("season.xlsx").sheetnames == ["Cavitation and motors"]


@pytest.mark.parametrize("command", ["report", "pipes", "audit", "pump-test", "calc jet-pump"])
@pytest.mark.parametrize(
    ("name", "cause"),
    [("a.pdf", "must end in"), ("nowhere/a.html", "folder does not exist"), ("d.html", "is a folder")],
)
def test_every_command_refuses_a_bad_output_in_the_same_words(tmp_path, command, name, cause):
    (tmp_path / "d.html").mkdir()
    done = pumpplan(*command.split(), "--out", tmp_path / name)
    assert (done.status, cause in done.err) == (2, True)
