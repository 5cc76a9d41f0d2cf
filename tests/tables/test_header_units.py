"""Every part of a header's unit is understood, or the reading stops and names it."""

import pytest

from planner.station.tables.curve import read_curve
from planner.station.tables.season import read_season
from planner.station.tables.series import read_prices, read_series
from tests.tables.sheets import codes, refusal, season, text


def prices(header, value=100, **choices):
    return read_prices(text(f"time;{header}\n00:00;{value}\n12:00;{value}\n", **choices))


@pytest.mark.parametrize(
    ("header", "per_kwh", "currency"),
    [
        ("Цена, руб./тыс. кВт·ч", 0.1, "RUB"),
        ("Цена за 1000 кВт·ч, сум", 0.1, "UZS"),
        ("Цена за 1000 кВт·ч, тыс. руб.", 100, "RUB"),
        ("Тариф, тыс. сум/МВт·ч", 100, "UZS"),
        ("Тариф, тыс. сум за кВт·ч", 100_000, "UZS"),
        ("Цена, коп./кВт·ч", 1, "BYN/RUB/UAH"),
        ("Цена, р./кВт·ч", 100, "RUB"),
        ("Цена, руб/МВт*ч", 0.1, "RUB"),
        ("Тариф за 1 кВт·ч, тийин", 1, "UZS"),
        ("Narx, tiyin/kVt·soat", 1, "UZS"),
        ("Narx, so‘m/ming kVt·soat", 0.1, "UZS"),
        ("Narx, ming so'm/MVt·soat", 100, "UZS"),
        ("Import price (p/kWh)", 1, "GBP"),
        ("Price GBp/kWh", 1, "GBP"),
        ("Price (£/MWh)", 0.1, "GBP"),
        ("Price, pence per kWh", 1, "GBP"),
        ("Preis [EUR ct/kWh]", 1, "EUR"),
        ("Price (c€/kWh)", 1, "EUR"),
        ("Price (snt/kWh)", 1, "EUR"),
        ("Pris (öre/kWh)", 1, "SEK"),
        ("Price (øre/kWh)", 1, "DKK/NOK"),
        ("Price, USD ¢/kWh", 1, "USD"),
        ("Price (EUR/100 kWh)", 1, "EUR"),
        ("Price (thousand EUR/GWh)", 0.1, "EUR"),
        ("Price (HUF/kWh)", 100, "HUF"),
        ("Germany/Luxembourg [€/MWh]", 0.1, "EUR"),
        ("price_eur_mwh", 0.1, "EUR"),
        ("LBMP (USD/MWHr)", 0.1, "USD"),
    ],
)
def test_a_price_comes_to_whole_units_for_a_kwh(header, per_kwh, currency):
    found, reading = prices(header)
    assert (found.price[0], found.currency) == (pytest.approx(per_kwh), currency)
    assert "table.unit_assumed" not in codes(reading.warnings)


@pytest.mark.parametrize(("value", "per_kwh"), [(40, 0.04), (0.2, 0.2)])
def test_a_currency_alone_leaves_the_energy_assumed(value, per_kwh):
    found, reading = prices("Price (EUR)", value)
    assert (found.price[0], codes(reading.warnings)) == (pytest.approx(per_kwh), ["table.unit_assumed"])


def test_the_pence_of_a_header_outlast_a_unit_that_does_not_name_them():
    assert prices("Price (pence)", units={"price": "per kWh"})[0].price[0] == 1


@pytest.mark.parametrize(
    "unit", ["EUR/GJ", "fils/kWh", "mills/kWh", "EUR/kW/month", "lakh INR/MWh", "EUR/therm", "quid"]
)
def test_a_price_in_an_unknown_unit_stops_a_series_too(unit):
    (fault,) = refusal(read_series, f"time;demand_m3s;Price ({unit})\n00:00;1;9\n12:00;1;9\n").faults
    assert fault.code == "table.unit"
    assert unit.split("/")[0].split()[0] in str(fault.text)


@pytest.mark.parametrize(
    ("unit", "m3s"),
    [
        ("MLD", 1 / 86.4),
        ("Ml/d", 1 / 86.4),
        ("kL/h", 1 / 3600),
        ("Mgal/d", 3785.411784 / 86400),
        ("MIGD", 4546.09 / 86400),
        ("imp gal/min", 0.00454609 / 60),
        ("gph", 0.003785411784 / 3600),
        ("AF/day", 1233.48184 / 86400),
        ("cmh", 1 / 3600),
        ("10⁻³ m³/s", 0.001),
        ("ML", 1000 / 30 / 86400),
        ("m3/h, plan", 1 / 3600),
    ],
)
def test_other_countries_flows(unit, m3s):
    found = season(f"Month;Flow ({unit});Lift (m)\nJune;1;10\n")
    assert found.periods[0].flow_m3s == pytest.approx(m3s)


