"""A figure in the wrong unit stops the run and is offered its likely value. A real station runs."""

import copy
import pickle
import re

import pytest

from planner.hydraulics.nameplate import FirstPipes, Nameplate, first_station
from planner.operation.hourly import schedule
from planner.operation.season.plan import plan_season
from planner.operation.season.scenario import apply_scenario
from planner.station.examples import EXAMPLES, example_station
from planner.station.file import parse_station, station_text
from planner.station.likely_values import LIKELY_UNITS
from planner.station.scale.diagnosis import refuse_slips
from planner.station.scenarios import Scenario
from planner.station.station import Station
from planner.station.tables.season import read_season
from planner.station.tables.writing import table_text
from planner.tables import TableSource
from planner.tables.headings import best_match, clean_unit
from planner.tables.kinds import CURVE, LEVELS, SEASON, SERIES
from planner.text.language import speaking
from planner.text.messages import InputError, key_text
from tests.commands import pumpplan
from tests.pages import open_page
from tests.pages import words as texts
from tests.stations import curve, parabola_pump, season, station

SOUND = {
    "season": {
        "periods": [
            {"name": name, "days": 30, "flow_m3s": flow, "upper_level_m": upper, "lower_level_m": lower}
            for name, flow, upper, lower in [
                ("May", 1.1, 431.4, 413.0),
                ("June", 1.85, 431.5, 412.9),
                ("July", 2.0, 431.65, 412.7),
            ]
        ]
    },
    "pumps": [
        {
            "name": "P",
            "count": 4,
            "rated": {"flow_m3s": 0.5556, "head_m": 23, "efficiency": 0.86},
            "motor_efficiency": 0.95,
            "motor_kw": 200,
            "branch_k": 4,
            "axis_level_m": 414,
        }
    ],
    "pipeline": {
        "main": [{"length_m": 1200, "diameter_m": 1.4, "roughness_mm": 0.5}],
        "profile": [{"distance_m": 0, "elevation_m": 414}, {"distance_m": 1200, "elevation_m": 430}],
    },
    "plan": {"max_power_kw": 800},
    "tariff": {"currency": "UZS", "price": 900, "zones": [{"from": "17:00", "to": "22:00", "factor": 1.5}]},
    "storage": {"max_m3": 24000, "initial_m3": 9000},
}
BARE = {key: SOUND[key] for key in ("season", "tariff")} | {
    "pumps": [{key: SOUND["pumps"][0][key] for key in ("name", "count", "rated")}]
}
FLOW, HEAD = (("pumps", 0, "rated", name) for name in ("flow_m3s", "head_m"))
MAIN = ("pipeline", "main", 0)


def column(name, rows=(0, 1, 2)):
    return [("season", "periods", row, name) for row in rows]


def scaled(keys, factor, given=SOUND):
    data = copy.deepcopy(given)
    for *path, name in keys:
        block = data
        for part in path:
            block = block[part]
        block[name] = float(f"{block[name] * factor:.9g}")
    return data


def refusal(described, hourly=False):
    with pytest.raises(InputError) as caught:
        refuse_slips(described, hourly=hourly)
    return caught.value.messages[:-1]


def offered(fault):
    """The figure quoted and the first value offered for it, as a reader finds them."""
    number = r"(\d[\d,]*\.?\d*(?:e-\d+)?)"
    likely = re.search(rf"Is it [^?]*\? That is {number}|Is it {number}", fault.text)
    return [
        float(text.replace(",", "")) for text in (re.search(number, fault.text)[1], likely[1] or likely[2])
    ]


