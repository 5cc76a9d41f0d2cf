import pytest

from planner.studies.marking.families import read_marking
from planner.studies.selection.catalogue import shipped_catalogue
from planner.text.messages import InputError


@pytest.mark.parametrize(
    ("name", "typed", "hourly", "head", "motor"),
    [
        ("К200-125-330", ["K200-125-330", "к 200 125 330"], 290, 30, 37),
        ("К200-125-330а", ["K200-125-330a", "К200-125-330А"], 250, 24, 30),
        ("Д1600-90", ["D1600-90", "д 1600–90", "D-1600/90"], 1600, 90, 500),
        ("Д320-50", ["D320-50"], 320, 50, None),
        ("А40ГЦ-0,55/21", ["A40GTs-0.55/21", "A40GC 0,55/21"], 1980, 21, 160),
        ("ЦНС180-212", ["TsNS180-212", "CNS 180-212", "SNS180-212", "ЦHC180-212"], 180, 212, None),
        ("ЦН10000-294", ["TsN10000-294"], 10_000, 294, None),
        ("ЭЦВ8-16-160", ["ETsV8-16-160", "ECV 8-16-160", "ESV8-16-160"], 16, 160, 11),
        ("ЭЦВ12-255-30", ["etsv12-255-30"], 255, 30, 32),
        ("О5-55", ["O5-55"], 5130, 11, None),
        ("ОП2-110", ["OP2-110", "OП2-110"], 16_740, 13, None),
        ("ОПВ2-110", ["OPV2-110"], 16_740, 13, None),
        ("ВК2/26", ["VK2/26", "BK 2/26"], 7.2, 26, None),
    ],
)
def test_a_marking_gives_its_point_in_either_alphabet(name, typed, hourly, head, motor):
    for text in (name, *typed):
        found = read_marking(text, shipped_catalogue().markings())
        assert (found.name, found.head_m, found.motor_kw) == (name, head, motor)
        assert 3600 * found.flow_m3s == pytest.approx(hourly)


def test_each_sign_is_explained():
    assert [(sign, str(meaning)) for sign, meaning in read_marking("OPG2-110").parts] == [
        ("О", "axial pump"),
        ("П", "adjustable blades"),
        ("Г", "horizontal shaft"),
        ("2", "model of the impeller"),
        ("110", "impeller diameter, cm"),
    ]


@pytest.mark.parametrize("text", ["Д1600-90а", "OP6-87", "K100-65-200"])
def test_no_flow_is_invented_for_a_trimmed_or_unlisted_pump(text):
    found = read_marking(text, shipped_catalogue().markings())
    assert list(found.pump_keys()["rated"]) == ["kind"]
    assert found.warnings[-1].code == "marking.no_point"


def test_a_mid_range_point_says_so():
    assert "marking.mid_range" in [
        each.code for each in read_marking("O5-55", shipped_catalogue().markings()).warnings
    ]


@pytest.mark.parametrize("text", ["VVN-1,5", "ВК2/26"])
def test_a_machine_with_no_typical_curve_fills_in_nothing(text):
    assert read_marking(text).pump_keys() == {}


@pytest.mark.parametrize(
    "text", ["", "Grundfos NB 80", "D1600", "D0-90", "D1600-0,0", "Д" + "9" * 500 + "-9"]
)
def test_an_unknown_marking_is_refused_with_examples(text):
    with pytest.raises(InputError, match="Д1600-90"):
        read_marking(text)
