import pytest

from planner.studies.selection.catalogue import read_catalogue, shipped_catalogue
from planner.tables import TableSource
from planner.tables.blank import template
from planner.tables.kinds import CATALOGUE
from planner.text.language import LANGUAGES, speaking
from planner.text.messages import InputError
from tests.studies.selection.catalogues import catalogue


def test_the_shipped_pumps_have_no_price_curve_or_efficiency_of_ours_unlabelled():
    entries = shipped_catalogue().entries
    assert len(entries) == 12
    assert all(each.pump.estimated and each.efficiency_assumed and each.price is None for each in entries)
    assert [each.pump.name for each in entries if each.mid_range] == ["О5-55", "ОП2-110"]


def test_a_russian_sheet_is_read_in_its_own_units():
    text = "Марка насоса;Тип;Подача, м3/ч;Напор, м;КПД, %;Мощность двигателя, кВт;Цена, сум\n"
    text += "Н-1;осевой;3600;9,5;84;132;90 000 000\n"
    (entry,) = read_catalogue(TableSource("насосы.csv", text.encode("cp1251")))[0].entries
    rated = entry.pump.rated
    assert (rated.flow_m3s, rated.head_m, rated.efficiency, rated.kind) == (
        pytest.approx(1),
        9.5,
        0.84,
        "axial",
    )
    assert (entry.pump.motor_kw, entry.price, entry.doubts) == (132, 9e7, ())


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_filled_template_is_read_back(language):
    with speaking(language):
        header = template(CATALOGUE).splitlines()[0]
    row = "A,axial,1,10,,200,5000,4,125,,".replace(",", ";" if ";" in header else ",")
    (entry,) = catalogue(row, header=header).entries
    assert (entry.pump.motor_kw, entry.price, entry.pump.rated.npsh_m) == (200, 5000, 4)
    assert entry.pump.rated.efficiency == pytest.approx(98.1 / 125)


def test_rows_under_one_name_are_a_curve():
    curved, rated = catalogue("A,0.2,38,0.6,500", ",0.5,33,0.8,", "a.,0.8,24,0.7,500", "B,1,20,0.8,").entries
    assert [point.head_m for point in curved.pump.curve.points] == [38, 33, 24]
    assert (curved.price, curved.pump.estimated, rated.price, rated.pump.estimated) == (
        500,
        False,
        None,
        True,
    )


def test_a_marking_fills_a_blank_point():
    entry = catalogue("D720-50,,,0.8,100", "B,1,20,0.8,").entries[0]
    assert (entry.pump.rated.flow_m3s, entry.pump.rated.head_m) == (0.2, 50)


def test_an_own_entry_replaces_the_shipped_one_of_its_name():
    both = shipped_catalogue().extended(catalogue("Д1600-90,0.44,90,0.85,7", "B,1,20,0.8,"))
    assert (len(both.entries), both.entries[2].price) == (13, 7)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["A,1,20,0.8,1", "A,0.6,12,0.8,1"], "row 2.*two rows"),
        (["A,1,20,0.8,1", "B,,20,0.8,1"], "row 3.*flow and head"),
        (["A,0.2,38,0.6,5", "A,0.5,33,0.8,6", "A,0.8,24,0.7,"], "price: differs"),
        (["A,0.2,20,0.6,", "A,0.5,33,0.8,", "A,0.8,44,0.7,"], "head falls with flow"),
    ],
)
def test_a_fault_names_its_row_and_cause(rows, words):
    with pytest.raises(InputError, match=words):
        catalogue(*rows)


def test_cubic_metres_an_hour_taken_as_a_second_are_caught_by_the_motor():
    with pytest.raises(InputError, match="Check the units"):
        catalogue("A,290,30,37", header="name,flow_m3s,head_m,motor_kw")


@pytest.mark.parametrize(
    ("price", "likely"),
    [(850, "850,000,000"), (850_000, "850,000,000"), (8.5e11, "850,000,000"), (2e8, None)],
)
def test_a_price_out_of_scale_with_the_others_is_offered_its_likely_value(price, likely):
    table = f"name,flow_m3s,head_m,price\nA,0.5,50,600000000\nB,0.77,50,{price}\nC,0.01,30,20000000\n"
    told = [str(each) for each in read_catalogue(TableSource("c.csv", table))[0].warnings]
    assert [("B" in text, f"Is it {likely}?" in text) for text in told] == [(True, True)] * bool(likely)