OF_ANY_STATION = [
    ([FLOW], 3600, "m³/h?"),
    ([FLOW], 1000, "L/s?"),
    ([FLOW], 1 / 3600, "taken for m³/h"),
    ([FLOW], 1 / 1000, "taken for L/s"),
    (column("flow_m3s"), 3600, "7,200 m³/h?"),
    (column("flow_m3s"), 1000, "2,000 L/s?"),
    (column("flow_m3s"), 86400, "m³/day?"),
    (column("flow_m3s"), 1 / 3600, "taken for m³/h"),
    (column("flow_m3s", [1]), 1000, "(June)"),
    ([FLOW, *column("flow_m3s")], 3600, "m³/h?"),
    ([HEAD], 100, "2,300 cm?"),
    ([HEAD], 9.81, "kPa?"),
    ([HEAD], 0.0981, "bar?"),
    (column("upper_level_m"), 100, "43,165 cm?"),
    (column("upper_level_m", [1]), 100, "(June)"),
    (column("lower_level_m", [1]), 0.1, "412.9 m?"),
    (column("upper_level_m") + column("lower_level_m"), 100, "cm?"),
    (column("upper_level_m", [2]) + column("lower_level_m", [2]), 100, "(July)"),
    ([("pumps", 0, "rated", "efficiency")], 0.1, "0.86?"),
    ([("tariff", "price")], 1000, "900,000 per MWh?"),
    ([("tariff", "price")], 100, "tiyin"),
    ([("tariff", "zones", 0, "factor")], 100, "150 %?"),
    ([("tariff", "zones", 0, "factor")], 900, "own price"),
]
OF_A_FULL_STATION = [
    ([HEAD], 1 / 0.3048, "ft?"),
    ([("pumps", 0, "axis_level_m")], 100, "41,400 cm?"),
    ([("pumps", 0, "motor_efficiency")], 0.1, "0.95?"),
    ([("pumps", 0, "motor_kw")], 1000, "200,000 W?"),
    ([("pumps", 0, "motor_kw")], 0.001, "0.2 MW?"),
    ([("plan", "max_power_kw")], 1000, "800,000 W?"),
    ([("plan", "max_power_kw")], 0.001, "0.8 MW?"),
    ([(*MAIN, "length_m")], 0.001, "1.2 km?"),
    ([(*MAIN, "length_m")], 1000, "mm?"),
    ([(*MAIN, "diameter_m")], 0.01, "1.4 m"),
    ([(*MAIN, "roughness_mm")], 0.001, "0.0005 m?"),
]


@pytest.mark.parametrize(
    ("given", "keys", "factor", "words"),
    [(BARE, *case) for case in OF_ANY_STATION]
    + [(SOUND, *case) for case in OF_ANY_STATION + OF_A_FULL_STATION],
)
def test_the_odd_figure_is_named_and_offered_its_true_value(given, keys, factor, words):
    faults = refusal(Station.checked(scaled(keys, factor, given)))
    assert {fault.key for fault in faults} == {key[:1] if key[0] == "season" else key for key in keys}
    assert words in faults[0].text
    for quoted, likely in map(offered, faults):
        assert likely == pytest.approx(quoted / factor, rel=1e-3)


def test_following_the_offer_gives_a_plan_that_delivers():
    slipped = scaled([FLOW], 2000 / 0.5556)
    with pytest.raises(InputError, match=r"2,000 m³/h\? That is 0\.5556 m³/s") as caught:
        plan_season(Station.checked(slipped))
    slipped["pumps"][0]["rated"]["flow_m3s"] = offered(caught.value.messages[0])[1]
    plan = plan_season(Station.checked(slipped))
    assert plan.total.delivered_m3 == pytest.approx((1.1 + 1.85 + 2) * 30 * 86400, rel=0.02)


def test_several_slips_are_told_at_once():
    slipped = scaled([("tariff", "price"), ("pumps", 0, "motor_kw")], 1000, scaled([FLOW], 3600))
    keys = {key_text(fault.key) for fault in refusal(Station.checked(slipped))}
    assert keys == {"tariff.price", "pumps[1].motor_kw", "pumps[1].rated.flow_m3s"}


def test_an_axis_measured_from_the_water_is_offered_as_a_level():
    (fault,) = refusal(Station.checked(scaled([("pumps", 0, "axis_level_m")], 2 / 414)))
    assert offered(fault) == [2, 414.7]


def test_a_boreholes_motor_shows_that_all_its_flows_are_in_m3_an_hour():
    pump = parabola_pump(flow=16, head=160, motor_kw=11)
    faults = refusal(station(pump, season=season((30, 14, 150), (30, 10, 150))))
    assert [offered(fault) for fault in faults] == [[16, 0.004444], [14, 0.003889]]


