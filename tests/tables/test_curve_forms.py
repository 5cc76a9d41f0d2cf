"""Curves as makers, digitisers and EPANET write them."""

import random

import numpy as np
import pytest

from planner.hydraulics.curves import unit_curve
from planner.station.pumps import Pump
from planner.station.tables.curve import read_curve
from planner.station.tables.levels import read_levels
from planner.station.tables.writing import table_text
from planner.studies.selection.catalogue import read_catalogue
from planner.text.messages import InputError
from tests.tables.sheets import codes, refusal, text


def head(flow):
    """Of the pump that every form here is made from. The flow is in m³/h."""
    return 40 - 4e-4 * flow**2


def efficiency(flow):
    return 80 * (1 - (flow / 150 - 1) ** 2)


def power(flow):
    return 9.81 * flow / 3600 * head(flow) / efficiency(flow) * 100


def at(curve, flow_m3s):
    state = unit_curve(Pump(name="P", curve=curve)).at(np.array([flow_m3s]), np.ones(1), np.zeros(1))
    return state.head[0], state.efficiency[0], state.npsh[0]


def lines(*rows):
    return "".join(
        ",".join(f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in row) + "\n"
        for row in rows
    )


def own_flows(seed):
    chance = random.Random(seed)
    return [
        [20 + 220 * (step + chance.uniform(-0.3, 0.3)) / count for step in range(count + 1)]
        for count in (14, 11, 6)
    ]


def side_by_side(seed, *headers, mirrored=False):
    sets = [
        [(flow, law(flow)) for flow in flows]
        for flows, law in zip(own_flows(seed), (head, efficiency, lambda flow: flow / 50), strict=True)
    ]
    rows = [
        [
            cell
            for each in sets
            for cell in (each[row] if row < len(each) else ("", ""))[:: -1 if mirrored else 1]
        ]
        for row in range(15)
    ]
    return "".join(f"{each}\n" for each in headers) + lines(*rows)


def with_gaps(seed):
    of_head, of_efficiency, of_npsh = own_flows(seed)
    rows = [(flow, head(flow), "", "") for flow in of_head] + [
        (flow, "", efficiency(flow), "") for flow in of_efficiency
    ]
    return lines(
        ("Q m3/h", "H m", "КПД %", "NPSH m"), *sorted(rows + [(flow, "", "", flow / 50) for flow in of_npsh])
    )