@pytest.mark.parametrize(
    "header",
    [
        "Flow (buckets)",
        "Расход, вёдер",
        "Flow [TMC]",
        "Flow (lakh L/day)",
        "Flow (L/s per km)",
        "Flow (L/day per person)",
        "Flow, m3/s per 1000 trees",
        "Flow (10 m3/h)",
        "Flow (10^-6 m3/s)",
        "Q×10³, m3/s",
        "Flow (hundred m3)",
    ],
)
def test_an_unknown_unit_is_not_no_unit(header):
    assert "table.unit" in codes(refusal(read_season, f"Month;{header};Lift (m)\nJune;1;10\n").faults)


@pytest.mark.parametrize("header", ["Flow (planned)", "Расход (факт)", "Flow (2027)"])
def test_a_remark_is_no_unit(header):
    assert "table.unit_assumed" in codes(season(f"Month;{header};Lift (m)\nJune;1;10\n").remarks.messages)


@pytest.mark.parametrize(
    ("header", "m3s"),
    [
        ("Flow l/s per ha", 0.3),
        ("Flow (l/s/ha)", 0.3),
        ("Гидромодуль, л/(с·га)", 0.3),
        ("Расход на 1 га, л/с", 0.3),
        ("Suv sarfi, l/s·ga", 0.3),
        ("Объём, м3/га", 0.6 * 500 / 30 / 86400),
        ("Flow (L/s per acre)", 0.3 / 0.40468564),
    ],
)
def test_a_demand_for_each_hectare_needs_the_area(header, m3s):
    table = f"Month;{header};Lift (m)\nJune;0,6;10\n"
    error = refusal(read_season, table)
    assert (codes(error.faults), [each.key for each in error.reading.questions]) == (
        ["table.area"],
        ["area_ha"],
    )
    assert season(table, values={"area": "500"}).periods[0].flow_m3s == pytest.approx(m3s)


def test_the_area_may_be_a_column_and_the_flow_for_an_area_is_the_whole():
    found = season("Month;Flow (L/s/ha);Area (ha);Lift (m)\nJune;0,6;500;10\nJuly;0,8;250;12\n")
    assert found.column("flow_m3s").tolist() == pytest.approx([0.3, 0.2])
    assert season("Month;Расход на 500 га, л/с;Lift (m)\nJune;300;10\n").periods[0].flow_m3s == 0.3


def test_an_optional_column_in_an_unknown_unit_stops_until_it_is_left_out():
    table = "Flow (L/s),Head (m),Efficiency (%),NPSH (fathoms)\n0,30,0,1\n10,28,70,1\n20,20,60,2\n"
    assert codes(refusal(read_curve, table).faults) == ["table.unit"]
    assert read_curve(text(table, columns={"npsh": ""}))[0].points[1].npsh_m is None


def test_a_column_of_numbers_that_is_not_used_is_named_but_not_the_rows_numbers():
    table = "№;Month;Flow (L/s);Lift (m);Losses;Crop\n1;June;5;10;7;rice\n2;July;6;10;9;rice\n"
    (warning,) = season(table).remarks.messages
    assert str(warning) == 't.csv: these columns hold numbers that were not used: E "Losses".'


def test_a_column_that_tells_a_seasons_rows_apart_is_named_and_can_be_chosen_by():
    table = "Station;Month;Flow (L/s);Lift (m)\n" + "".join(
        f"{name};{month};{flow};10\n"
        for name, flow in (("North", 5), ("South", 7))
        for month in ("May", "June")
    )
    assert "table.several" in codes(season(table).remarks.messages)
    assert season(table, values={"Station": "south"}).column("flow_m3s").tolist() == [0.007, 0.007]


@pytest.mark.parametrize(
    ("header", "figure"),
    [
        ("Расход, л/с на 100 га", 500 / 12),
        ("Расход, м³/с на тыс. га", 0.5 / 1.2),
        ("Объем, т.м3", 0.5 * 30 * 86.4),
        ("Flow (UK MGD)", 0.5 * 86400 / 4546.09),
    ],
)
def test_half_a_cubic_metre_a_second_for_1200_hectares(header, figure):
    found = season(f"Month;{header};Lift (m);Area (ha)\nJune;{figure:.6f};10;1200\n")
    assert found.periods[0].flow_m3s == pytest.approx(0.5, rel=1e-5)


@pytest.mark.parametrize("header", ["Расход, л/с на агрегат", "Flow per pump (m3/s)"])
def test_one_pumps_flow_is_not_the_stations(header):
    assert codes(refusal(read_season, f"Month;{header};Lift (m)\nJune;1;10\n").faults) == ["table.unit"]


@pytest.mark.parametrize(
    ("header", "figure"),
    [
        ("Daily volume (m3)", 43200),
        ("Объем за сутки, тыс. м3", 43.2),
        ("Часовой расход, м3", 1800),
        ("Объем за месяц, м3", 1296000),
        ("30 kunlik hajm, ming m3", 1296),
        ("O'n kunlik hajm, ming m3", 1296),
        ("Объем за 720 часов, тыс. м3", 1296),
        ("Monthly volume from daily readings, m3", 1296000),
    ],
)
def test_a_volume_may_be_a_days_or_an_hours(header, figure):
    found, reading = read_season(text(f"Month;{header};Lift (m)\nJune;{figure};10\n"))
    assert found.periods[0].flow_m3s == pytest.approx(0.5)
    assert codes(reading.warnings).count("table.volume") == (figure not in (1296, 1296000))