def test_of_two_pump_types_the_odd_one_is_named():
    pumps = parabola_pump(count=2), parabola_pump("Small", flow=300)
    (fault,) = refusal(station(*pumps, season=season((30, 2.2, 25), (30, 1, 25))))
    assert fault.key == ("pumps", 1, "rated", "flow_m3s")


def test_a_curve_is_named_with_its_column():
    pump = {"name": "P", "count": 2, "curve": curve([1000, 2000, 3000], [26, 22, 14], [0.6, 0.85, 0.7])}
    (fault,) = refusal(station(pump, season=season((30, 1, 20))))
    assert (fault.key, offered(fault)) == (("pumps", 0, "curve"), [2000, 0.5556])


@pytest.mark.parametrize(("flow", "unit"), [(2000, "m3/s"), (0.5556, "m3/h")])
def test_a_first_station_blames_the_nameplate_and_not_the_k_worked_out_from_it(flow, unit):
    plate = {"flow": flow, "flow_unit": unit, "head_m": 21, "efficiency": 85, "kind": "centrifugal"}
    plate = Nameplate.checked(plate | {"name": "P", "count": 4, "standby": 0})
    pipes = FirstPipes(shared=False, losses_m=1.5)
    (fault,) = refusal(first_station(Station.checked(SOUND).season, plate, pipes))
    assert (fault.key, offered(fault)[1]) == (FLOW, 0.5556)


def hourly(price=0.1, demand=0.05, **storage):
    times = [f"2027-06-14T{hour:02}:00" for hour in range(4)]
    columns = {"demand_m3s": demand, "price": price, "lower_level_m": 100, "upper_level_m": 130}
    return station(
        parabola_pump(flow=0.1),
        season=season((30, 0.05, 30)),
        tariff={"currency": "EUR", "price": 0.2},
        storage={"max_m3": 2000, "initial_m3": 1000} | storage,
        schedule={"series": {"time": times} | {name: [value] * 4 for name, value in columns.items()}},
    )


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"price": 40}, r"40 per MWh\? That is 0.04 EUR"),
        ({"price": 12}, r"cents\? That is 0.12 EUR"),
        ({"demand": 300}, r"300 m³/h\?"),
        ({"max_m3": 2, "initial_m3": 1}, r"2 thousand m³\? That is 2,000 m³"),
        ({"bottom_m": 12800, "area_m2": 500}, r"12,800 cm\?"),
        ({"bottom_m": 128, "area_m2": 0.05}, r"0.05 ha\?"),
    ],
)
def test_a_slip_in_the_series_or_the_storage_stops_the_schedule_alone(keys, words):
    with pytest.raises(InputError, match=words):
        schedule(hourly(**keys))
    assert plan_season(hourly(**keys)).total.shortfall_m3 == 0


def test_a_series_put_into_a_sound_station_is_checked_too():
    (fault,) = refusal(hourly().changed(schedule=hourly(price=40).schedule), hourly=True)
    assert fault.key == ("schedule", "series")


def test_the_file_loads_and_saves_and_the_way_on_that_is_named_gives_a_plan_with_a_warning():
    slipped = Station.checked(scaled([("tariff", "price")], 1000, BARE))
    text = station_text(slipped)
    assert parse_station(text.encode(), "s.toml", {}) == slipped == pickle.loads(pickle.dumps(slipped))
    with pytest.raises(InputError, match=r"allow_unusual = true under \[plan\]"):
        plan_season(slipped)
    plan = plan_season(parse_station(f"{text}\n[plan]\nallow_unusual = true".encode(), "s.toml", {}))
    assert any("per MWh?" in str(warning) for warning in plan.warnings)


