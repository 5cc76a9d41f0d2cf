"""CSV files open in columns in the Excel of each language, and read back."""

import codecs
import csv
import io

import pytest

from planner.documents import Column, Table
from planner.documents.blocks import every_block
from planner.hydraulics.heads import season_heads
from planner.station.examples import DATA
from planner.station.tables.curve import read_curve
from planner.station.tables.season import read_season
from planner.studies.heads.document import heads_document
from planner.studies.selection.catalogue import SHIPPED, read_catalogue
from planner.tables import TableSource, read_log
from planner.tables.excel_csv import excel_csv, plain_csv_for_excel
from planner.text.language import speaking
from tests.commands import pumpplan

every_language = pytest.mark.parametrize("language", ["en", "uz", "ru"])
NAMES = ["=1+1", "-a", "1.1", "1-10", "007", "'=x", 'a;b, "c"', "O'rta"]


def cells(content, separator):
    assert content.startswith(codecs.BOM_UTF8)
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig")), delimiter=separator))


@pytest.mark.parametrize(
    ("language", "lines"),
    [
        ("en", ['Period,"Q, m³/s",Cost,Δ', "May,0.5555556,4385595393,0.000001004", "Σ,,0,"]),
        ("ru", ["Period;Q, m³/s;Cost;Δ", "May;0,5555556;4385595393;0,000001004", "Σ;;0;"]),
        ("uz", ["Period;Q, m³/s;Cost;Δ", "May;0,5555556;4385595393;0,000001004", "Σ;;0;"]),
    ],
)
def test_a_table_has_the_marks_of_its_language_and_no_noise(language, lines):
    table = Table(
        Column("Period", ["May"], total="Σ"),
        Column("Q, m³/s", [2000 / 3600], ".3f"),
        Column("Cost", [4385595393.2718], ",.0f", total=-1e-11),
        Column("Δ", [1.004e-6], ".4g"),
    )
    with speaking(language):
        assert table.csv() == codecs.BOM_UTF8 + "".join(f"{line}\r\n" for line in lines).encode()


def test_text_that_excel_would_run_or_take_for_a_date_is_marked_as_text():
    with speaking("ru"):
        (row,) = cells(excel_csv([[*NAMES, "2027-07-15 06:00", "12"]]), ";")
    assert row == [
        "'=1+1",
        "'-a",
        "'1.1",
        "'1-10",
        "'007",
        "''=x",
        'a;b, "c"',
        "O'rta",
        "2027-07-15 06:00",
        "12",
    ]


@every_language
def test_names_and_figures_that_look_like_thousands_read_back(language):
    rows = [[name, 10, 1.234, 12.345] for name in NAMES]
    with speaking(language):
        content = excel_csv([["period", "days", "flow_m3s", "geometric_head_m"], *rows])
    periods = read_season(TableSource("season.csv", content))[0].periods
    assert [[each.name, each.days, each.flow_m3s, each.lift_m] for each in periods] == rows


@every_language
def test_the_table_of_heads_reads_back_as_its_season(language):
    season = read_season(TableSource.from_path(DATA / "canal" / "season.csv"))[0]
    with speaking(language):
        blocks = every_block(heads_document(season_heads(season), None, None, []).flow())
        content = next(block for block in blocks if isinstance(block, Table) and block.download).csv()
    again = read_season(TableSource("heads.csv", content))[0]
    for key in ("days", "flow_m3s", "lift_m"):
        assert [getattr(each, key) for each in again.periods] == pytest.approx(
            [getattr(each, key) for each in season.periods]
        )


def test_the_shipped_catalogue_and_log_read_back_from_a_russian_download():
    def both_ways(path):
        with speaking("ru"):
            content = plain_csv_for_excel(path.read_bytes())
        assert len(cells(content, ";")[1]) > 3
        return TableSource.from_path(path), TableSource(path.name, content)

    shipped, downloaded = (read_catalogue(source)[0] for source in both_ways(SHIPPED))
    assert downloaded == shipped
    shipped, downloaded = (read_log(source)[0] for source in both_ways(DATA / "field" / "log.csv"))
    assert downloaded.equals(shipped)


@pytest.mark.parametrize(
    ("command", "read"),
    [(["pump-test", "--write-curve"], read_curve), (["calc", "branched-network", "--duty"], read_season)],
    ids=["curve", "duty"],
)
def test_a_commands_file_is_plain_in_english_and_for_excel_in_russian(tmp_path, command, read):
    english, russian = tmp_path / "en.csv", tmp_path / "ru.csv"
    assert pumpplan(*command, english).status == pumpplan(*command, russian, "--lang", "ru").status == 0
    header, *rows = csv.reader(io.StringIO(english.read_text("ascii")))
    assert "flow_m3s" in header
    found_header, *found = cells(russian.read_bytes(), ";")
    assert found_header == header
    assert [float(row[-1].replace(",", ".")) for row in found] == [float(row[-1]) for row in rows]
    assert "." not in russian.read_text("utf-8")
    first, second = (read(TableSource.from_path(path))[0] for path in (english, russian))
    assert first.model_dump(exclude={"periods": {0: {"name"}}}) == second.model_dump(
        exclude={"periods": {0: {"name"}}}
    )
