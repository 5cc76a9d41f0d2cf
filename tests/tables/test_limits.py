import io
import os
import subprocess
import sys
import zipfile

import pytest

from planner.disk import read_bytes
from planner.station.tables.season import read_season
from planner.tables import TableSource, decode_text, read_log
from planner.text.messages import InputError
from tests.tables.sheets import CLEAN, SAMPLES, codes, refusal, season


def refused(path):
    with pytest.raises(InputError) as caught:
        TableSource.from_path(path)
    return codes(caught.value.messages)


def test_what_is_no_readable_file_is_refused(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(50 * 2**20 + 1)
    assert refused(tmp_path / "big.csv") == ["file.large"]
    assert refused(tmp_path / "none.csv") == refused("a\0b") == ["file.missing"]
    assert refused(tmp_path) == ["file.folder"]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no named pipes among its files")
def test_a_pipe_is_refused_without_waiting_for_it(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    assert refused(tmp_path / "pipe") == ["file.special"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1251"])
@pytest.mark.parametrize("name", ["Насосная станция № 1", "НС-1", "Ўрта", "Hг, м"])
def test_a_file_as_notepad_saves_it_is_decoded(tmp_path, encoding, name):
    content = f'name = "{name}"\r\nseason = "season.csv"\r\n'
    (tmp_path / "s.toml").write_bytes(content.encode(encoding))
    assert decode_text(read_bytes(tmp_path / "s.toml")) == content


def test_one_stray_byte_does_not_garble_the_rest():
    assert decode_text("Март, апрель, ".encode() + b"caf\xe9") == "Март, апрель, café"


def test_too_many_rows_periods_or_columns_are_refused():
    assert "500,000" in str(refusal(read_log, "time,power_kw\n" + "0,1\n" * 500_001))
    assert "5,000" in str(refusal(read_season, CLEAN + "a,1,1,2,1\n" * 5001))
    assert "2,000 columns" in str(refusal(read_log, "time,power_kw" + ",x" * 2000 + "\n0,1\n"))
    assert len(season(CLEAN + "a,1,1,2,1\n" * 5000).periods) == 5000


def test_a_flood_of_faults_is_cut_short_and_counted():
    faults = refusal(read_season, CLEAN + "a,1,x,2,1\n" * 130).faults
    assert (len(faults), str(faults[-1])) == (101, "Further faults: 30.")


def test_a_workbook_that_unpacks_past_the_limit_is_refused():
    file = io.BytesIO()
    with (
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/a.xml", "w") as member,
    ):
        for _megabyte in range(201):
            member.write(bytes(2**20))
    assert codes(refusal(read_season, file.getvalue()).faults) == ["table.unpacked"]


def test_a_stray_cell_in_the_last_corner_is_refused_and_does_not_end_the_process():
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "period")
        sheet.write("XFD1048576", 1)
    assert "stray cell" in str(refusal(read_season, file.getvalue()))


def test_a_csv_season_loads_neither_pandas_nor_the_workbook_library():
    script = (
        "import sys; from planner.tables import TableSource;"
        "from planner.station.tables.season import read_season;"
        "read_season(TableSource.from_path(sys.argv[1]));"
        "print(sorted({'pandas', 'python_calamine', 'babel'} & set(sys.modules)))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, SAMPLES / "russian-excel.csv"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stdout.strip() == "[]"