REAL = {
    "sound": Station.checked(SOUND),
    "tiny borehole": station(
        parabola_pump(flow=0.0004, head=90, motor_kw=0.75, axis_level_m=-60, branch_k=3e7),
        season=season((30, 0.0001, 80), (30, 0.00002, 80)),
        pipeline={"main": [{"length_m": 400, "diameter_m": 1, "roughness_mm": 0.0015}]},
    ),
    "very large units": station(
        parabola_pump(flow=40, head=24, count=6, motor_kw=12500, branch_k=0.001),
        season=season((30, 195, 22), (30, 0.05, 22)),
        tariff={"currency": "UZS", "price": 1000},
    ),
    "jockey": station(
        parabola_pump(flow=3, count=4),
        parabola_pump("J", flow=0.01),
        season=season((30, 11, 25), (30, 0.005, 25)),
    ),
    "long main": station(parabola_pump(head=90), season=season((30, 0.8, 2)), pipeline={"main_k": 85}),
    "far too small": station(parabola_pump(), season=season((30, 6, 25))),
    "out of reach": station(parabola_pump(), season=season((30, 1, 45))),
    "dear peak": station(tariff={"price": 1, "zones": [{"from": "17:00", "to": "19:00", "factor": 5}]}),
    "thousands of soums": station(tariff={"price": 0.9, "currency": "тыс. сум"}),
    "seasonal reservoir": hourly(max_m3=5e7),
}


@pytest.mark.parametrize("name", [*REAL, *EXAMPLES])
def test_a_real_station_is_not_doubted(name):
    assert (REAL.get(name) or example_station(name)).unit_slips == ()


@pytest.mark.parametrize(
    "described",
    [
        Station.checked(scaled([HEAD], 1 / 0.3048, BARE)),
        Station.checked(scaled([("pumps", 0, "branch_k")], 3600**-2)),
        Station.checked(scaled([("pumps", 0, "branch_k")], 1e-6)),
        station(season=season((30, 0.001, 25))),
        station(season=season((30, 1, 25)), tariff={"currency": "UZS", "price": 1}),
        station(parabola_pump(flow=0.005), season=season((30, 0.004, 25)), plan={"max_power_kw": 2500}),
    ],
)
def test_what_a_real_station_could_look_like_only_warns(described):
    assert "table.scale" in {warning.code for warning in plan_season(described).warnings}


@pytest.mark.parametrize("factor", [0, 1e-4, 100])
def test_a_what_if_is_no_slip(factor):
    case = apply_scenario(
        Station.checked(BARE), Scenario(name="x", demand_factor=factor, price_factor=factor)
    )
    assert case.unit_slips == ()


def test_a_variant_keeps_the_slips_that_it_has_not_replaced():
    slipped = Station.checked(scaled([FLOW], 3600, BARE))
    assert refusal(slipped.changed(outages=())) == refusal(slipped)
    assert slipped.changed(pumps=BARE["pumps"]).unit_slips == ()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"motor_efficiency": 0.0095}, r"Is it 0.95\?"),
        ({"motor_efficiency": 9.5}, r"Is it 0.95\?"),
        ({"head_wear": 5}, r"5 %\? That is 0.05\."),
        ({"speed_range": (35, 50)}, r"35 Hz\? That is 0.7\."),
        ({"flow": 12500}, r"12,500 m³/h\? That is 3.472 m³/s"),
        ({"flow": 43200}, r"43,200 m³/day\? That is 0.5 m³/s"),
        ({"head": 21000}, r"21,000 mm\? That is 21 m"),
        ({"discharge": [{"length_m": 9, "diameter_m": 800, "material": "steel"}]}, r"800 mm\? That is 0.8 m"),
    ],
)
def test_a_figure_out_of_range_is_offered_its_likely_value(keys, words):
    with pytest.raises(InputError, match=words):
        station(parabola_pump(**keys))


@pytest.mark.parametrize(
    "command", ["plan", "compare", "schedule", "risks", "report", "pipes", "cavitation", "diameter", "select"]
)
def test_every_command_that_would_act_on_the_figure_stops(command, tmp_path):
    slipped = scaled(column("flow_m3s"), 3600) | {"economics": {"pipe_price_per_m": 2e6}}
    (file := tmp_path / "station.toml").write_text(station_text(Station.checked(slipped)), encoding="utf-8")
    result = pumpplan(command, file, *["--out", tmp_path / "report.html"] * (command == "report"))
    assert (result.status, "7,200 m³/h?" in " ".join(result.err.split())) == (2, True)