FORMS = {
    "gaps": with_gaps,
    "named": lambda seed: side_by_side(seed, "Q (m3/h),H (m),Q_eta (m3/h),eta (%),Q_npsh (m3/h),NPSH (m)"),
    "alike": lambda seed: side_by_side(
        seed, "Flow (m3/h),Head (m),Flow (m3/h),Efficiency (%),Flow (m3/h),NPSHr (m)"
    ),
    "mirrored": lambda seed: side_by_side(
        seed, "H (m),Q (m3/h),eta (%),Q (m3/h),NPSH (m),Q (m3/h)", mirrored=True
    ),
    "grouped": lambda seed: side_by_side(seed, "Напор,,КПД,,NPSH,", "Q м3/ч,H м,Q м3/ч,η %,Q м3/ч,NPSH м"),
    "digitiser": lambda seed: side_by_side(seed, "Head (m),,Efficiency (%),,NPSH (m),", "X,Y,X,Y,X,Y"),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("seed", range(3))
def test_each_quantity_at_flows_of_its_own(form, seed):
    choices = (
        {"units": {"flow": "m3/h"}}
        if form == "digitiser"
        else {"columns": {"flow": "A"}}
        if seed == 1 and form == "alike"
        else {}
    )
    curve, reading = read_curve(text(FORMS[form](seed), **choices))
    assert at(curve, 130 / 3600) == pytest.approx((head(130), efficiency(130) / 100, 2.6), rel=0.004)
    assert "table.unused" not in codes(reading.warnings)
    assert read_curve(text(table_text(curve)))[0] == curve


def test_the_curve_ends_where_its_efficiency_does_and_says_so():
    curve, reading = read_curve(text("Q (L/s),H (m),Q (L/s),eta (%)\n0,22,15,64\n20,20,25,76\n40,13,45,60\n"))
    assert np.isnan(at(curve, 0.01)[0])
    assert "only from 15 to 40 L/s" in str(reading.warnings[0])


FLOWS = [30.0, 80.0, 130.0, 180.0, 230.0]


def stacked(header, labels, scales=(1.0, 0.88)):
    rows = [
        (label, flow * scale, head(flow) * scale**2, efficiency(flow))
        for label, scale in zip(labels, scales, strict=True)
        for flow in FLOWS
    ]
    return lines((header, "Flow (m3/h)", "Head (m)", "Efficiency (%)"), *rows)


@pytest.mark.parametrize(
    ("header", "labels"),
    [
        ("Impeller (mm)", (250, 220)),
        ("n об/мин", (1450, 1276)),
        ("Pump", ("A-1", "A-2")),
        ("Variant", ("a", "b")),
        ("Hz", (50, 44)),
    ],
)
def test_several_curves_are_never_merged(header, labels):
    error = refusal(read_curve, table := stacked(header, labels))
    (question,) = error.reading.questions
    assert (codes(error.faults), question.options) == (["table.several"], tuple(map(str, labels)))
    curve, reading = read_curve(text(table, values={question.key: str(labels[1])}))
    assert (at(curve, 130 * 0.88 / 3600)[0], reading.warnings) == (
        pytest.approx(head(130) * 0.88**2, rel=1e-5),
        (),
    )


def test_curves_one_under_another_are_told_by_their_flows():
    table = "".join(line.partition(",")[2] for line in stacked("", "ab").splitlines(keepends=True))
    assert codes(refusal(read_curve, table).faults) == ["table.several"]
    assert at(read_curve(text(table, values={"curve": "1"}))[0], 130 / 3600)[0] == pytest.approx(head(130))


def test_a_column_that_only_follows_the_flow_tells_no_curves_apart():
    rows = [
        (flow, head(flow), efficiency(flow), motor, 1480 - int(flow) // 10)
        for flow, motor in zip(FLOWS, (15, 15, 18, 18, 18), strict=True)
    ]
    curve, reading = read_curve(text(lines(("Q m3/h", "H m", "eta %", "Frame", "rpm"), *rows)))
    assert (len(curve.points), codes(reading.warnings)) == (5, ["table.unused"])


@pytest.mark.parametrize(
    ("header", "per_metre"),
    [("Pressure (bar)", 0.0981), ("Давление кПа", 9.81), ("dP (psi)", 1.42282), ("p (MPa)", 0.00981)],
)
def test_a_pressure_stands_for_the_head(header, per_metre):
    curve = read_curve(
        text(
            lines(
                ("Q m3/h", header, "eta %"),
                *((flow, head(flow) * per_metre, efficiency(flow)) for flow in FLOWS),
            )
        )
    )[0]
    assert curve.points[2].head_m == pytest.approx(head(130), rel=1e-4)


@pytest.mark.parametrize("laws", [(efficiency, power), (power, efficiency)])
def test_with_no_header_the_power_and_the_efficiency_tell_each_other_and_the_flows_unit(laws):
    curve, reading = read_curve(
        text(lines(*((flow, head(flow), *(law(flow) for law in laws)) for flow in FLOWS)))
    )
    assert at(curve, 130 / 3600)[:2] == pytest.approx((head(130), efficiency(130) / 100), rel=1e-5)
    assert codes(reading.warnings)[0] == "table.guess"


def test_with_no_header_a_power_is_not_taken_for_an_efficiency():
    rows = [(flow / 3600, head(flow)) for flow in FLOWS]
    as_efficiency = lines(*((*row, efficiency(flow)) for row, flow in zip(rows, FLOWS, strict=True)))
    assert at(read_curve(text(as_efficiency))[0], 130 / 3600)[1] == pytest.approx(efficiency(130) / 100)
    rising = lines(*((*row, 40 + flow / 5) for row, flow in zip(rows, FLOWS, strict=True)))
    assert codes(refusal(read_curve, rising).faults) == ["table.column"]
    assert read_curve(text(rising, columns={"power": "C"}))[0].points[0].power_kw == 46


def test_a_slip_of_units_shows_in_the_best_efficiency():
    warnings = read_curve(
        text(
            "Flow (m3/h),Head (ft),Power (kW),Efficency (%)\n600,50,136,60\n1200,45,184,80\n1800,36,208,85\n"
        )
    )[1].warnings
    assert {"table.best_efficiency", "table.unused"} <= set(codes(warnings))


INP = """[TITLE]
Two pumps
[PUMPS]
;ID Node1 Node2 Parameters
 One  A B HEAD single
 Three A B HEAD three ; the usual form
 Many A B HEAD many SPEED 0.9
 Engine A B POWER 50
[CURVES]
 single 1500 250
 three 0 200
 three 1000 180
 three 2000 120
 many 100 90
 many 200 80
 many 300 60
 many 400 30
 eff 150 60
 eff 300 75
[ENERGY]
 Global Efficiency 70
 Pump Many Efficiency eff
[OPTIONS]
 Units {}
[END]
"""
GPM, FOOT = 6.30902e-5, 0.3048


@pytest.mark.parametrize(
    ("pump", "unit", "flow", "expected"),
    [
        # EPANET's manual: one point has 133 % of its head at no flow, and no head at twice its flow.
        ("One", "GPM", 750 * GPM, (250 * (4 / 3 - 1 / 12) * FOOT, 0.7)),
        ("three", "GPM", 1500 * GPM, ((200 - 20 * 1.5**2) * FOOT, 0.7)),
        ("Many", "LPS", 0.3, (60, 0.75)),
        ("Many", "CMH", 400 / 3600, (30, 0.75)),
    ],
)
def test_a_pump_of_an_epanet_file(pump, unit, flow, expected):
    curve, reading = read_curve(text(INP.format(unit), values={"pump": pump}))
    assert at(curve, flow)[:2] == pytest.approx(expected, rel=1e-4)
    assert "table.epanet_motor" in codes(reading.warnings)


def test_an_epanet_file_asks_which_pump():
    assert refusal(read_curve, INP.format("GPM")).reading.questions[0].options == ("One", "Three", "Many")
    assert "line 5" in str(refusal(read_curve, INP.format("GPM").replace("single 1500", "other 1500")))


def catalogue(content):
    return read_catalogue(text(content))[0].entries


@pytest.mark.parametrize(
    "header",
    [
        "Model,Max Flow (LPM),Max Head (m)",
        "Марка,Qmax л/мин,Hmax м",
        "Модель,Макс. подача л/мин,Макс. напор м",
    ],
)
def test_a_catalogues_greatest_figures_are_the_curves_ends(header):
    (entry,) = catalogue(f"{header}\nDrain,1250,15\n")
    state = unit_curve(entry.pump).at(np.array([0.0072]), np.ones(1), np.zeros(1))
    assert state.head[0] == pytest.approx(15 * (1 - (0.0072 / (1.25 / 60)) ** 2))
    assert "catalogue.by_ends" in codes(entry.doubts)


def test_a_catalogues_duty_comes_before_its_ends_and_a_range_is_its_middle():
    rated = catalogue("Model,Max flow (L/s),Max head (m),Rated flow (L/s),Rated head (m)\nA,30,20,18,14\n")[
        0
    ].pump.rated
    assert (rated.flow_m3s, rated.head_m) == (0.018, 14)
    rated = catalogue("Model,Qmin (L/s),Qmax (L/s),Hmin (m),Hmax (m)\nA,10,30,12,20\n")[0].pump.rated
    assert (rated.flow_m3s, rated.head_m) == (0.02, 16)
    with pytest.raises(InputError, match="greatest flow at no head"):
        catalogue("Model,Max flow (L/s),Head (m)\nA,30,20\n")


def test_each_impeller_in_a_catalogue_is_a_pump_of_its_own():
    table = "".join(
        f"{'K' if row else 'Model'},{line}\n"
        for row, line in enumerate(stacked("Impeller (mm)", (250, 220)).splitlines())
    )
    assert [(each.pump.name, len(each.pump.curve.points)) for each in catalogue(table)] == [
        ("K, Impeller (mm) 250", 5),
        ("K, Impeller (mm) 220", 5),
    ]


def test_a_storage_may_be_flat_at_the_bottom_but_not_higher_up():
    levels = read_levels(text("Elevation (m),Volume (m3)\n26,0\n27,0\n28,800\n30,5000\n"))[0]
    assert levels.rows == [(27, 0), (28, 800), (30, 5000)]
    assert codes(refusal(read_levels, "level_m,volume_m3\n26,0\n27,800\n28,800\n30,5000\n").faults) == [
        "table.storage"
    ]


def test_a_storage_surveyed_at_every_centimetre_keeps_its_levels():
    depth = np.arange(4001) / 100
    volume = (40 * depth**2 + 3 * depth**3).round()
    levels = read_levels(
        text(
            lines(
                ("level_m", "volume_m3"),
                *zip((f"{10 + each:.2f}" for each in depth), map(int, volume), strict=True),
            )
        )
    )[0]
    level, stored = np.array(levels.rows).T
    assert len(level) <= 200
    assert np.abs(np.interp(volume, stored, level) - 10 - depth)[volume > 500].max() < 0.003


SLIPPING = list(zip((50.0, 100.0, 150.0, 200.0, 240.0), (1490, 1490, 1470, 1470, 1440), strict=True))


def test_a_motors_slip_does_not_split_a_curve():
    rows = [(flow, head(flow), efficiency(flow), speed) for flow, speed in SLIPPING]
    header = ("Flow (m3/h)", "Head (m)", "Efficiency (%)", "Speed, rpm")
    assert len(read_curve(text(lines(header, *rows)))[0].points) == 5
    assert len(read_catalogue(text(lines(("Pump", *header), *(("A", *row) for row in rows))))[0].entries) == 1


def test_curves_one_under_another_are_chosen_by_their_number():
    header = lines(("Flow (m3/h)", "Head (m)", "Efficiency (%)"))
    content = header + "".join(
        f"D = {size} mm\n"
        + lines(*((flow, share * head(flow), efficiency(flow)) for flow, _speed in SLIPPING))
        for size, share in ((460, 1.0), (425, 0.85))
    )
    curve = read_curve(text(content, values={"curve": "2"}))[0]
    assert at(curve, 150 / 3600)[0] == pytest.approx(0.85 * 31)


def test_impellers_that_differ_little_are_not_merged():
    rows = [
        (size, flow * share, head(flow) * share**2, efficiency(flow))
        for size, share in ((250, 1.0), (244, 0.976))
        for flow, _speed in SLIPPING
    ]
    content = lines(("Impeller, mm", "Flow (m3/h)", "Head (m)", "Efficiency (%)"), *rows)
    assert "250, 244" in str(refusal(read_curve, content))
