import shutil
from pathlib import Path

import pytest

from planner.saved.files import Files
from planner.studies.tracing.review import review
from planner.ui.tracing.keeping import KeptTracing, PumpSigns
from tests.studies.tracing.sheets import AXIAL, errors

SAMPLE = Path(__file__).parents[2] / "samples" / "tracing-1.json"
HOME = Path(".pumpplan/stations/abc/tracings")


@pytest.fixture
def kept(tmp_path):
    def of(pumps, place, booster=False):
        """Each pump as "name:source"."""
        signs = [PumpSigns(*each.split(":")) for each in pumps]
        return KeptTracing(Files(tmp_path), "abc", signs, place, booster)

    return of


def picture_of(tracing):
    return tracing.picture(tracing.read().tracing.picture)


def test_a_tracing_of_the_first_format_gives_its_curve(tmp_path, kept):
    (tmp_path / HOME / "1").mkdir(parents=True)
    shutil.copy(SAMPLE, tmp_path / HOME / "1" / "tracing.json")
    curve = review(kept(["ОП"], 0).read().tracing).curve
    assert list(curve.by_angle()) == [-4, 0, 3]
    assert max(errors(AXIAL, curve).values()) < 1


@pytest.mark.parametrize(
    "changes",
    [
        [{"A:a": "A", "C:b": "B"}, {"C:b": "B"}, {"A:a": "A", "C:b": "B"}, {"A:a": "A", "B:b": "B"}],
        [{"B:b": "B"}, {"A:b": "B"}, {"A:a": "A", "B:b": "B"}],
        [{"B:a": "A", "A:b": "B"}],
        [{"C:a": "A", "B:b": "B"}, {"C:c": "A", "B:b": "B"}, {"D:c": "A", "B:b": "B"}, {"A:a": "A"}],
        [{"A:a": "A", "copy:a": None}, {"A:c": "A", "copy:a": None}, {"copy:a": None}],
        [{"A:a": "A"}, {"A:a": "A", "C:c": None}],
    ],
    ids=[
        "rename, delete, undo",
        "a name passes on",
        "names swap",
        "name and curve",
        "a copy",
        "a place passes on",
    ],
)
def test_a_tracing_stays_with_its_pump(kept, changes):
    kept(["A:a", "B:b"], 0).take_picture(b"A")
    kept(["A:a", "B:b"], 1).take_picture(b"B")
    assert picture_of(kept(["A:a", "B:b"], 0, booster=True)) is None
    for station in changes:
        for place, picture in enumerate(station.values()):
            (tracing := kept(list(station), place)).follow_the_pump()
            assert picture_of(tracing) == (picture and picture.encode())


def test_another_picture_can_be_taken_back_and_goes_once_it_cannot(tmp_path, kept):
    (tracing := kept(["A"], 0)).take_picture(b"first")
    tracing.take_picture(b"second")
    with tracing.changing() as record:
        record.undo_or_redo(back=True)
    assert picture_of(tracing) == b"first"
    with tracing.changing() as record:
        record.change(record.tracing.but(turns=1))
    assert [file.read_bytes() for file in (tmp_path / HOME).glob("*/*.jpg")] == [b"first"]


@pytest.mark.parametrize("content", ['{"format": 2, "pump": "A", "place": 0}', '{"pump": "A", "pla'])
def test_a_newer_or_damaged_tracing_is_not_written_over(tmp_path, kept, content):
    (tmp_path / HOME / "1").mkdir(parents=True)
    (file := tmp_path / HOME / "1" / "tracing.json").write_text(content)
    kept(["A"], 0).take_picture(b"new")
    assert (file.read_text(), picture_of(kept(["A"], 0))) == (content, b"new")