def test_a_lower_level_in_cm_is_not_taken_for_swapped_levels():
    table = "period,days,flow_m3s,upper_level_m,lower_level_m\nMay,31,1,431.5,412.9\nJune,30,1,431.5,41270\n"
    with pytest.raises(InputError, match=r"June.*41,270 cm\? That is 412.7 m"):
        parse_station(f'season = """\n{table}"""'.encode(), "s.toml", {})


def test_a_studys_variant_may_keep_a_figure_that_the_user_has_allowed():
    allowed = Station.checked(scaled([FLOW], 3600, BARE) | {"plan": {"allow_unusual": True}})
    assert [slip.stops for slip in allowed.changed(plan={}).unit_slips] == [False]


def test_the_editor_opens_on_the_slip_and_its_switch_lets_the_plan_through():
    page = open_page("station", Station.checked(scaled([("tariff", "price")], 1000, BARE)))
    assert "900,000 per MWh?" in texts(page.error)
    switches = (*page.checkbox, *page.toggle)
    next(each for each in switches if each.label == "Allow unusual figures").set_value(True).run()
    assert not page.error


def but(given=SOUND, **blocks):
    """The station with some keys of its pump, or of its other blocks, replaced."""
    data = copy.deepcopy(given)
    for name, keys in blocks.items():
        (data["pumps"][0] if name == "pump" else data.setdefault(name, {})).update(keys)
    return data


def months(table):
    return read_season(TableSource("", table))[0]


RATED = SOUND["pumps"][0]["rated"]
MONTHS = "period,days,flow_m3s,geometric_head_m\nApril,{},1.1,19\nMay,{},0,19\nJune,{},2,19\n"


@pytest.mark.parametrize(
    ("slipped", "true"),
    [
        (but(pump={"rated": RATED | {"npsh_m": 49.05}}), but(pump={"rated": RATED | {"npsh_m": 5}})),
        (but(pump={"rated": RATED | {"npsh_m": 460}}), but(pump={"rated": RATED | {"npsh_m": 4.6}})),
        (but(pump={"submergence_m": 80}), but(pump={"submergence_m": 0.8})),
        (but(pipeline={"fouling": 15}), but(pipeline={"fouling": 0.15})),
        (but(tariff={"demand_charge": 6e7}), but(tariff={"demand_charge": 6e4})),
        *(
            (but(tariff={"currency": name, "price": 9e5}), but(tariff={"currency": name}))
            for name in ("сом", "Сум", "so‘m", "som", "UZS/kWh")
        ),
        *(
            (
                SOUND | {"season": months(MONTHS.format(*days))},
                SOUND | {"season": months(MONTHS.format(30, 31, 30))},
            )
            for days in [(720, 744, 720), (30, 31, 720)]
        ),
        *(
            (scaled(keys, factor), SOUND)
            for keys, factor, _words in OF_ANY_STATION + OF_A_FULL_STATION
            if factor in (100, 1000, 3600, 0.1, 0.001, 900)
        ),
    ],
)
def test_a_slip_stops_and_its_first_offer_gives_the_true_station(slipped, true):
    mended = Station.checked(slipped)
    # The pumps' flows and the demand are asked about apart.
    assert [slip.stops for slip in mended.unit_slips] in ([True], [True, True])
    for slip in mended.unit_slips:
        mended = slip.mends[0].applied_to(mended)
    assert mended == Station.checked(true)


def test_a_mend_takes_a_curves_whole_column_and_the_k_that_was_worked_out_from_it():
    points = curve([1800, 3600, 5400], [26, 22, 14], [0.6, 0.85, 0.7])
    pump = {"name": "P", "count": 2, "curve": points, "branch_k": 2 / 3600**2}
    slipped = station(pump, season=season((30, 1.8, 19)))
    (mended,) = slipped.unit_slips[0].mends[0].applied_to(slipped).pumps
    assert ([point.flow_m3s for point in mended.curve.points], mended.branch_k) == ([0.5, 1, 1.5], 2)


