from planner.documents.terminal import terminal_text
from planner.studies.district.checks import checks_before
from planner.studies.district.document import district_document
from planner.studies.district.pump_cells import pumps_in
from tests.studies.district.districts import YEARLY, codes, ranked

PRICES = {"price": 1000, "trim_price": 8e6, "pump_price": 3e6}


def checks(row):
    (station,) = ranked(YEARLY + row, **PRICES).stations
    return {each.kind: " ".join(map(str, checks_before(station, each))) for each in station.remedies}


def told(rows, budget):
    return " ".join(terminal_text(district_document(ranked(YEARLY + rows, budget=budget, **PRICES))).split())


def test_a_trim_is_doubted_where_a_long_main_may_need_the_head():
    row = "A;42;3000000;653000;Д1250-65;2;"
    assert "pipe's length" in checks(row)["trim"]
    assert "only cut the water" in told(row, budget=1e8)
    assert "only cut the water" not in told(row + "3", budget=1e8)
    assert checks("A;42;3000000;653000;Д1250-65;2;3")["trim"] == ""


def test_a_trim_is_doubted_where_the_busiest_month_may_need_more_than_the_rated_flow():
    # Three units give 21.1 million m³ at their rated flow from April to September.
    busy, slack = "A;58;18900000;5550000;Д1600-90;3;3", "A;58;9450000;2775000;Д1600-90;3;3"
    assert "busiest month" in checks(busy)["trim"]
    assert "district.peak" in codes(ranked(YEARLY + busy))
    assert "district.peak" not in codes(ranked(YEARLY + slack))


def test_new_pumps_are_set_against_a_repair_or_a_trim():
    assert "repair" in checks("A;56;10400000;2825000;Д2500-62;2;4")["new_pumps"]
    assert "costs far less" in checks("A;58;9450000;2775000;Д1600-90;3;3")["new_pumps"]


def test_the_set_says_when_a_little_of_the_money_gives_most_of_the_saving():
    rows = "A;58;18900000;5550000;Д1600-90;3;3\nB;56;10400000;2825000;Д2500-62;2;4"
    assert "first rows cost only 24" in told(rows, budget=4e9)


def test_an_older_end_suction_marking_gives_its_flow_and_head():
    (group,) = pumps_in("К 290/30 (2 шт)")
    assert (group.count, round(group.flow_m3s * 3600), group.head_m) == (2, 290, 30)