def test_a_mend_takes_a_column_of_the_series():
    slipped = hourly(price=40)
    assert slipped.unit_slips[0].mends[0].applied_to(slipped) == hourly(price=0.04)


@pytest.mark.parametrize("language", ["en", "ru", "uz"])
@pytest.mark.parametrize(
    ("name", "keys", "factor"),
    [
        *(("flow_m3s", column("flow_m3s"), factor) for factor in (3600, 1000, 86400)),
        ("upper_level_m", column("upper_level_m"), 100),
        ("days", column("days"), 24),
    ],
)
def test_the_header_that_is_advised_gives_the_true_table(language, name, keys, factor):
    slipped = Station.checked(scaled(keys, factor))
    with speaking(language):
        header = re.findall(rf"{name} \(.*?\)", slipped.unit_slips[0].messages[0].text)[-1]
    read = months(table_text(slipped.season).replace(name, header))
    assert read.column(name) == pytest.approx(Station.checked(SOUND).season.column(name))


@pytest.mark.parametrize(
    ("head", "lower", "upper"), [(90, 100, 110), (65, 38, 45), (125, 100, 115), (300, 60, 80)]
)
def test_a_pump_with_too_much_head_is_not_stopped_and_no_level_is_doubted(head, lower, upper):
    period = {"name": "July", "days": 31, "flow_m3s": 0.4, "lower_level_m": lower, "upper_level_m": upper}
    given = {"season": {"periods": [period]}}
    assert station(parabola_pump(flow=0.44, head=head, motor_kw=7 * head), **given).unit_slips == ()
    doubts = station(parabola_pump(flow=0.44, head=min(head, 200)), **given).unit_slips
    assert not any(slip.stops or slip.keys[0][0] == "season" for slip in doubts)


@pytest.mark.parametrize(
    ("described", "words"),
    [
        (but(tariff={"currency": "", "price": 9e5}), "That is 900 per kWh"),
        (but(tariff={"currency": "", "demand_charge": 6e7}), "That is 60,000 per kW"),
        (but(tariff={"demand_charge": 60}), "That is 60,000 UZS per kW"),
        (but(pipeline={"fouling": 5}), "That is 0.05"),
        (but(pump={"rated": RATED | {"npsh_m": 24.525}}), "That is 2.5 m"),
        (scaled(column("flow_m3s", [1]), 0.001), "Is it 1.85 m³/s"),
        (scaled(column("days"), 24), "That is 30 days"),
        (scaled([FLOW], 1 / 50, BARE), "m³/min"),
    ],
)
def test_a_slip_that_is_not_certain_is_offered_its_value_in_a_warning(described, words):
    (slip,) = Station.checked(described).unit_slips
    assert not slip.stops
    assert words in slip.messages[0].text


@pytest.mark.parametrize(
    "described",
    [
        but(tariff={"currency": "сом", "price": 2.5, "demand_charge": 300}),
        but(tariff={"currency": "IDR", "price": 1400, "demand_charge": 40_000}),
        but(pump={"rated": RATED | {"npsh_m": 15}, "submergence_m": 6}, pipeline={"fouling": 1.5}),
        BARE | {"season": season((365, 2, 19), (366, 2, 19), (365, 1, 19))},
        BARE | {"season": season((183, 2, 19), (182, 1, 19), (183, 2, 19))},
        BARE | {"season": season((240, 2, 19), (120, 1, 19))},
    ],
)
def test_an_unusual_tariff_pump_or_season_is_not_doubted(described):
    assert Station.checked(described).unit_slips == ()


@pytest.mark.parametrize("language", ["en", "ru", "uz"])
@pytest.mark.parametrize("table", [SEASON, CURVE, SERIES, LEVELS], ids=lambda table: table.name)
def test_every_header_that_may_be_advised_is_read_in_its_unit(table, language):
    for spec in table.columns:
        for unit in LIKELY_UNITS.get(spec.name, ()):
            if unit.names_a_column:
                with speaking(language):
                    match = best_match((header := f"{spec.name} ({unit.name})",), table)
                assert match and match.unit, header
                assert match.name == spec.name, header
                assert match.unit.size / clean_unit(spec).size == pytest.approx(unit.size), header
